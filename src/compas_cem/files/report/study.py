"""The gallery and the table of a study."""

from __future__ import annotations

from compas_cem.exploration import Study
from compas_cem.files.report.markup import page, picture, table, tag
from compas_cem.files.schedules import schedules
from compas_cem.plotters.gallery import gallery


def report(study: Study) -> str:
    verdict = tag("p", study, id="verdict", class_="good" if study.solved else "bad")
    shown = [picture(gallery(study), "The best variants", "png")] if study.variants else []
    return page("Design study", [verdict, *shown, table("Variants", schedules(study)["variants"])])
