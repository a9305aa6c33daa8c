"""A drawing as solids: one mesh of arrays for each layer. It needs no Blender."""

from __future__ import annotations

import math

import numpy as np

from compas_cem.arrays import norms
from compas_cem.drawing import Drawing

SIDES = 8
THINNEST = 0.2  # as a share of the thickest


def _frusta(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and quads of closed cones, from rows of start, end, and the radius at each."""
    starts, ends, radii = rows[:, :3], rows[:, 3:6], rows[:, 6:]
    along = (ends - starts) / np.maximum(norms(ends - starts), 1e-30)[:, None]
    first = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    first /= np.maximum(norms(first), 1e-30)[:, None]
    turns = 2 * math.pi * np.arange(SIDES)[None, :, None] / SIDES
    ring = np.cos(turns) * first[:, None] + np.sin(turns) * np.cross(along, first)[:, None]
    vertices = np.concatenate(
        [centre[:, None] + radii[:, i, None, None] * ring for i, centre in enumerate((starts, ends))], axis=1
    )
    walls = [(i, (i + 1) % SIDES, (i + 1) % SIDES + SIDES, i + SIDES) for i in range(SIDES)]
    lid = np.array([(0, i, i + 1, i + 2) for i in range(1, SIDES - 2, 2)])
    quads = np.vstack([walls, lid[:, ::-1], lid + SIDES])
    return vertices.reshape(-1, 3), (quads + 2 * SIDES * np.arange(len(rows))[:, None, None]).reshape(-1, 4)


def solids(drawing: Drawing, thickness: float) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    size = float(np.linalg.norm(np.ptp(drawing.points(), axis=0))) or 1.0
    thickest = thickness * size * min(0.008, 0.06 / math.sqrt(len(drawing.bars) or 1))
    rows: dict[str, list[list[float]]] = {layer: [] for layer in drawing.layers()}
    for bar in drawing.bars:
        radius = thickest * (THINNEST + (1 - THINNEST) * bar.width)
        pieces = np.linspace(bar.start, bar.end, 10).reshape(5, 6).tolist() if bar.dashed else [bar.start + bar.end]
        rows[bar.layer] += [[*piece, radius, radius] for piece in pieces]
    for arrow in drawing.arrows:
        length = math.dist(arrow.start, arrow.end) or 1.0
        head = min(0.4 * length, 3 * thickest)
        neck = [end + head / length * (start - end) for start, end in zip(arrow.start, arrow.end)]
        rows[arrow.layer] += [[*arrow.start, *neck, head / 12, head / 12], [*neck, *arrow.end, head / 3, 0.0]]
    for _, (x, y, z), layer in drawing.dots:
        rows[layer] += [[x, y, z, x, y, z + side * 1.8 * thickest, 1.8 * thickest, 0.0] for side in (1, -1)]
    return {layer: _frusta(np.array(items)) for layer, items in rows.items()}
