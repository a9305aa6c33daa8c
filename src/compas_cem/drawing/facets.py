"""Faces cut into triangles or quads, for the viewers and formats that take no others. Faces may be concave."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.geometry import XYZ
from compas_cem.surfaces import Face, by_size, mean_normals

_STRAIGHT = 1e-9  # A corner that turns by less, as a share of its face's area, is none to cut off.


class Ngon(NamedTuple):
    """A face of more than four corners, as Rhino has it."""

    corners: Face
    facets: Sequence[int]  # the indices of the triangles that cover it


def triangles_of(vertices: Sequence[XYZ], faces: Sequence[Face]) -> Ints:
    """(t, 3) triangles that cover the faces and turn as they do: n - 2 for a face of n corners, in the faces' order."""
    xyz = np.asarray(vertices, float)
    firsts = np.cumsum([0, *(len(face) - 2 for face in faces)])
    triangles = np.zeros((firsts[-1], 3), int)
    for indices, corners in by_size(faces):
        size = corners.shape[1]
        outlines = _flattened(xyz[corners])
        fan = [(0, corner, corner + 1) for corner in range(1, size - 1)]
        cuts = np.tile(fan, (len(indices), 1, 1))
        for row in _unfit_for_a_fan(outlines):
            cuts[row] = _ears(outlines[row].tolist())
        rows = np.arange(len(indices))[:, None, None]
        triangles[firsts[indices][:, None] + np.arange(size - 2)] = corners[rows, cuts]
    return triangles


def facets_of(vertices: Sequence[XYZ], faces: Sequence[Face]) -> tuple[list[Face], list[Ngon]]:
    """The faces as triangles and quads, in their order; and those among them that had to be cut for that."""
    triangles = triangles_of(vertices, [face for face in faces if len(face) > 4]).tolist()
    facets: list[Face] = []
    ngons = []
    used = 0
    for face in faces:
        if len(face) <= 4:
            facets.append(face)
            continue
        count = len(face) - 2
        ngons.append(Ngon(face, range(len(facets), len(facets) + count)))
        facets += triangles[used : used + count]
        used += count
    return facets, ngons


def normals_of(vertices: Sequence[XYZ], faces: Sequence[Face]) -> Floats:
    """(f, 3) each face's unit normal; zero for a face without area."""
    xyz = np.asarray(vertices, float)
    normals = np.zeros((len(faces), 3))
    for indices, corners in by_size(faces):
        normals[indices] = mean_normals(xyz[corners])
    return normals


def _flattened(polygons: Floats) -> Floats:
    """(k, n, 3) to (k, n, 2): each as seen against its normal, so anticlockwise, with its first corner at zero."""
    normals = mean_normals(polygons)
    across = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    return (polygons - polygons[:, :1]) @ np.stack([across, np.cross(normals, across)], axis=2)


def _unfit_for_a_fan(outlines: Floats) -> Ints:
    """The indices of the outlines in which a triangle about the first corner is flat, or turns the wrong way."""
    x, y = outlines[:, 1:, 0], outlines[:, 1:, 1]
    areas = x[:, :-1] * y[:, 1:] - y[:, :-1] * x[:, 1:]
    return np.flatnonzero(areas.min(axis=1) < _STRAIGHT * areas.sum(axis=1))


def _ears(outline: list[list[float]]) -> list[tuple[int, int, int]]:
    """Ear clipping. An outline that crosses itself may have no ear, and then loses whichever corner is next."""

    def turn(a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = outline[a], outline[b], outline[c]
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    def is_ear(a: int, b: int, c: int) -> bool:
        others = (p for p in dents if p not in (a, b, c))
        return turn(a, b, c) > least and all(min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) < -least for p in others)

    size = len(outline)
    least = _STRAIGHT * sum(turn(0, corner, corner + 1) for corner in range(1, size - 1))
    # Only where the outline does not bulge can it reach into an ear.
    dents = {corner for corner in range(size) if turn(corner - 1, corner, (corner + 1) % size) <= least}
    left = list(range(size))
    triangles = []
    misses = 0
    while len(left) > 3:
        a, b, c = left[:3]
        if is_ear(a, b, c) or misses == len(left):
            triangles.append((a, b, c))
            dents.discard(left.pop(1))
            misses = 0
        else:
            misses += 1
        left.append(left.pop(0))
    return [*triangles, (left[0], left[1], left[2])]
