"""Nested dissection (George, 1973): cut a graph in two by a small separator, and each half again.

The graph of n vertices is in compressed rows: the neighbours of v are ``neighbours[starts[v] : starts[v + 1]]``.
"""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse

from compas_cem.arrays import Ints

LEAF_SIZE = 64  # A part of so few vertices is not cut.
OUTSIDE, UNSEEN = -2, -1  # levels of the vertices that are not in the part, and that the search has not reached
FIRST_HALF, SECOND_HALF, SEPARATOR = 0, 1, 2


class Supernode(NamedTuple):
    """Vertices that are eliminated together: a separator, or a leaf."""

    vertices: Ints
    children: int  # how many supernodes hang directly below it in the elimination tree


@numba.njit(cache=True, nogil=True)
def _breadth_first(starts: Ints, neighbours: Ints, part: Ints, levels: Ints) -> Ints:
    """The part in breadth-first order from its last vertex. Writes each vertex's level into the (n,) ``levels``."""
    for vertex in part:
        levels[vertex] = UNSEEN
    order = np.empty_like(part)
    done, found = 0, 0
    for seed in part[::-1]:
        if levels[seed] != UNSEEN:
            continue
        # An empty level between unconnected pieces makes a separator that costs nothing.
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
def _bisect(starts: Ints, neighbours: Ints, part: Ints, levels: Ints) -> tuple[Ints, Ints]:
    """The part's vertices, and the side of each. The separator is a thin level near the middle."""
    # The first search ends far from where it began, so the second has many thin levels.
    order = _breadth_first(starts, neighbours, _breadth_first(starts, neighbours, part, levels), levels)
    depth = levels[order[-1]] + 1
    level_sizes, separator_sizes = np.zeros(depth), np.zeros(depth)
    touches_next_level = np.zeros(len(order), np.bool_)
    for place, vertex in enumerate(order):
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            touches_next_level[place] |= levels[other] > levels[vertex]
        level_sizes[levels[vertex]] += 1
        if touches_next_level[place]:
            separator_sizes[levels[vertex]] += 1

    # The ratio cut: the separator's size over the product of the halves' sizes
    best_level, least_cost, so_far = 0, np.inf, 0.0
    for level in range(depth):
        so_far += level_sizes[level]
        cost = (separator_sizes[level] + 1) / ((so_far - separator_sizes[level]) * (len(order) - so_far) + 1e-9)
        if cost < least_cost:
            best_level, least_cost = level, cost

    sides = np.full(len(order), FIRST_HALF, np.int64)
    for place, vertex in enumerate(order):
        if levels[vertex] == best_level and touches_next_level[place]:
            sides[place] = SEPARATOR
        elif levels[vertex] > best_level:
            sides[place] = SECOND_HALF
        levels[vertex] = OUTSIDE
    return order, sides


def dissect(graph: sparse.csr_matrix) -> list[Supernode]:
    """The elimination tree of a symmetric (n, n) pattern, in postorder: children come before their parent."""
    starts, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    degrees = np.diff(starts)
    levels = np.full(len(degrees), OUTSIDE, np.int64)
    # A hub would bring all levels close together, so hubs go last.
    is_hub = degrees > 10 * degrees.mean() + 100
    supernodes = [Supernode(np.flatnonzero(is_hub), 1)]
    pending: list[Ints] = [np.flatnonzero(~is_hub).astype(np.int64)]
    while pending:
        part, halves = pending.pop(), []
        if len(part) > LEAF_SIZE:
            order, sides = _bisect(starts, neighbours, part, levels)
            first, second = order[sides == FIRST_HALF], order[sides == SECOND_HALF]
            if len(first) and len(second):
                part, halves = order[sides == SEPARATOR], [first, second]
        supernodes.append(Supernode(part[np.argsort(degrees[part], kind="stable")], len(halves)))
        pending += halves
    return supernodes[::-1]
