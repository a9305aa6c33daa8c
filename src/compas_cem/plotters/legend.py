"""The legend of a figure."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.path import Path

from compas_cem.drawing import (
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
)
from compas_cem.plotters.painting import DASHES, Keyword, arrow_shape, marker_style, rgb

_ARROW_LENGTH = 19.0  # in points


def add_legend(figure: Figure, drawings: Sequence[Drawing], width: float) -> Legend | None:
    """Put a legend at the foot of a figure, in as few rows as fit a width in inches. Empty drawings get none."""
    handles = _entries(drawings)
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        style: dict[str, Keyword] = {"frameon": False, "fontsize": 9, "labelcolor": "0.2", "columnspacing": 1.6}
        legend = figure.legend(handles=handles, loc="lower center", ncols=columns, **style)
        if columns == 1 or legend.get_window_extent().width <= width * figure.dpi:
            return legend
        legend.remove()
    return None


def _entries(drawings: Sequence[Drawing]) -> list[Line2D]:
    """An entry for each layer that any of the drawings uses, and one for dashed lines."""
    used = {layer for drawing in drawings for layer in drawing.layers()}
    handles = [Line2D([], [], label=layer, **_style(layer)) for layer in LAYERS if layer in used]
    if any(bar.dashed and bar.layer != MOTION for drawing in drawings for bar in drawing.bars):
        style: dict[str, Keyword] = {"color": "0.3", "linewidth": 1.2, "linestyle": DASHES, "dash_capstyle": "round"}
        handles.append(Line2D([], [], label="Deviation edges", **style))
    return handles


def _style(layer: str) -> dict[str, Keyword]:
    if layer in (SUPPORTS, ROLLERS, ORIGINS):
        return marker_style(layer, LAYERS[layer], 5)
    color = rgb(LAYERS[layer])
    if layer in (LOADS, REACTIONS):
        return {"linestyle": "", "marker": _arrow(layer), "markersize": _ARROW_LENGTH, "mew": 0, "color": color}
    if layer == FACES:
        return {"linewidth": 8, "solid_capstyle": "butt", "color": color, "alpha": (1 + FACE_OPACITY) / 2}
    if layer == MOTION:
        return {"linewidth": 1.2, "color": color, "linestyle": DASHES, "dash_capstyle": "round"}
    return {"linewidth": 2.5, "color": color}


def _arrow(layer: str) -> Path:
    """The outline of a layer's arrow, which points to the right."""
    shape = arrow_shape(layer)
    tip = _ARROW_LENGTH / shape.width / 2
    upper = np.array([(-tip, 0.5), (tip - shape.neck, 0.5), (tip - shape.head_length, shape.head_width / 2)])
    return Path(np.vstack([upper, (tip, 0), upper[::-1] * (1, -1), upper[0]]), closed=True)
