"""The best variants of a study, side by side."""

from __future__ import annotations

from matplotlib.figure import Figure

from compas_cem.drawing import AXES, LOADS, REACTIONS, SURROUNDINGS, LayerNames, draw, layers_named
from compas_cem.exploration import Study
from compas_cem.exploration.study import Variant
from compas_cem.notes import CEMError, count
from compas_cem.plotters.panels import Panel, paint_panels
from compas_cem.plotters.sheet import arrange, blank_sheet

MOST_SHOWN = 24
_COLUMNS = 4
_ROOM = (2.9, 2.5)  # the most width and height of a variant, in inches


def gallery(study: Study, hide: LayerNames = ()) -> Figure:
    """A grid of the best variants' bars, faces and supports, each under its rank and score, less the layers to hide."""
    variants = study.variants[:MOST_SHOWN]
    if not variants:
        raise CEMError("No variant has a form to show. Save the table, which says why each one failed.")
    hidden = {LOADS, REACTIONS, AXES, *layers_named(hide, SURROUNDINGS)}
    layers = hidden.difference(SURROUNDINGS)
    panels = [_panel(index + 1, variant, study.measure, layers) for index, variant in enumerate(variants)]
    figure = blank_sheet(dpi=130)
    paint_panels(figure, panels, None, _ROOM, hidden)
    arrange(figure, panels, min(_COLUMNS, len(panels)), title_size=9)
    return figure


def _panel(rank: int, variant: Variant, measure: str, hidden: set[str]) -> Panel:
    result = variant.result
    warning = count(len(result.warnings), "warning") if result.warnings else ""
    if not result.converged:
        warning = "NOT met"
    title = f"{rank}. {measure.replace('_', ' ')} {variant.score:.4g}\n{warning}".strip()
    return Panel(result.form, draw(result.form, hide=hidden), title, warning)
