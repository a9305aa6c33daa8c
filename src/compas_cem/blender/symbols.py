"""The marks of a mesh as coloured strokes. It needs no Blender, and no model that can be solved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.drawing import COMPRESSION, EITHER, LOADS, ROLLERS, SUPPORTS, TENSION
from compas_cem.geometry import XYZ

# Symbols are sized by the median edge, but by no more than this share of the mesh's size.
_LARGEST = 0.12
# As shares of that measure
_SUPPORT_HEIGHT = 0.3
_LONGEST_ARROW = 0.6
_SHORTEST_ARROW = 0.2
# The stretches of an edge that are coloured. Its ends stay bare, for Blender to show whether it is selected.
_SOLID = [(0.18, 0.82)]
_DASHED = [(0.18, 0.32), (0.43, 0.57), (0.68, 0.82)]

_BASE = np.array([(0.6, 0.6, -1.0), (-0.6, 0.6, -1.0), (-0.6, -0.6, -1.0), (0.6, -0.6, -1.0)])
_PYRAMID = np.array([stroke for i in range(4) for stroke in (((0, 0, 0), _BASE[i]), (_BASE[i - 1], _BASE[i]))])


class MarkedEdge(NamedTuple):
    """An edge that has a role."""

    start: XYZ
    end: XYZ
    sign: float  # positive in tension, and 0 if that is open
    dashed: bool


class MarkedVertex(NamedTuple):
    """A place that is held or loaded."""

    xyz: XYZ
    is_support: bool
    free_axes: Sequence[int]  # of a roller: 0 for x, and so on
    load: Sequence[float]


def measure(points: Floats, lines: Floats) -> float:
    """The length that symbols are sized by, from a mesh's (n, 3) vertices and (m, 2, 3) edges."""
    if not len(lines):
        return 1.0
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    return min(float(np.median(norms(lines[:, 1] - lines[:, 0]))), _LARGEST * size)


def strokes(edges: Sequence[MarkedEdge], vertices: Sequence[MarkedVertex], size: float) -> dict[str, Floats]:
    """(k, 2, 3) for each layer that has any. ``size`` is the mesh's ``measure``."""
    parts: dict[str, list[Floats]] = defaultdict(list)
    lines: dict[tuple[str, bool], list[tuple[XYZ, XYZ]]] = defaultdict(list)
    for edge in edges:
        layer = TENSION if edge.sign > 0 else COMPRESSION if edge.sign < 0 else EITHER
        lines[layer, edge.dashed].append((edge.start, edge.end))
    for (layer, dashed), ends in lines.items():
        for first, last in _DASHED if dashed else _SOLID:
            parts[layer].append(np.array([[1 - first, first], [1 - last, last]]) @ np.array(ends))
    for vertex in vertices:
        if vertex.is_support:
            symbol = np.concatenate([_PYRAMID, *map(_rail, vertex.free_axes)])
            parts[ROLLERS if vertex.free_axes else SUPPORTS].append(_SUPPORT_HEIGHT * size * symbol + vertex.xyz)
    if loaded := [(vertex.xyz, vertex.load) for vertex in vertices if any(vertex.load)]:
        parts[LOADS].append(_arrows(np.array(loaded)[:, 0], np.array(loaded)[:, 1], size))
    return {layer: np.concatenate(arrays) for layer, arrays in parts.items()}


def _rail(axis: int) -> Floats:
    """(1, 2, 3) a line under a roller, along which it is free."""
    return np.array([[-1.4, 1.4]])[..., None] * np.eye(3)[axis] + (0.0, 0.0, -1.3)


def _arrows(tips: Floats, loads: Floats, size: float) -> Floats:
    """(5k, 2, 3) from (k, 3) each: a shaft and four barbs, so that the head shows from any side."""
    sizes = norms(loads)[:, None]
    back = -loads / sizes
    lengths = size * np.maximum(_LONGEST_ARROW * sizes / sizes.max(), _SHORTEST_ARROW)
    across = np.cross(back, np.eye(3)[np.abs(back).argmin(axis=1)])
    sides = across, -across, np.cross(back, across), -np.cross(back, across)
    tails = [back, *(0.3 * back + 0.1 * side for side in sides)]
    return np.concatenate([np.stack([tips + lengths * tail, tips], axis=1) for tail in tails])
