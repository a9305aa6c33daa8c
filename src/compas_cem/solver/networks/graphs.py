"""Two questions on n nodes, for which SciPy's answers take longer to set up than to find."""

from __future__ import annotations

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints

_ACROSS_GRIDS = np.array([0.7548777, 0.5698403, 0.3247180])  # a direction along no row of a grid


@numba.njit(cache=True, nogil=True)
def connected_parts(size: int, tails: Ints, heads: Ints) -> Ints:
    """(n,) a number for each node's part, from 0 and in the order of their first nodes, by union-find."""
    parents = np.arange(size)
    for link in range(len(tails)):
        first, second = tails[link], heads[link]
        while parents[first] != parents[second]:  # Rem's algorithm: a parent never comes after its child.
            if parents[first] < parents[second]:
                first, second = second, first
            above, parents[first] = parents[first], parents[second]
            first = above
    parts, count = np.empty(size, np.int64), 0
    for node in range(size):
        parts[node] = count if parents[node] == node else parts[parents[node]]
        count += parents[node] == node
    return parts


def have_met(xyz: Floats, near: float, drawn: Floats, apart: float) -> Bools:
    """(n,) whether a node is near another in (n, 3) positions, from which it is apart in the drawn ones."""
    heights = xyz @ (_ACROSS_GRIDS / np.linalg.norm(_ACROSS_GRIDS))
    return _swept(np.argsort(heights), heights, np.ascontiguousarray(xyz), near, np.ascontiguousarray(drawn), apart)


@numba.njit(inline="always")
def _distance(xyz: Floats, u: int, v: int) -> float:
    return np.sqrt((xyz[u, 0] - xyz[v, 0]) ** 2 + (xyz[u, 1] - xyz[v, 1]) ** 2 + (xyz[u, 2] - xyz[v, 2]) ** 2)


@numba.njit(cache=True, nogil=True)
def _swept(order: Ints, heights: Floats, xyz: Floats, near: float, drawn: Floats, apart: float) -> Bools:
    """Only nodes of much the same height can be near each other."""
    met = np.zeros(len(order), np.bool_)
    for place, node in enumerate(order):
        for other in order[place + 1 :]:
            if not heights[other] - heights[node] <= near:
                break
            if _distance(xyz, node, other) <= near and _distance(drawn, node, other) > apart:
                met[node] = met[other] = True
    return met
