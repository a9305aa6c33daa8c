"""Paints a drawing on Matplotlib axes, as a camera sees it. Widths and sizes are in points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.typing import ColorType

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.drawing import (
    FACE_OPACITY,
    FACES,
    LAYERS,
    REACTIONS,
    ROLLERS,
    SUPPORTS,
    Arrow,
    Bar,
    Dot,
    ends_of,
    normals_of,
)
from compas_cem.plotters.camera import Camera
from compas_cem.surfaces import Surface

Keyword = Any  # the value of a keyword that is passed on to Matplotlib

POINTS_PER_INCH = 72
DASHES = (0, (2.2, 2.4))
# The light comes from the viewer, and from this side. A face that it only grazes keeps a share of its brightness.
_SIDE_LIGHT = (-0.6, 0.6, 0.0)  # to the right, up and towards the viewer
_DARKEST = 0.55
_DEPTH_STEPS = 12  # A bar that reaches through more of the drawing's depth than one of these is sorted piece by piece.
_END_ON = 0.02  # An arrow that shows less of its length is seen from its end.


class ArrowShape(NamedTuple):
    """The width of an arrow's shaft in points, and the sizes of its head in such widths."""

    width: float
    head_width: float
    head_length: float
    neck: float  # from the tip to where the head meets the shaft


def arrow_shape(layer: str) -> ArrowShape:
    """A reaction is heavy, with a solid head. Any other arrow is fine, with barbs."""
    return ArrowShape(2.0, 3.8, 4.2, 4.2) if layer == REACTIONS else ArrowShape(0.9, 6.5, 8.0, 4.0)


def rgb(color: Sequence[float]) -> tuple[float, float, float]:
    """One of our colours, from 0 to 255, as Matplotlib's, from 0 to 1."""
    return color[0] / 255, color[1] / 255, color[2] / 255


def marker_style(layer: str, color: Sequence[float], size: float) -> dict[str, Keyword]:
    """The keywords for a layer's dots: triangles for pins, and circles for the rest. Supports are never tiny."""
    return {
        "linestyle": "",
        "marker": "^" if layer == SUPPORTS else "o",
        "markersize": max(1.6 * size, 3.5) if layer in (SUPPORTS, ROLLERS) else size,
        "markerfacecolor": rgb(color),
        "markeredgecolor": "0.15",
        "markeredgewidth": 1.0 if layer == ROLLERS else 0.4,
    }


class Painter:
    """Adds the parts of a drawing to axes.

    Args:
        axes: Where to paint.
        camera: What turns positions into those on the axes.
        zorder: That of the bars. Arrows, dots and labels lie above them, in that order.
        veiled: Whether lines and dots are paler, as they look through a face.
    """

    def __init__(self, axes: Axes, camera: Camera, zorder: float = 2, veiled: bool = False) -> None:
        self.axes = axes
        self._camera = camera
        self._zorder = zorder
        self._veil = FACE_OPACITY if veiled else 0.0

    def _seen(self, color: Sequence[float]) -> list[float]:
        return [own + self._veil * (face - own) for own, face in zip(color, LAYERS[FACES])]

    def surfaces(self, surfaces: Sequence[Surface], zorder: float) -> None:
        """Shade faces from back to front, alike on both sides."""
        light = self._camera.towards_viewer + np.array(_SIDE_LIGHT) @ self._camera.axes
        light /= np.linalg.norm(light)
        polygons, nearness, brightness = [], [], []
        for vertices, faces in surfaces:
            places, depths = self._camera.project(vertices), self._camera.nearness(vertices).tolist()
            polygons += [places[list(face)] for face in faces]
            nearness += [sum(depths[corner] for corner in face) / len(face) for face in faces]
            brightness += list(_DARKEST + (1 - _DARKEST) * np.abs(normals_of(vertices, faces) @ light))
        if polygons:
            order = np.argsort(nearness, kind="stable")
            colors = np.outer(brightness, rgb(LAYERS[FACES]))[order]
            polygons = [polygons[index] for index in order]
            self.axes.add_collection(
                PolyCollection(polygons, facecolors=colors, alpha=FACE_OPACITY, linewidths=0, zorder=zorder)
            )

    def bars(
        self,
        bars: Sequence[Bar],
        widths: tuple[float, float],
        colors: Sequence[ColorType] | None = None,
        haze: float = 0.0,
    ) -> None:
        """Paint bars from back to front, within the two ``widths``. The furthest are paler by the share ``haze``."""
        if not bars:
            return
        ends = ends_of(bars)
        owners, pieces = _pieces(ends, self._camera.nearness(ends), [bar.dashed for bar in bars])
        nearness = self._camera.nearness(pieces).mean(axis=1)
        # Of bars in one plane, the thin ones lie on top.
        shares = np.array([bar.width for bar in bars])[owners]
        order = np.lexsort((-shares, nearness))
        rgba = to_rgba_array(colors or [rgb(self._seen(bar.color)) for bar in bars])[owners]
        if haze and np.ptp(nearness):
            farness = np.maximum(1 - 2 * (nearness - nearness.min()) / np.ptp(nearness), 0.0)  # of the far half
            rgba += haze * farness[:, None] * (1 - rgba)
        styles = [DASHES if bars[owner].dashed else "solid" for owner in owners[order]]
        lines = LineCollection(
            list(self._camera.project(pieces[order])),
            colors=rgba[order],
            linewidths=np.interp(shares[order], (0, 1), widths),
            linestyles=styles if DASHES in styles else "solid",
            capstyle="round",
            zorder=self._zorder,
        )
        self.axes.add_collection(lines)

    def arrows(self, arrows: Sequence[Arrow], weight: float = 1.0, under_bars: bool = False) -> None:
        """Paint arrows, each in its layer's shape times a ``weight``. One that is seen from its end is a ring."""
        for layer in dict.fromkeys(arrow.layer for arrow in arrows):
            ends = ends_of([arrow for arrow in arrows if arrow.layer == layer])
            places = self._camera.project(ends)
            tails, vectors = places[:, 0], places[:, 1] - places[:, 0]
            is_end_on = np.hypot(*vectors.T) < _END_ON * norms(ends[:, 1] - ends[:, 0])
            shape = arrow_shape(layer)
            style: dict[str, Keyword] = {
                "color": rgb(self._seen(LAYERS[layer])),
                "zorder": self._zorder + (-0.5 if under_bars else 0.5),
            }
            if is_end_on.any():
                size, width = weight * (7 + 3 * shape.width), weight * shape.width
                self.axes.plot(*tails[is_end_on].T, "o", fillstyle="none", ms=size, mew=width, **style)
            if not is_end_on.all():
                self.axes.quiver(
                    *tails[~is_end_on].T,
                    *vectors[~is_end_on].T,
                    angles="xy",
                    scale_units="xy",
                    scale=1,
                    units="inches",
                    width=weight * shape.width / POINTS_PER_INCH,
                    headwidth=shape.head_width,
                    headlength=shape.head_length,
                    headaxislength=shape.neck,
                    minshaft=1.5,
                    **style,
                )
            self.axes.update_datalim(places.reshape(-1, 2))

    def dots(self, dots: Sequence[Dot], size: float, under_bars: bool = False) -> None:
        """Paint dots, each with its layer's marker."""
        zorder = self._zorder + (-0.25 if under_bars else 1)
        for layer in dict.fromkeys(dot.layer for dot in dots):
            places = self._camera.project([dot.xyz for dot in dots if dot.layer == layer])
            self.axes.plot(*places.T, zorder=zorder, **marker_style(layer, self._seen(LAYERS[layer]), size))

    def label(self, place: Sequence[float], text: str, size: float = 7, color: ColorType = "0.1") -> None:
        """Paint a text on a pale ground, around a place on the axes."""
        ground = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "boxstyle": "round,pad=0.15"}
        style: dict[str, Keyword] = {"ha": "center", "va": "center", "parse_math": False, "zorder": self._zorder + 2}
        self.axes.text(place[0], place[1], text, fontsize=size, color=color, bbox=ground, **style)


def _pieces(ends: Floats, nearness: Floats, is_dashed: Sequence[bool]) -> tuple[Ints, Floats]:
    """Cut (k, 2, 3) bars where they reach far into the picture. Returns each piece's bar, and its (2, 3) ends."""
    reach = np.ptp(nearness, axis=1) / (np.ptp(nearness) or 1.0)
    numbers = np.where(is_dashed, 1, np.maximum(np.ceil(_DEPTH_STEPS * reach), 1)).astype(int)
    owners = np.repeat(np.arange(len(ends)), numbers)
    ranks = np.arange(len(owners)) - (np.cumsum(numbers) - numbers)[owners]
    shares = (ranks[:, None] + [0, 1]) / numbers[owners, None]
    return owners, ends[owners, :1] + shares[:, :, None] * np.diff(ends, axis=1)[owners]
