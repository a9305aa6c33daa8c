"""Paints a drawing on Matplotlib axes, in two dimensions or three."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from compas_cem.drawing import SUPPORTS, Arrow, Bar, Dot, Label, arrow_strokes

DASHES = (0, (3.0, 1.6))


def rgb(color: Sequence[float]) -> tuple[float, float, float]:
    return color[0] / 255, color[1] / 255, color[2] / 255


class Painter:
    def __init__(self, axes: Any, shown: Sequence[int], towards_viewer: Sequence[float], zorder: float = 2) -> None:
        """``shown`` names the coordinates on the axes: two of them, or all three."""
        self.axes, self._shown, self._towards_viewer, self._zorder = axes, list(shown), towards_viewer, zorder

    def strokes(self, ends: Any, **style: Any) -> None:
        segments = np.reshape(ends, (-1, 2, 3))[:, :, self._shown]
        if not len(segments):
            return
        if len(self._shown) == 2:
            self.axes.add_collection(LineCollection(list(segments), zorder=self._zorder, **style))
        else:
            self.axes.add_collection(Line3DCollection(segments, zorder=self._zorder, **style), autolim=False)

    def bars(self, bars: Sequence[Bar], widths: tuple[float, float], colors: Sequence[Any] | None = None) -> None:
        depths = np.reshape([(bar.start, bar.end) for bar in bars], (-1, 2, 3)).sum(axis=1) @ self._towards_viewer
        colors = colors or [rgb(bar.color) for bar in bars]
        for dashed in (True, False):
            chosen = [index for index in np.argsort(depths, kind="stable") if bars[index].dashed == dashed]
            self.strokes(
                [(bars[index].start, bars[index].end) for index in chosen],
                colors=[colors[index] for index in chosen],
                linewidths=[widths[0] + (widths[1] - widths[0]) * bars[index].width for index in chosen],
                linestyles=[DASHES] if dashed else "solid",
                capstyle="butt" if dashed else "round",
            )

    def arrows(self, arrows: Sequence[Arrow], width: float = 0.9) -> None:
        colors = np.repeat([rgb(arrow.color) for arrow in arrows], 3, axis=0)
        self.strokes(arrow_strokes(arrows, self._towards_viewer), colors=colors, linewidths=width, capstyle="round")

    def dots(self, dots: Sequence[Dot], size: float) -> None:
        for layer in {dot.layer: None for dot in dots}:
            chosen = [dot for dot in dots if dot.layer == layer]
            xyz = np.array([dot.xyz for dot in chosen])[:, self._shown]
            self.axes.plot(*xyz.T, zorder=self._zorder + 1, **marker_style(layer, chosen[0].color, size))

    def labels(self, labels: Sequence[Label]) -> None:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8}
        for xyz, text in labels:
            place = [xyz[axis] for axis in self._shown]
            style = {"fontsize": 7, "ha": "center", "va": "center", "parse_math": False}
            self.axes.text(*place, text, bbox=box, zorder=self._zorder + 2, **style)


def marker_style(layer: str, color: Sequence[float], size: float) -> dict[str, Any]:
    marker, size = ("^", max(1.5 * size, 5.0)) if layer == SUPPORTS else ("o", size)
    return {"ls": "", "marker": marker, "ms": size, "mfc": rgb(color), "mec": "0.15", "mew": 0.4}
