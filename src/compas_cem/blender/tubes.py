"""A drawing as solids: one mesh of arrays for each layer. It needs no Blender."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.drawing import FACES, Arrow, Bar, Dot, Drawing
from compas_cem.surfaces import Surface

SIDES = 8
DASHES = 5  # of a dashed bar
# The radius of the thickest bar, as a share of the drawing's size: at most this, and less where there are many bars
THICKEST = 0.008
CROWDED = 0.06  # over the root of the number of bars
# As shares of that radius
THINNEST = 0.2
DOT_RADIUS = 1.8
HEAD_LENGTH = 3
LONGEST_HEAD = 0.4  # as a share of its arrow

Frustum = list[float]  # a cut cone, as eight numbers: its start, its end, and the radius at each


class Solid(NamedTuple):
    """A mesh."""

    vertices: Floats  # (n, 3)
    corners: Ints  # (c,) the vertices of one face after another
    starts: Ints  # (f,) where each face starts among the corners


def _unit(vectors: Floats) -> Floats:
    """(k, 3) to (k, 3); a zero vector stays zero."""
    return vectors / np.maximum(norms(vectors), 1e-30)[:, None]


def _mesh_of(frusta: list[Frustum]) -> Solid:
    """Each frustum is closed, and has a ring of vertices at its start and then one at its end."""
    rows = np.array(frusta)
    starts, ends = rows[:, :3], rows[:, 3:6]
    start_radii, end_radii = rows[:, 6], rows[:, 7]

    along = _unit(ends - starts)
    least_parallel_axis = np.eye(3)[np.abs(along).argmin(axis=1)]
    first_across = _unit(np.cross(along, least_parallel_axis))
    second_across = np.cross(along, first_across)
    angles = 2 * math.pi * np.arange(SIDES)[None, :, None] / SIDES
    ring = np.cos(angles) * first_across[:, None] + np.sin(angles) * second_across[:, None]  # (k, SIDES, 3)
    start_rings = starts[:, None] + start_radii[:, None, None] * ring
    end_rings = ends[:, None] + end_radii[:, None, None] * ring
    vertices = np.concatenate([start_rings, end_rings], axis=1)

    walls = [(i, (i + 1) % SIDES, (i + 1) % SIDES + SIDES, i + SIDES) for i in range(SIDES)]
    cap = np.array([(0, i, i + 1, i + 2) for i in range(1, SIDES - 2, 2)])
    quads_of_one = np.vstack([walls, cap[:, ::-1], cap + SIDES])
    first_vertices = 2 * SIDES * np.arange(len(rows))
    quads = quads_of_one + first_vertices[:, None, None]
    return Solid(vertices.reshape(-1, 3), quads.ravel(), np.arange(0, quads.size, 4))


def _joined(surfaces: list[Surface]) -> Solid:
    vertices = []
    corners = []
    starts = []
    for surface in surfaces:
        for face in surface.faces:
            starts.append(len(corners))
            corners += [len(vertices) + index for index in face]
        vertices += surface.vertices
    return Solid(np.array(vertices), np.array(corners), np.array(starts))


def _bar(bar: Bar, thickest: float) -> list[Frustum]:
    radius = thickest * (THINNEST + (1 - THINNEST) * bar.width)
    if bar.dashed:
        pieces = np.linspace(bar.start, bar.end, 2 * DASHES).reshape(DASHES, 6).tolist()
    else:
        pieces = [bar.start + bar.end]
    return [[*piece, radius, radius] for piece in pieces]


def _arrow(arrow: Arrow, thickest: float) -> list[Frustum]:
    length = math.dist(arrow.start, arrow.end) or 1.0
    head_length = min(LONGEST_HEAD * length, HEAD_LENGTH * thickest)
    head_radius = head_length / 3
    shaft_radius = head_length / 12
    neck = [end + head_length / length * (start - end) for start, end in zip(arrow.start, arrow.end)]
    return [[*arrow.start, *neck, shaft_radius, shaft_radius], [*neck, *arrow.end, head_radius, 0.0]]


def _dot(dot: Dot, thickest: float) -> list[Frustum]:
    """Two cones, base to base."""
    x, y, z = dot.xyz
    radius = DOT_RADIUS * thickest
    return [[x, y, z, x, y, tip, radius, 0.0] for tip in (z + radius, z - radius)]


def solids(drawing: Drawing, thickness: float) -> dict[str, Solid]:
    """A mesh for each of a drawing's layers. ``thickness`` scales the radii, which at 1 fit the drawing's size."""
    size = float(np.linalg.norm(np.ptp(drawing.points(), axis=0))) or 1.0
    thickest = thickness * size * min(THICKEST, CROWDED / math.sqrt(len(drawing.bars) or 1))
    frusta: dict[str, list[Frustum]] = {layer: [] for layer in drawing.layers()}
    for bar in drawing.bars:
        frusta[bar.layer] += _bar(bar, thickest)
    for arrow in drawing.arrows:
        frusta[arrow.layer] += _arrow(arrow, thickest)
    for dot in drawing.dots:
        frusta[dot.layer] += _dot(dot, thickest)
    return {layer: _joined(drawing.surfaces) if layer == FACES else _mesh_of(items) for layer, items in frusta.items()}
