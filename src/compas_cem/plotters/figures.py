"""Finished figures: diagrams side by side, with titles, equal axes and a legend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import Bbox
from mpl_toolkits.mplot3d.proj3d import proj_transform

from compas_cem import drawing as layers
from compas_cem.diagrams import ForceDiagram, FormDiagram
from compas_cem.drawing import Drawing, diagram_of, draw, round_step
from compas_cem.engineering import LoadCase, Statics
from compas_cem.notes import CEMError
from compas_cem.optimization import Result
from compas_cem.plotters.painting import DASHES, Painter, marker_style, rgb

VIEWS = {"xy": (0, 1), "xz": (0, 2), "yz": (1, 2), "3d": (0, 1, 2)}
ELEVATION = 22.0
SIDE, MARGIN = 4.6, 0.7  # inches


class Panel(NamedTuple):
    drawing: Drawing
    title: str
    is_forces: bool = False  # Its axes are forces, so it has limits of its own.


def plot(*items: Any, view: str | None = None, **labels: Any) -> Figure:
    """A figure of diagrams, problems, results and load cases, one panel each, or of the first mechanisms.

    ``view`` is ``"xy"``, ``"xz"``, ``"yz"`` or ``"3d"``; by default a flat structure is shown in its plane.
    Further keywords go to ``compas_cem.drawing.draw``.
    """
    if view is not None and view not in VIEWS:
        raise CEMError(f"There is no view {view!r}. Choose from {', '.join(VIEWS)}.")
    panels = [panel for item in items for panel in _panels(item, labels)]
    shown = list(VIEWS[view or flat_view(panels)])
    structure = np.vstack([np.zeros((0, 3)), *(panel.drawing.points() for panel in panels if not panel.is_forces)])
    figure = Figure(figsize=(SIDE, SIDE), dpi=150)
    options = {"projection": "3d", "proj_type": "ortho", "computed_zorder": False} if len(shown) == 3 else {}
    for panel in panels:
        limits = limits_of((panel.drawing.points() if panel.is_forces else structure)[:, shown])
        paint_panel(figure.add_axes((0, 0, 1, 1), **options), panel.drawing, shown, limits, "F" * panel.is_forces)
    drawings = [panel.drawing for panel in panels]
    _arrange(figure, [panel.title for panel in panels])
    figure.legend(handles=legend(drawings), loc="lower center", ncols=4 * len(panels), frameon=False, fontsize=9)
    return figure


def limits_of(points: np.ndarray) -> np.ndarray:
    """(axes, 2) the same for all panels, so that they can be compared."""
    centre, extents = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    extents = np.maximum(extents + 0.06 * extents.max(), 0.2 * extents.max() or 1.0)
    return np.column_stack([centre - extents / 2, centre + extents / 2])


def _outline(axes: Any) -> Bbox:
    """What the axes' box covers of a square of side 1."""
    if axes.name != "3d":
        size = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
        return Bbox([0.5 - 0.5 * size / size.max(), 0.5 + 0.5 * size / size.max()])
    corners = np.array(list(product(axes.get_xlim(), axes.get_ylim(), axes.get_zlim())))
    projected = np.column_stack(proj_transform(corners[:, 0], corners[:, 1], corners[:, 2], axes.get_proj())[:2])
    flat = (axes.transData + axes.transAxes.inverted()).transform(projected)
    return Bbox([flat.min(axis=0), flat.max(axis=0)])


def _arrange(figure: Figure, titles: list[str]) -> None:
    """Size the figure to its content. Matplotlib's own layouts give 3D axes a square, however flat they are."""
    outlines, longest = list(map(_outline, figure.axes)), SIDE if len(titles) > 1 else 1.4 * SIDE
    sides = [longest / max(outline.width, 1.15 * outline.height) for outline in outlines]
    least = 0.9 * SIDE if len(titles) == 1 else 3.0
    pitches = [max(side * outline.width, least) + 2 * MARGIN for side, outline in zip(sides, outlines)]
    bottom, tallest = 1.5 * MARGIN, max(side * outline.height for side, outline in zip(sides, outlines))
    width, height = sum(pitches), bottom + tallest + 0.55
    figure.set_size_inches(width, height)
    for index, (axes, title, side, outline) in enumerate(zip(figure.axes, titles, sides, outlines)):
        middle = sum(pitches[:index]) + pitches[index] / 2
        left = middle - side * (outline.x0 + outline.x1) / 2
        lower = bottom + tallest / 2 - side * (outline.y0 + outline.y1) / 2
        axes.set_position((left / width, lower / height, side / width, side / height))
        axes.set_facecolor("none")
        figure.text(middle / width, 1 - 0.3 / height, title, ha="center", fontsize=11, parse_math=False)


def _panels(item: Any, labels: dict[str, Any]) -> list[Panel]:
    if isinstance(item, Statics):
        titles = [f"Mechanism {index + 1} of {item.mechanisms}" for index in range(min(item.mechanisms, 3))]
        return [Panel(item.drawing(index), title) for index, title in enumerate(titles)] or [
            Panel(draw(item.form), "No mechanism")
        ]
    diagram = diagram_of(item)
    if isinstance(item, Result):
        title = "Constrained form: " + ("constraints met" if item.converged else f"constraints NOT met ({item.status})")
    elif isinstance(item, LoadCase):
        title = "Load case" if item.carried else f"Load case: {100 * item.uncarried_share:.0f}% is NOT carried"
    elif isinstance(diagram, FormDiagram):
        title = "Form, held by auxiliary trails" if diagram.loaded_auxiliary_edges() else "Form"
    else:
        title = "Force diagram" if isinstance(diagram, ForceDiagram) else "Topology"
    return [Panel(draw(diagram, **labels), title, isinstance(diagram, ForceDiagram))]


def flat_view(panels: Sequence[Panel]) -> str:
    """The coordinate plane in which all the bars lie, or "3d"."""
    bars = [[bar for bar in panel.drawing.bars if bar.layer != layers.AUXILIARY] for panel in panels]
    extents = [np.ptp(Drawing(some).points(), axis=0) for some in bars]
    for view, normal in (("xy", 2), ("xz", 1), ("yz", 0)):
        if all(extent[normal] <= 1e-6 * extent.max() for extent in extents):
            return view
    return "3d"


def _towards_viewer(azimuth: float) -> list[float]:
    turn, tilt = math.radians(azimuth), math.radians(ELEVATION)
    return [math.cos(turn) * math.cos(tilt), math.sin(turn) * math.cos(tilt), math.sin(tilt)]


def paint_panel(axes: Any, drawing: Drawing, shown: Sequence[int], limits: np.ndarray, quantity: str = "") -> None:
    is_flat, extents = len(shown) == 2, np.ptp(limits, axis=1)
    azimuth = -62.0 if extents[0] >= extents[1] else -28.0  # Look at the long side.
    painter = Painter(axes, shown, list(np.cross(*np.eye(3)[list(shown)])) if is_flat else _towards_viewer(azimuth))
    fineness = min(1.0, max(0.25, (80 / max(len(drawing.bars), 1)) ** 0.35))
    painter.arrows(drawing.arrows, fineness)
    painter.bars(drawing.bars, (0.7 * fineness, 4.5 * fineness))
    painter.dots(drawing.dots, 4.5 * fineness)
    painter.labels(drawing.labels)

    for name, axis, span, extent in zip("xyz", shown, limits, extents):
        axes.set(**{f"{name}lim": span})
        step = round_step(max(extent / 5, extents.max() / 10))
        getattr(axes, f"set_{name}label")(
            quantity + "xyz"[axis], fontsize=9, color="0.35", labelpad=2 if is_flat else -1
        )
        getattr(axes, f"{name}axis").set_major_locator(MultipleLocator(step))
    axes.tick_params(labelsize=7, colors="0.45", pad=2 if is_flat else -1)
    if is_flat:
        axes.set_aspect("equal")
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color("0.6")
        return
    axes.view_init(ELEVATION, azimuth)
    axes.set_box_aspect(extents, zoom=0.98)
    axes.grid(False)
    for axis, shade in ((axes.xaxis, 0.985), (axes.yaxis, 0.985), (axes.zaxis, 0.955)):
        axis.set_pane_color((shade, shade, shade, 1.0))
        axis.line.set_color("0.6")


def legend(drawings: Sequence[Drawing]) -> list[Line2D]:
    used, handles = {layer for drawing in drawings for layer in drawing.layers()}, []
    for layer, color in layers.LAYERS.items():
        if layer in (layers.SUPPORTS, layers.ORIGINS):
            style = marker_style(layer, color, 5)
        elif layer in (layers.LOADS, layers.REACTIONS):
            style = {"ls": "", "marker": r"$\rightarrow$", "ms": 13, "mew": 0.1, "color": rgb(color)}
        else:
            style = {"lw": 2.5, "color": rgb(color)}
        if layer in used:
            handles.append(Line2D([], [], label=layer, **style))
    if {layers.LOADS, layers.REACTIONS} <= used:
        handles = [handle for handle in handles if handle.get_label() != layers.REACTIONS]
        next(handle for handle in handles if handle.get_label() == layers.LOADS).set_label("Loads and reactions")
    if any(bar.dashed and bar.layer != layers.MOTION for drawing in drawings for bar in drawing.bars):
        handles.append(Line2D([], [], label="Deviation edges", color="0.3", lw=1.2, linestyle=DASHES))
    return handles
