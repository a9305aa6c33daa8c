"""Finished figures: diagrams side by side, with titles, equal axes and a legend."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from mpl_toolkits.mplot3d.axes3d import Axes3D
from mpl_toolkits.mplot3d.proj3d import proj_transform

from compas_cem.codes import Code
from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram
from compas_cem.drawing import Drawing, diagram_of, draw
from compas_cem.engineering import Analysis, Envelope, LoadCase, Stability, Statics
from compas_cem.engineering.views import views_of_check
from compas_cem.notes import CEMError
from compas_cem.optimization import Result
from compas_cem.plotters.painting import Keyword
from compas_cem.plotters.panels import VIEWS, add_legend, axes_options, flat_view, limits_of, paint_panel

_MOST_MECHANISMS = _MOST_MODES = 3

# In inches
_SIDE = 4.6  # of a panel among several
_LEAST_WIDTH = 3.0  # likewise
_LONE_SIDE = 1.4 * _SIDE
_LONE_LEAST_WIDTH = 0.9 * _SIDE
_MARGIN = 0.7  # on each side of a panel
_FOOT_HEIGHT = 0.8  # between the panels and the legend, for the ticks and the names of the axes
_TITLE_HEIGHT = 0.55
_TITLE_BASELINE = 0.3  # from the top

_WIDTH_PER_HEIGHT = 1.15  # of the room for one panel


class Panel(NamedTuple):
    """One drawing of a figure, with its title."""

    drawing: Drawing
    title: str
    is_forces: bool = False  # Its axes are forces, so it has limits of its own.


def plot(*items: Stored, view: str | None = None, **labels: Keyword) -> Figure:
    """Make a finished figure. All structures in it have the same limits, so that they can be compared.

    Args:
        *items: Diagrams, problems, results, load cases and analyses, which get one panel each. The answers of
            ``statics`` and ``stability`` get one for each of their first three modes, and an envelope gets two.
        view: ``"xy"``, ``"xz"``, ``"yz"`` or ``"3d"``. By default a flat structure is shown in its plane.
        **labels: Keywords of ``compas_cem.drawing.draw``, such as ``edge_labels="force"``.

    Returns:
        A Matplotlib figure, which has no window. Write it with ``savefig``.

    Raises:
        CEMError: If there is no such view or label, or an item has no diagram.
    """
    if view is not None and view not in VIEWS:
        raise CEMError(f"There is no view {view!r}. Choose from {', '.join(VIEWS)}.")
    panels = [panel for item in items for panel in _panels(item, labels)]
    drawings = [panel.drawing for panel in panels]
    shown = list(VIEWS[view or flat_view(drawings)])
    if len(shown) == 3 and all(diagram_of(item).attributes.get("up") == "y" for item in items):
        shown = [2, 0, 1]
    structures = [panel.drawing.points() for panel in panels if not panel.is_forces]

    figure = Figure(figsize=(_SIDE, _SIDE), dpi=150)
    for panel in panels:
        points = panel.drawing.points() if panel.is_forces else np.vstack(structures)
        axes = figure.add_axes((0, 0, 1, 1), **axes_options(shown))
        paint_panel(axes, panel.drawing, shown, limits_of(points[:, shown]), "F" if panel.is_forces else "")
    _arrange(figure, panels)
    return figure


def _panels(item: Stored, labels: Mapping[str, Keyword]) -> list[Panel]:
    if isinstance(item, (Analysis, Stability, Envelope)):
        return [Panel(view.drawing, view.title) for view in views_of_check(item, _MOST_MODES)]
    if not isinstance(item, Statics):
        diagram = diagram_of(item)
        return [Panel(draw(diagram, **labels), _title(item, diagram), isinstance(diagram, ForceDiagram))]
    if not item.mechanisms:
        return [Panel(draw(item.form), "No mechanism")]
    indices = range(min(item.mechanisms, _MOST_MECHANISMS))
    return [Panel(item.drawing(index), f"Mechanism {index + 1} of {item.mechanisms}") for index in indices]


def _title(item: Stored, diagram: Diagram) -> str:
    """A picture travels without its report, so its title says if it is not to be relied on."""
    if isinstance(item, Result):
        verdict = "constraints met" if item.converged else f"constraints NOT met ({item.status})"
        return f"Constrained form: {verdict}"
    if isinstance(item, LoadCase):
        return "Load case" if item.carried else f"Load case: {100 * item.uncarried_share:.0f}% is NOT carried"
    if isinstance(diagram, FormDiagram):
        if diagram.loaded_auxiliary_edges():
            return "Form, held by auxiliary trails"
        has_moved = any(note.code == Code.SUPPORT_MOVED for note in diagram.notes)
        return "Form, NOT on its supports as drawn" if has_moved else "Form"
    return "Force diagram" if isinstance(diagram, ForceDiagram) else "Topology"


def _outline(axes: Axes) -> Bbox:
    """What the axes' box covers of a square of side 1."""
    if not isinstance(axes, Axes3D):
        size = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
        half = 0.5 * size / size.max()
        return Bbox([0.5 - half, 0.5 + half])
    x, y, z = np.array(list(product(axes.get_xlim(), axes.get_ylim(), axes.get_zlim()))).T
    projected = np.column_stack(proj_transform(x, y, z, axes.get_proj())[:2])
    corners = (axes.transData + axes.transAxes.inverted()).transform(projected)
    return Bbox([corners.min(axis=0), corners.max(axis=0)])


def _arrange(figure: Figure, panels: list[Panel]) -> None:
    """Size the figure to its content, and set the panels in a row, above their legend.

    Matplotlib's own layouts give 3D axes a square, however flat they are. Here each panel's square is scaled and placed
    by the part of it that is used, and so may reach beyond the figure.
    """
    is_lone = len(panels) == 1
    longest = _LONE_SIDE if is_lone else _SIDE
    least_width = _LONE_LEAST_WIDTH if is_lone else _LEAST_WIDTH
    outlines = [_outline(axes) for axes in figure.axes]
    sides = [longest / max(outline.width, _WIDTH_PER_HEIGHT * outline.height) for outline in outlines]
    widths = [max(side * outline.width, least_width) + 2 * _MARGIN for side, outline in zip(sides, outlines)]
    tallest = max(side * outline.height for side, outline in zip(sides, outlines))

    width = sum(widths)
    figure.set_figwidth(width)
    foot = add_legend(figure, [panel.drawing for panel in panels]) + _FOOT_HEIGHT
    height = foot + tallest + _TITLE_HEIGHT
    figure.set_figheight(height)
    titles = [panel.title for panel in panels]
    for index, (axes, title, side, outline) in enumerate(zip(figure.axes, titles, sides, outlines)):
        middle = sum(widths[:index]) + widths[index] / 2
        left = middle - side * (outline.x0 + outline.x1) / 2
        bottom = foot + tallest / 2 - side * (outline.y0 + outline.y1) / 2
        axes.set_position((left / width, bottom / height, side / width, side / height))
        axes.set_facecolor("none")
        figure.text(middle / width, 1 - _TITLE_BASELINE / height, title, ha="center", fontsize=11, parse_math=False)
