"""One drawing on its own axes, and the legend: what figures and galleries are made of."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator
from mpl_toolkits.mplot3d.axes3d import Axes3D

from compas_cem.arrays import Floats
from compas_cem.drawing import (
    AUXILIARY,
    FACE_OPACITY,
    FACES,
    LAYERS,
    LOADS,
    MOTION,
    ORIGINS,
    REACTIONS,
    ROLLERS,
    SUPPORTS,
    Drawing,
    round_step,
)
from compas_cem.plotters.occlusion import behind_and_before
from compas_cem.plotters.painting import DASHES, Keyword, Painter, marker_style, rgb

# The coordinates that each view shows
VIEWS = {"xy": (0, 1), "xz": (0, 2), "yz": (1, 2), "3d": (0, 1, 2)}

# The camera of a 3D view, in degrees. It looks at the structure's long side.
_ELEVATION = 22.0
_AZIMUTH_ALONG_X = -62.0
_AZIMUTH_ALONG_Y = -28.0

# Shares of the largest extent
_FLAT = 1e-6  # A structure that is thinner lies in a plane.
_PADDING = 0.06
_LEAST_EXTENT = 0.2

# In points, for a drawing of up to so many bars. One with more gets finer lines, down to a quarter.
_FEW_BARS = 80
_THINNEST_BAR = 0.7
_THICKEST_BAR = 4.5
_DOT_SIZE = 4.5

_LEGEND_MARGIN = 0.1  # on each side, in inches


def flat_view(drawings: Sequence[Drawing]) -> str:
    """The coordinate plane in which all the bars lie, or "3d". Auxiliary trails don't count."""
    extents = []
    for drawing in drawings:
        bars = [bar for bar in drawing.bars if bar.layer != AUXILIARY]
        extents.append(np.ptp(Drawing(bars).points(), axis=0))
    for view, normal in (("xy", 2), ("xz", 1), ("yz", 0)):
        if all(extent[normal] <= _FLAT * extent.max() for extent in extents):
            return view
    return "3d"


def axes_options(shown: Sequence[int]) -> dict[str, Keyword]:
    """The keywords that make axes for those coordinates."""
    return {"projection": "3d", "proj_type": "ortho", "computed_zorder": False} if len(shown) == 3 else {}


def limits_of(points: Floats) -> Floats:
    """(d, 2) the low and high end of each axis, with some room around (k, d) points."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    extents = np.ptp(points, axis=0)
    largest = extents.max()
    extents = np.maximum(extents + _PADDING * largest, _LEAST_EXTENT * largest or 1.0)
    return np.column_stack([centre - extents / 2, centre + extents / 2])


def paint_panel(axes: Axes, drawing: Drawing, shown: Sequence[int], limits: Floats, quantity: str = "") -> None:
    """Paint a drawing, to the same scale on every axis.

    Args:
        axes: Made with ``axes_options``.
        drawing: What to paint.
        shown: The d coordinates on the axes, as in ``VIEWS``.
        limits: (d, 2) the ends of each axis.
        quantity: Stands before each axis's name, as the F of Fx.
    """
    extents = np.ptp(limits, axis=1)
    if isinstance(axes, Axes3D):
        azimuth = _AZIMUTH_ALONG_X if extents[0] >= extents[1] else _AZIMUTH_ALONG_Y
        _paint(axes, shown, list(np.array(_towards_camera(azimuth))[np.argsort(shown)]), drawing)
        _set_scales(axes, shown, limits, quantity, pad=-1)
        _style_3d(axes, extents, azimuth)
    else:
        across, up = np.eye(3)[list(shown)]
        _paint(axes, shown, list(np.cross(across, up)), drawing)
        _set_scales(axes, shown, limits, quantity, pad=2)
        _style_flat(axes)


def _towards_camera(azimuth: float) -> list[float]:
    turn, tilt = math.radians(azimuth), math.radians(_ELEVATION)
    return [math.cos(turn) * math.cos(tilt), math.sin(turn) * math.cos(tilt), math.sin(tilt)]


def _paint(axes: Axes, shown: Sequence[int], towards_viewer: Sequence[float], drawing: Drawing) -> None:
    scale = (_FEW_BARS / max(len(drawing.bars), 1)) ** 0.35
    scale = min(1.0, max(0.25, scale))
    painters = Painter(axes, shown, towards_viewer, zorder=0, veiled=True), Painter(axes, shown, towards_viewer)
    for painter, part in zip(painters, behind_and_before(drawing, towards_viewer)):
        painter.surfaces(part.surfaces)
        painter.arrows(part.arrows, scale)
        painter.bars(part.bars, (_THINNEST_BAR * scale, _THICKEST_BAR * scale))
        painter.dots(part.dots, _DOT_SIZE * scale)
        painter.labels(part.labels)


def _set_scales(axes: Axes, shown: Sequence[int], limits: Floats, quantity: str, pad: float) -> None:
    """Give each axis its ends, its name, and up to five round ticks; a short axis gets fewer."""
    extents = np.ptp(limits, axis=1)
    # Matplotlib calls its axes x, y and z, whichever of our coordinates they show.
    for name, coordinate, ends, extent in zip("xyz", shown, limits, extents):
        axes.set(**{f"{name}lim": ends})
        set_label = getattr(axes, f"set_{name}label")
        set_label(quantity + "xyz"[coordinate], fontsize=9, color="0.35", labelpad=pad)
        step = round_step(max(extent / 5, extents.max() / 10))
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(MultipleLocator(step))
        axis.get_offset_text().set_fontsize(7)  # It shows at survey coordinates.
    axes.tick_params(labelsize=7, colors="0.45", pad=pad)


def _style_flat(axes: Axes) -> None:
    axes.set_aspect("equal")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("0.6")


def _style_3d(axes: Axes3D, extents: Floats, azimuth: float) -> None:
    """``extents`` are (3,) the lengths of the axes."""
    axes.view_init(_ELEVATION, azimuth)
    axes.set_box_aspect(extents, zoom=0.98)  # pyright: ignore[reportArgumentType]
    axes.grid(False)
    for name, grey in (("xaxis", 0.985), ("yaxis", 0.985), ("zaxis", 0.955)):
        axis = getattr(axes, name)
        axis.set_pane_color((grey, grey, grey, 1.0))
        axis.line.set_color("0.6")


def add_legend(figure: Figure, drawings: Sequence[Drawing]) -> float:
    """Put a legend at the foot of a figure, in as few rows as its width allows. Returns its height, in inches."""
    handles = _legend_entries(drawings)
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        legend = figure.legend(handles=handles, loc="lower center", ncols=columns, frameon=False, fontsize=9)
        box = legend.get_window_extent()
        if box.width / figure.dpi + 2 * _LEGEND_MARGIN <= figure.get_figwidth() or columns == 1:
            return box.height / figure.dpi
        legend.remove()
    return 0.0


def _legend_entries(drawings: Sequence[Drawing]) -> list[Line2D]:
    """An entry for each layer that any of the drawings uses, and one for dashed lines."""
    used = {layer for drawing in drawings for layer in drawing.layers()}
    titles = {layer: layer for layer in LAYERS if layer in used}
    if LOADS in used and REACTIONS in used:  # They look the same.
        titles[LOADS] = "Loads and reactions"
        del titles[REACTIONS]
    handles = [Line2D([], [], label=title, **_legend_style(layer)) for layer, title in titles.items()]
    if any(bar.dashed and bar.layer != MOTION for drawing in drawings for bar in drawing.bars):
        handles.append(Line2D([], [], label="Deviation edges", color="0.3", linewidth=1.2, linestyle=DASHES))
    return handles


def _legend_style(layer: str) -> dict[str, Keyword]:
    if layer in (SUPPORTS, ROLLERS, ORIGINS):
        return marker_style(layer, LAYERS[layer], 5)
    color = rgb(LAYERS[layer])
    if layer in (LOADS, REACTIONS):
        return {"linestyle": "", "marker": r"$\rightarrow$", "markersize": 13, "markeredgewidth": 0.1, "color": color}
    if layer == FACES:
        return {"linewidth": 8, "solid_capstyle": "butt", "color": color, "alpha": (1 + FACE_OPACITY) / 2}
    return {"linewidth": 2.5, "color": color}
