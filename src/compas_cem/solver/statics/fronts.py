"""The order of elimination, by nested dissection (George, 1973), and the small dense matrices that it leads to.

The matrices in question have some rows for each of a truss's m bars, and a column for each of its d degrees of
freedom. ``factorization`` does the like for the solvers, but with numba and SciPy, which a host lacks.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.statics.truss import Truss

_LEAF_SIZE = 20  # A part of so few nodes is not cut.

Nodes = list[int]


class Front(NamedTuple):
    """A dense matrix of f columns, in which the first p are eliminated and the others are passed on to its parent."""

    columns: Ints  # (f,) the degree of freedom of each
    pivots: int  # p
    bars: Ints  # (b,) those whose rows enter here
    places: Ints  # (b, 6) the column of each entry in those rows; f where there is no degree of freedom
    children: list[Ints]  # for each child, the latest first, the columns that it passes on

    def rows_of_bars(self, matrix: Floats) -> Floats:
        """(b * k, f) its rows of an (m, k, 6) matrix."""
        rows = np.zeros((len(self.bars), matrix.shape[1], len(self.columns) + 1))
        np.put_along_axis(rows, self.places[:, None, :], matrix[self.bars], axis=2)
        return rows.reshape(-1, rows.shape[2])[:, :-1]

    def rows_of_children(self, waiting: list[Floats]) -> list[Floats]:
        """Take the rows that its children have passed on off the end of a list, and spread them to f columns."""
        spread = []
        for places in self.children:
            rows = waiting.pop()
            spread.append(np.zeros((len(rows), len(self.columns))))
            spread[-1][:, places] = rows
        return spread


def fronts_of(truss: Truss) -> list[Front]:
    """All fronts, with children before their parent."""
    tree = _dissect(truss)
    size, nodes = truss.freedoms, [node for part, _ in tree for node in part]
    numbers = np.full(truss.can_move.shape, size)
    numbers[truss.can_move] = np.arange(size)
    order = numbers[nodes][truss.can_move[nodes]]

    # A bar enters where the first of its degrees of freedom is eliminated. Each is named by its turn from here on.
    turns = np.append(np.argsort(order), size)[np.hstack([numbers[truss.tails], numbers[truss.heads]])]
    by_turn = np.argsort(turns.min(axis=1), kind="stable")
    starts = np.searchsorted(turns.min(axis=1)[by_turn], np.arange(size + 1))

    fronts, first = [], 0
    passed_on: list[Ints] = []
    for part, children in tree:
        pivots = int(truss.can_move[part].sum())
        bars = by_turn[starts[first] : starts[first + pivots]]
        inherited = [passed_on.pop() for _ in range(children)]
        own = np.arange(first, first + pivots)
        columns = np.unique(np.concatenate([own, turns[bars].ravel(), *inherited, [size]]))[:-1]
        places: list[Ints] = [columns.searchsorted(each) for each in inherited]
        fronts.append(Front(order[columns], pivots, bars, columns.searchsorted(turns[bars]), places))
        passed_on.append(columns[pivots:])
        first += pivots
    return fronts


def entries_in(fronts: list[Front]) -> int:
    """About how many numbers a factorization holds at once: its factor, and the copies of its largest front."""
    largest = max((4 * len(front.bars) + 3 * len(front.columns)) * len(front.columns) for front in fronts)
    return 2 * largest + sum(front.pivots * len(front.columns) for front in fronts)


def _dissect(truss: Truss) -> list[tuple[Nodes, int]]:
    """The nodes that can move, as separators and leaves. Each has its number of children, and comes after them."""
    neighbours: list[Nodes] = [[] for _ in truss.xyz]
    for tail, head in zip(truss.tails.tolist(), truss.heads.tolist()):
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    # A hub would bring all levels close together, so hubs go last.
    degrees, moves = np.array(list(map(len, neighbours))), truss.can_move.any(axis=1)
    is_hub = degrees > 10 * degrees.mean() + 100
    tree = [(np.flatnonzero(moves & is_hub).tolist(), 1)]
    pending = [np.flatnonzero(moves & ~is_hub).tolist()]
    while pending:
        part = pending.pop()
        separator, halves = _bisect(neighbours, part) if len(part) > _LEAF_SIZE else (part, [])
        tree.append((separator, len(halves)))
        pending += halves
    return tree[::-1]


def _bisect(neighbours: list[Nodes], part: Nodes) -> tuple[Nodes, list[Nodes]]:
    """A small separator and the two halves that it leaves; or the whole part, if there is none."""
    # The first search ends far from where it began, so the second has many thin levels.
    levels = _levels(neighbours, reversed(_levels(neighbours, part)))
    nodes, depths = np.array(list(levels)), np.array(list(levels.values()))
    leads_on = np.array([any(levels.get(other, 0) > depth for other in neighbours[v]) for v, depth in levels.items()])

    # The ratio cut: the separator's size over the product of the halves' sizes
    separators, so_far = np.bincount(depths, leads_on), np.cumsum(np.bincount(depths))
    products = (so_far - separators) * (len(part) - so_far)
    best = np.argmax(products / (separators + 1))
    if not products[best]:
        return part, []
    is_separator = leads_on & (depths == best)
    halves = nodes[(depths <= best) & ~is_separator], nodes[depths > best]
    return nodes[is_separator].tolist(), [half.tolist() for half in halves]


def _levels(neighbours: list[Nodes], part: Iterable[int]) -> dict[int, int]:
    """The level of each node in a breadth-first search of a part, in that order. Its pieces follow each other."""
    seeds = list(part)
    unseen, levels, depth = set(seeds), {}, 0
    for seed in seeds:
        level = {seed} & unseen
        while level:
            unseen -= level
            levels.update(dict.fromkeys(level, depth))
            level = {other for node in level for other in neighbours[node] if other in unseen}
            depth += 1
    return levels
