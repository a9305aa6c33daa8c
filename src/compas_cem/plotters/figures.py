"""Finished figures: diagrams side by side, with titles, scales and a legend."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from compas_cem.data import Stored
from compas_cem.drawing import SURROUNDINGS, LayerNames, layers_named
from compas_cem.notes import CEMError, count
from compas_cem.plotters.camera import View
from compas_cem.plotters.painting import Keyword
from compas_cem.plotters.panels import paint_panels
from compas_cem.plotters.sheet import arrange, blank_sheet
from compas_cem.plotters.subjects import panels_of, retitled

_MOST_COLUMNS = 4

# The most width and height of a panel, in inches
_ROOM = (4.8, 4.2)
_LONE_ROOM = (7.0, 5.4)


def plot(
    *items: Stored,
    view: View = None,
    titles: Sequence[str | None] | None = None,
    legend: bool = True,
    hide: LayerNames = (),
    **labels: Keyword,
) -> Figure:
    """Make a finished figure. Each structure fills its panel, and those of about one size have the same scale.

    Args:
        *items: Diagrams, problems, results, load cases and analyses, which get one panel each. The answers of
            ``statics`` and ``stability`` get one for each of their first three modes, and an envelope gets two.
            A row has up to four panels.
        view: ``"top"``, ``"front"``, ``"right"``, ``"xy"``, ``"xz"``, ``"yz"``, ``"3d"``, or the camera's azimuth and
            elevation in degrees: ``(-90, 0)`` looks along y, and ``(0, 0)`` against x. By default a flat structure is
            shown in its plane.
        titles: One for each panel, in place of its own; ``""`` is none, and None keeps its own. A warning, such as
            that the constraints are not met, is added to it.
        legend: Whether there is a legend.
        hide: The layers to leave out, as for ``compas_cem.drawing.draw``, such as ``["loads", "reactions"]``.
            Here they may also be ``"ground"``, ``"scale"`` and ``"axes"``.
        **labels: Other keywords of ``draw``, such as ``edge_labels="force"``.

    Returns:
        A Matplotlib figure with axes for each panel. It has no window. Write it with ``savefig``.

    Raises:
        CEMError: If there is no such view, label or layer, an item has no diagram, or the titles are not as many as
            the panels.
    """
    hidden = layers_named(hide, SURROUNDINGS)
    options = {**labels, "hide": hidden.difference(SURROUNDINGS)}
    panels = [panel for item in items for panel in panels_of(item, options)]
    if not panels:
        raise CEMError("There is nothing to plot. Give a diagram, a problem or a result.")
    if titles is not None:
        titles = [titles] if isinstance(titles, str) else list(titles)
        if len(titles) != len(panels):
            numbers = f"{count(len(panels), 'panel')} and {count(len(titles), 'title')}"
            raise CEMError(f'The figure has {numbers}. Give a title for each panel, or "" for none.')
        panels = [panel if title is None else retitled(panel, str(title)) for panel, title in zip(panels, titles)]

    figure = blank_sheet(dpi=150)
    paint_panels(figure, panels, view, _LONE_ROOM if len(panels) == 1 else _ROOM, hidden)
    rows = math.ceil(len(panels) / _MOST_COLUMNS)
    arrange(figure, panels, math.ceil(len(panels) / rows), title_size=11, legend=legend)
    return figure
