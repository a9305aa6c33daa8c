"""Nested dissection (George, 1973): cut a graph in two by a small separator, and each half again."""

from __future__ import annotations

import numba
import numpy as np
from scipy import sparse

LEAF = 64
OUTSIDE, UNSEEN = -2, -1


@numba.njit(cache=True, nogil=True)
def _search(starts: np.ndarray, neighbours: np.ndarray, part: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The part in breadth-first order from its last vertex. An empty level lies between unconnected pieces."""
    for vertex in part:
        levels[vertex] = UNSEEN
    order, done, found = np.empty_like(part), 0, 0
    for seed in part[::-1]:
        if levels[seed] != UNSEEN:
            continue
        levels[seed] = levels[order[found - 1]] + 2 if found else 0
        order[found] = seed
        found += 1
        while done < found:
            vertex = order[done]
            done += 1
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                if levels[other] == UNSEEN:
                    levels[other] = levels[vertex] + 1
                    order[found] = other
                    found += 1
    return order


@numba.njit(cache=True, nogil=True)
def _bisect(
    starts: np.ndarray, neighbours: np.ndarray, part: np.ndarray, levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The part's vertices, and the side of each: 0, 1, or 2 for the separator, a thin level near the middle."""
    order = _search(starts, neighbours, _search(starts, neighbours, part, levels), levels)
    depth = levels[order[-1]] + 1
    sizes, cuts, separates = np.zeros(depth), np.zeros(depth), np.zeros(len(order), np.bool_)
    for place, vertex in enumerate(order):
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            separates[place] |= levels[other] > levels[vertex]
        sizes[levels[vertex]] += 1
        cuts[levels[vertex]] += separates[place]
    best, lowest, before = 0, np.inf, 0.0
    for level in range(depth):
        before += sizes[level]
        cost = (cuts[level] + 1) / ((before - cuts[level]) * (len(order) - before) + 1e-9)
        if cost < lowest:
            best, lowest = level, cost
    sides = np.zeros(len(order), np.int64)
    for place, vertex in enumerate(order):
        sides[place] = 2 if levels[vertex] == best and separates[place] else levels[vertex] > best
        levels[vertex] = OUTSIDE
    return order, sides


def dissect(graph: sparse.csr_matrix) -> list[tuple[np.ndarray, int]]:
    """Groups of vertices in the order of their elimination, each with its number of children."""
    starts, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    degrees, levels = np.diff(starts), np.full(len(starts) - 1, OUTSIDE, np.int64)
    # A hub would bring all levels close together, so hubs go last.
    is_hub = degrees > 10 * degrees.mean() + 100
    groups, pending = [(np.flatnonzero(is_hub), 1)], [np.flatnonzero(~is_hub).astype(np.int64)]
    while pending:
        part, halves = pending.pop(), []
        if len(part) > LEAF:
            order, sides = _bisect(starts, neighbours, part, levels)
            first, second = order[sides == 0], order[sides == 1]
            if len(first) and len(second):
                part, halves = order[sides == 2], [first, second]
        groups.append((part[np.argsort(degrees[part], kind="stable")], len(halves)))
        pending += halves
    return groups[::-1]
