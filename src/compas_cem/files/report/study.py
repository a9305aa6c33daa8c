"""The gallery and the table of a study."""

from __future__ import annotations

from compas_cem.exploration import Study
from compas_cem.files.report.banner import banner
from compas_cem.files.report.findings import findings_on
from compas_cem.files.report.markup import page, picture, table
from compas_cem.files.schedules import schedules
from compas_cem.plotters.gallery import gallery


def report(study: Study) -> str:
    """The page: how many variants were solved, a picture of the best, and a table of all."""
    body = [banner(str(study), findings_on(study))]
    if study.variants:
        body.append(picture(gallery(study), "The best variants", "png"))
    body.append(table("Variants", schedules(study)["variants"]))
    return page("Design study", body)
