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


def views_of_check(item: Analysis | Stability | Envelope, most_modes: int) -> list[View]:
    """At least one view, the main one first."""
    if isinstance(item, Analysis):
        if item.carried:
            return [View("Displaced form", "Displaced form, to scale; dashed as found", item.drawing())]
        return [View("Failure", f"GIVES WAY at {percent(item.share)} of the load", item.drawing())]
    if isinstance(item, Envelope):
        verdict = "" if item.carried else ": GIVES WAY"
        sides = {"Least forces": False, "Greatest forces": True}
        return [View(name, name + verdict, item.drawing(greatest)) for name, greatest in sides.items()]
    views = [
        View(f"Mode {index + 1}", f"Mode {index + 1}: {_buckles(factor)}", item.drawing(index))
        for index, factor in enumerate(item.factors[:most_modes])
    ]
    return views or [View("Form", "Stable: it does not buckle as a whole", draw(item.form))]


def _buckles(factor: float) -> str:
    return f"buckling factor {factor:.4g}" + ("" if factor > 1 else ", NOT stable")
