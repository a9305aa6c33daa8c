"""Paints a drawing on Matplotlib axes, in two dimensions or three. Widths and sizes are in points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.typing import ColorType
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from mpl_toolkits.mplot3d.axes3d import Axes3D
from numpy.typing import ArrayLike

from compas_cem.drawing import (
    FACE_OPACITY,
    FACES,
    LAYERS,
    ROLLERS,
    SUPPORTS,
    Arrow,
    Bar,
    Dot,
    Label,
    arrow_strokes,
    normals_of,
)
from compas_cem.surfaces import Surface

Keyword = Any  # the value of a keyword that is passed on to Matplotlib

DASHES = (0, (3.0, 1.6))
_STROKES_PER_ARROW = 3
# The light comes from the viewer, and from this side. A face that it only grazes keeps a share of its brightness.
_SIDE_LIGHT = (-0.5, -0.2, 0.7)
_DARKEST = 0.55
_LABEL_STYLE: dict[str, Keyword] = {
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8},
    "fontsize": 7,
    "ha": "center",
    "va": "center",
    "parse_math": False,
}


def rgb(color: Sequence[float]) -> tuple[float, float, float]:
    """One of our colours, from 0 to 255, as Matplotlib's, from 0 to 1."""
    return color[0] / 255, color[1] / 255, color[2] / 255


def marker_style(layer: str, color: Sequence[float], size: float) -> dict[str, Keyword]:
    """The keywords for a layer's dots: triangles for pins, and circles for the rest. Supports are never tiny."""
    return {
        "linestyle": "",
        "marker": "^" if layer == SUPPORTS else "o",
        "markersize": max(1.5 * size, 5.0) if layer in (SUPPORTS, ROLLERS) else size,
        "markerfacecolor": rgb(color),
        "markeredgecolor": "0.15",
        "markeredgewidth": 1.0 if layer == ROLLERS else 0.4,
    }


class Painter:
    """Adds the parts of a drawing to axes.

    Args:
        axes: Flat axes, or 3D ones.
        shown: The coordinates on those axes, as 0 for x to 2 for z: two of them, or all three.
        towards_viewer: The direction out of the picture.
        zorder: That of the lines. Faces lie below them, dots above them, and labels above those.
        veiled: Whether lines and dots are paler, as they look through a face.
    """

    def __init__(
        self, axes: Axes, shown: Sequence[int], towards_viewer: Sequence[float], zorder: float = 2, veiled: bool = False
    ) -> None:
        self.axes = axes
        self._shown = list(shown)
        self._towards_viewer = towards_viewer
        self._zorder = zorder
        self._veil = FACE_OPACITY if veiled else 0.0

    def _seen(self, color: Sequence[float]) -> list[float]:
        return [own + self._veil * (face - own) for own, face in zip(color, LAYERS[FACES])]

    def strokes(self, ends: ArrayLike, **style: Keyword) -> None:
        """Paint straight lines, whose ``ends`` are (k, 2, 3)."""
        segments = np.reshape(ends, (-1, 2, 3))[:, :, self._shown]
        if not len(segments):
            return
        if isinstance(self.axes, Axes3D):
            self.axes.add_collection(Line3DCollection(segments, zorder=self._zorder, **style), autolim=False)
        else:
            self.axes.add_collection(LineCollection(list(segments), zorder=self._zorder, **style))

    def surfaces(self, surfaces: Sequence[Surface]) -> None:
        """Shade faces, alike on both sides. They lie under all lines, so that no bar loses its colour."""
        light = np.add(self._towards_viewer, _SIDE_LIGHT)
        light /= np.linalg.norm(light)
        polygons = []
        brightness = []
        for vertices, faces in surfaces:
            xyz = np.array(vertices)[:, self._shown]
            polygons += [xyz[list(face)] for face in faces]
            brightness += list(_DARKEST + (1 - _DARKEST) * np.abs(normals_of(vertices, faces) @ light))
        if not polygons:
            return
        style: dict[str, Keyword] = {
            "facecolors": np.outer(brightness, rgb(LAYERS[FACES])),
            "alpha": FACE_OPACITY,
            "linewidths": 0,
            "zorder": self._zorder - 1,
        }
        if isinstance(self.axes, Axes3D):
            self.axes.add_collection(Poly3DCollection(polygons, **style), autolim=False)
        else:
            self.axes.add_collection(PolyCollection(polygons, **style))

    def bars(self, bars: Sequence[Bar], widths: tuple[float, float], colors: Sequence[ColorType] | None = None) -> None:
        """Paint the dashed bars and then the solid ones, each from back to front, within the two ``widths``."""
        thinnest, thickest = widths
        colors = colors or [rgb(self._seen(bar.color)) for bar in bars]
        nearness = np.reshape([(bar.start, bar.end) for bar in bars], (-1, 2, 3)).sum(axis=1) @ self._towards_viewer
        back_to_front = np.argsort(nearness, kind="stable")
        for dashed in (True, False):
            chosen = [index for index in back_to_front if bars[index].dashed == dashed]
            self.strokes(
                [(bars[index].start, bars[index].end) for index in chosen],
                colors=[colors[index] for index in chosen],
                linewidths=[thinnest + (thickest - thinnest) * bars[index].width for index in chosen],
                linestyles=[DASHES] if dashed else "solid",
                capstyle="butt" if dashed else "round",
            )

    def arrows(self, arrows: Sequence[Arrow], width: float = 0.9) -> None:
        """Paint arrows, with their heads turned to the viewer."""
        colors = np.repeat([rgb(self._seen(arrow.color)) for arrow in arrows], _STROKES_PER_ARROW, axis=0)
        self.strokes(arrow_strokes(arrows, self._towards_viewer), colors=colors, linewidths=width, capstyle="round")

    def dots(self, dots: Sequence[Dot], size: float) -> None:
        """Paint dots, each with its layer's marker."""
        for layer in dict.fromkeys(dot.layer for dot in dots):
            chosen = [dot for dot in dots if dot.layer == layer]
            xyz = np.array([dot.xyz for dot in chosen])[:, self._shown]
            self.axes.plot(*xyz.T, zorder=self._zorder + 1, **marker_style(layer, self._seen(chosen[0].color), size))

    def labels(self, labels: Sequence[Label]) -> None:
        """Paint texts, on a pale ground."""
        for label in labels:
            x, y, z = label.xyz
            if isinstance(self.axes, Axes3D):
                self.axes.text(x, y, z, label.text, zorder=self._zorder + 2, **_LABEL_STYLE)
            else:
                across, up = (label.xyz[axis] for axis in self._shown)
                self.axes.text(across, up, label.text, zorder=self._zorder + 2, **_LABEL_STYLE)
