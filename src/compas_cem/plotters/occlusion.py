"""Which parts of a drawing lie behind its faces. Matplotlib has no depth buffer that would tell."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.drawing import Drawing, triangles_of

_CLEARANCE = 0.01  # of the drawing's size: what is no further behind a face, as its bracing may be, lies in it
_BATCH = 64  # triangles
_EDGE_ON = 1e-6  # A triangle that is turned less to the viewer, as a sine, covers nothing.
_ON_THE_SIDE = 1e-9  # A point on the side between two triangles must not slip through.


def behind_and_before(drawing: Drawing, towards_viewer: Floats | Sequence[float]) -> tuple[Drawing, Drawing]:
    """The faces with all that they cover, and the rest. A bar or an arrow goes by its middle."""
    if not drawing.surfaces:
        return Drawing(), drawing
    across = np.cross(towards_viewer, np.eye(3)[np.abs(towards_viewer).argmin()])
    to_view = np.column_stack([across, np.cross(towards_viewer, across), towards_viewer])
    triangles = np.vstack([np.array(vertices)[triangles_of(vertices, faces)] for vertices, faces in drawing.surfaces])
    ends = [(line.start, line.end) for line in (*drawing.bars, *drawing.arrows)]
    ends += [(dot.xyz, dot.xyz) for dot in drawing.dots]
    middles = np.reshape(ends, (-1, 2, 3)).mean(axis=1)
    middles += _CLEARANCE * np.ptp(drawing.points(), axis=0).max() * np.array(towards_viewer)

    is_covered = np.zeros(len(middles), bool)
    is_covered[_covered(middles @ to_view, triangles @ to_view)] = True
    behind, before = _chosen(drawing, is_covered.tolist()), _chosen(drawing, (~is_covered).tolist())
    return behind + Drawing(surfaces=drawing.surfaces), before + Drawing(labels=drawing.labels)


def _chosen(drawing: Drawing, flags: list[bool]) -> Drawing:
    """``flags`` has one for each bar, then each arrow, then each dot."""
    rest = iter(flags)
    return Drawing(
        list(compress(drawing.bars, rest)), list(compress(drawing.arrows, rest)), list(compress(drawing.dots, rest))
    )


def _covered(points: Floats, triangles: Floats) -> Ints:
    """The indices of those of (k, 3) points that lie under one of (t, 3, 3) triangles, as seen down the z axis."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    triangles = triangles[np.abs(normals[:, 2]) > _EDGE_ON * norms(normals)]
    order = np.argsort(points[:, 0])
    points = points[order]
    triangles = triangles[np.argsort(triangles[:, :, 0].min(axis=1))]
    found = [np.zeros(0, int)]
    # Both are in order along x, so a batch of triangles meets only a narrow strip of the points.
    for first in range(0, len(triangles), _BATCH):
        batch = triangles[first : first + _BATCH]
        low, high = np.searchsorted(points[:, 0], [batch[:, :, 0].min(), batch[:, :, 0].max()])
        x, y, z = batch.T[:, :, :, None] - points[low:high].T[:, None, None]  # each (3 corners, triangles, points)
        # Each corner's barycentric weight, times twice the triangle's signed area
        weights = x[[1, 2, 0]] * y[[2, 0, 1]] - y[[1, 2, 0]] * x[[2, 0, 1]]
        weights *= np.sign(weights.sum(axis=0))
        is_inside = weights.min(axis=0) > -_ON_THE_SIDE * weights.sum(axis=0)
        found.append(order[low:high][(is_inside & ((weights * z).sum(axis=0) > 0)).any(axis=0)])
    return np.concatenate(found)
