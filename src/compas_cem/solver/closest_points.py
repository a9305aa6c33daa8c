"""The closest points on a set of triangles."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.solver.vectors import dot, unit


class Triangles:
    """t triangles, each within a bounding sphere."""

    def __init__(self, corners: Floats) -> None:
        self._corners = corners  # (t, 3, 3)
        self._centres = corners.mean(axis=1)
        self._radii = norms(corners - self._centres[:, None]).max(axis=1)

    def closest_points(self, points: Floats) -> tuple[Floats, Floats]:
        """For (k, 3) points: the (k, 3) closest ones, and (k, 3, 3) projectors on what those cannot slide along."""
        # A Jacobian asks for each point three times.
        distinct, copy_of = np.unique(points, axis=0, return_inverse=True)
        candidates = [self._candidates(point) for point in distinct]
        point_of = np.repeat(np.arange(len(distinct)), [len(triangles) for triangles in candidates])
        closest, projectors = _on_own_triangle(distinct[point_of], self._corners[np.concatenate(candidates)])
        by_point_and_distance = np.lexsort((norms(distinct[point_of] - closest), point_of))
        best = by_point_and_distance[np.searchsorted(point_of, copy_of.ravel())]
        return closest[best], projectors[best]

    def _candidates(self, point: Floats) -> Ints:
        """The triangles that could be the closest to a (3,) point."""
        distances = norms(self._centres - point)
        return np.flatnonzero(distances - self._radii <= distances.min())


def _on_own_triangle(points: Floats, corners: Floats) -> tuple[Floats, Floats]:
    """As ``closest_points``, for (k, 3) points that each have one of (k, 3, 3) triangles."""
    sides = np.roll(corners, -1, axis=1) - corners
    from_corners = points[:, None] - corners

    # On the boundary, it can slide along a side, but not at a corner.
    shares = np.clip(dot(from_corners, sides) / np.maximum(dot(sides, sides), 1e-300), 0, 1)
    on_sides = corners + shares[..., None] * sides
    nearest_side = np.arange(len(points)), norms(points[:, None] - on_sides).argmin(axis=1)
    is_between_corners = (shares[nearest_side] > 0) & (shares[nearest_side] < 1)
    along = unit(sides[nearest_side]) * is_between_corners[:, None]
    across_side = np.eye(3) - along[:, None] * along[..., None]

    normals = unit(np.cross(sides[:, 0], sides[:, 1]))
    is_within_sides = dot(np.cross(sides, from_corners), normals[:, None]).min(axis=1) >= 0
    is_over_face = is_within_sides & (norms(normals) > 0)
    on_face = points - dot(from_corners[:, 0], normals)[:, None] * normals
    across_face = normals[:, None] * normals[..., None]
    return (
        np.where(is_over_face[:, None], on_face, on_sides[nearest_side]),
        np.where(is_over_face[:, None, None], across_face, across_side),
    )
