"""Multifrontal LDL' (Duff and Reid, 1983): each supernode is eliminated in a small dense matrix, by BLAS.

A frontal matrix has a row for each of its supernode's own unknowns, and then one for each later unknown that those
touch. Only its upper triangle is used. Elimination leaves rows of D L' in the former, and an update matrix for the
parent in the latter.
"""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.dissection import dissect

MOST_UNBLOCKED_ROWS = 160  # A smaller front is mostly zeros, which a plain loop skips.
PIVOT_BLOCK, UPDATE_BLOCK = 48, 128  # rows
_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})


class Front(NamedTuple):
    """How to assemble one frontal matrix of f rows."""

    indices: Ints  # (f,) the unknown of each row, in the order of elimination
    pivots: int  # how many of those are its own
    entries: Ints  # (e,) the stored entries of the sparse matrix that it takes
    cells: Ints  # (e,) and their flat places in it
    children: list[Ints]  # for each child, the latest first, the rows that its update matrix adds to


@_kernel
def _extend_add(front: Floats, child: Floats, places: Ints) -> None:
    """Add the update matrix in a child's last rows to some places of a front."""
    pivots = len(child) - len(places)
    for row in range(len(places)):
        target, source = front[places[row]], child[pivots + row, pivots:]
        for column in range(row, len(places)):
            target[places[column]] += source[column]


@_kernel
def _eliminate_rows(front: Floats, first: int, last: int, reach: int) -> None:
    """Apply the pivots from ``first`` up to ``last`` to the rows before ``reach``."""
    for pivot in range(first, last):
        for row in range(pivot + 1, reach):
            if front[pivot, row] != 0:
                factor = front[pivot, row] / front[pivot, pivot]
                target, source = front[row, row:], front[pivot, row:]
                for column in range(len(target)):
                    target[column] -= factor * source[column]


def _eliminate(front: Floats, pivots: int) -> None:
    """Eliminate the first rows of an (f, f) front, in place."""
    size = len(front)
    if size <= MOST_UNBLOCKED_ROWS:
        _eliminate_rows(front, 0, pivots, size)
        return
    for first in range(0, pivots, PIVOT_BLOCK):
        last = min(first + PIVOT_BLOCK, pivots)
        _eliminate_rows(front, first, last, last)
        multipliers = front[first:last, last:pivots].T / front.diagonal()[first:last]
        front[last:pivots, last:] -= multipliers @ front[first:last, last:]
    multipliers = front[:pivots].T / front.diagonal()[:pivots]
    for top in range(pivots, size, UPDATE_BLOCK):
        front[top : top + UPDATE_BLOCK, top:] -= multipliers[top : top + UPDATE_BLOCK] @ front[:pivots, top:]


@_kernel
def _substitute(rows: Floats, indices: Ints, x: Floats, forward: bool) -> None:
    """Forward or back substitution with the (pivots, f) rows of one front, on the (n,) ``x`` in place."""
    local = np.empty(len(indices))
    for place in range(len(indices)):
        local[place] = x[indices[place]]
    for step in range(len(rows)):
        pivot = step if forward else len(rows) - 1 - step
        row, later = rows[pivot, pivot + 1 :], local[pivot + 1 :]
        if forward:
            factor = local[pivot] / rows[pivot, pivot]
            for column in range(len(row)):
                later[column] -= factor * row[column]
        else:
            known = 0.0
            for column in range(len(row)):
                known += row[column] * later[column]
            local[pivot] = (local[pivot] - known) / rows[pivot, pivot]
    for place in range(len(indices)):
        x[indices[place]] = local[place]


def _analyse(upper: sparse.csc_matrix) -> tuple[Ints, list[Front]]:
    """The symbolic phase: the (n,) order of elimination, and the fronts in postorder."""
    size = len(upper.indptr) - 1
    rows, columns = upper.indices, np.repeat(np.arange(size), np.diff(upper.indptr))
    pattern = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    supernodes = dissect(sparse.csr_matrix(pattern + pattern.T))
    order = np.concatenate([supernode.vertices for supernode in supernodes])

    # The upper triangle of the permuted matrix, by rows
    place = np.argsort(order)
    rows, columns = np.minimum(place[rows], place[columns]), np.maximum(place[rows], place[columns])
    by_row = np.argsort(rows, kind="stable")
    row_starts = np.searchsorted(rows[by_row], np.arange(size + 1))

    fronts, first = [], 0
    updates: list[Ints] = []  # the unknowns of each update matrix that waits for its parent
    for vertices, children in supernodes:
        last = first + len(vertices)
        entries = by_row[row_starts[first] : row_starts[last]]
        inherited = [updates.pop() for _ in range(children)]
        indices = np.unique(np.concatenate([np.arange(first, last), columns[entries], *inherited])).astype(np.int64)
        cells = (rows[entries] - first) * len(indices) + indices.searchsorted(columns[entries])
        fronts.append(Front(indices, len(vertices), entries, cells, [indices.searchsorted(each) for each in inherited]))
        updates.append(indices[len(vertices) :])
        first = last
    return order, fronts


class Multifrontal:
    """The factors of the symmetric (n, n) matrix with some upper triangle."""

    def __init__(self, upper: sparse.csc_matrix) -> None:
        self._order, self._fronts = _analyse(upper)
        self._rows = [np.empty((front.pivots, len(front.indices))) for front in self._fronts]
        self.update(upper)

    def update(self, upper: sparse.csc_matrix) -> None:
        """Factorize other values in the same pattern."""
        waiting = []
        for (indices, pivots, entries, cells, children), rows in zip(self._fronts, self._rows):
            front = np.zeros((len(indices), len(indices)))
            front.put(cells, upper.data.take(entries))
            for places in children:
                _extend_add(front, waiting.pop(), places)
            _eliminate(front, pivots)
            rows[:] = front[:pivots]
            waiting.append(front)

    def pivots(self) -> Floats:
        """(n,) the diagonal of D, in the order of elimination."""
        return np.concatenate([rows.diagonal() for rows in self._rows])

    def solve(self, right: Floats) -> Floats:
        """(n,) the solution for an (n,) right-hand side."""
        x = right[self._order]
        steps = list(zip(self._rows, self._fronts))
        for rows, front in steps:
            _substitute(rows, front.indices, x, True)
        for rows, front in reversed(steps):
            _substitute(rows, front.indices, x, False)
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution
