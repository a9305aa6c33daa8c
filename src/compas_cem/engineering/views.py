"""What there is to see of an analysis, a check of stability or an envelope, for figures and for the report."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.drawing import Drawing, draw
from compas_cem.engineering.analysis import Analysis, percent
from compas_cem.engineering.envelope import Envelope
from compas_cem.engineering.stability import Stability


class View(NamedTuple):
    """One drawing. A picture travels without its report, so its title has the verdict."""

    name: str
    title: str
    drawing: Drawing
    warning: str = ""  # what the title says against the structure, which any other title must say too


def views_of_check(item: Analysis | Stability | Envelope, most_modes: int) -> list[View]:
    """At least one view, the main one first."""
    if isinstance(item, Analysis):
        if item.carried:
            return [View("Displaced form", "Displaced form, to scale; dashed as found", item.drawing())]
        failure = f"GIVES WAY at {percent(item.share)} of the load"
        return [View("Failure", failure, item.drawing(), failure)]
    if isinstance(item, Envelope):
        warning = "" if item.carried else "GIVES WAY"
        sides = {"Least forces": False, "Greatest forces": True}
        return [
            View(name, f"{name}: {warning}" if warning else name, item.drawing(greatest), warning)
            for name, greatest in sides.items()
        ]
    views = [_mode(item, index) for index in range(len(item.factors[:most_modes]))]
    return views or [View("Form", "Stable: it does not buckle as a whole", draw(item.form))]


def _mode(item: Stability, index: int) -> View:
    name, factor = f"Mode {index + 1}", item.factors[index]
    warning = "" if factor > 1 else "NOT stable"
    title = f"{name}: buckling factor {factor:.4g}"
    return View(name, f"{title}, {warning}" if warning else title, item.drawing(index), warning)
