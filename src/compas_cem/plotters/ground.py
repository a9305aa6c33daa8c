"""The ground under a structure: a plate with a grid, and the shadow from straight above, which shows depth."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from compas_cem.arrays import Floats
from compas_cem.drawing import AUXILIARY, MOTION, ORIGINS, Drawing, ends_of, largest_extent, round_step
from compas_cem.plotters.camera import Camera, level_axes
from compas_cem.plotters.painting import Keyword

# Shares of the structure's largest extent
_MARGIN = 0.05
_LEAST_STEP = 1 / 16

_DIRECTIONS = 72  # in which the plate's outline is found
_MOST_POSTS = 12
_ZORDER = -10


class Ground(NamedTuple):
    """All as (..., 3) points of the model.

    Attributes:
        outline: The plate, which is the structure's plan with a margin.
        step: The spacing of the grid.
        grid: Its lines, which reach beyond the plate.
        shadow: A line under each bar.
        posts: A line down from each support, if those are few.
    """

    outline: Floats
    step: float
    grid: Floats
    shadow: Floats
    posts: Floats


def ground_under(drawing: Drawing, vertical: int) -> Ground:
    """The ground at the level of the structure's lowest point."""
    structure = drawing.without([AUXILIARY, MOTION, ORIGINS])
    structure.arrows = []
    points = (structure if structure.layers() else drawing).points()
    level = level_axes(vertical)
    size = largest_extent(points)

    def lowered(xyz: Floats) -> Floats:
        return np.where(np.arange(3) == vertical, points[:, vertical].min(), xyz)

    angles = np.linspace(0, 2 * math.pi, _DIRECTIONS, endpoint=False) + 1e-3  # off the axes, along which points tie
    outwards = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.eye(3)[level]
    outline = lowered(points[(points @ outwards.T).argmax(axis=0)] + _MARGIN * size * outwards)

    step = round_step(_LEAST_STEP * size)
    diagonal = np.array([outline.min(axis=0), outline.max(axis=0)])
    grid = [
        np.where(np.arange(3) == axis, index * step, diagonal)
        for axis in level
        for index in range(math.ceil(diagonal[0, axis] / step), math.floor(diagonal[1, axis] / step) + 1)
    ]
    supports = np.reshape([dot.xyz for dot in structure.dots if len(structure.dots) <= _MOST_POSTS], (-1, 3))
    posts = np.stack([supports, lowered(supports)], axis=1)
    return Ground(outline, step, np.reshape(grid, (-1, 2, 3)), lowered(ends_of(structure.bars)), posts)


def paint_ground(axes: Axes, ground: Ground, camera: Camera, weight: float) -> None:
    """Paint it behind all else. ``weight`` is that of the structure's lines, from 0 to 1."""

    def strokes(ends: Floats, **style: Keyword) -> Line2D:
        """As one broken line, which is light to draw and to store."""
        broken = np.pad(camera.project(ends), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        return axes.plot(*broken.T, zorder=_ZORDER, **style)[0]

    plate = Polygon(camera.project(ground.outline), facecolor="0.972", edgecolor="none", zorder=_ZORDER - 1)
    axes.add_patch(plate)
    strokes(ground.grid, color="0.89", linewidth=0.45).set_clip_path(plate)
    strokes(ground.shadow, color="0.0", alpha=0.04 + 0.09 * weight, linewidth=1.6 * weight, solid_capstyle="round")
    strokes(ground.posts, color="0.6", linewidth=0.6, linestyle=(0, (1, 2.5)))
