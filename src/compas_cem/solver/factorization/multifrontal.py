"""Multifrontal LDL': each group of a nested dissection is eliminated in a small dense matrix, at the speed of BLAS."""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse

from compas_cem.solver.factorization.dissection import dissect

PANEL, STRIP, SMALL = 48, 128, 160
_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})


class Front(NamedTuple):
    indices: np.ndarray  # its own unknowns, then the later ones that they touch
    own: int
    entries: np.ndarray  # which of the matrix's entries it takes
    cells: np.ndarray  # and where they go
    children: list[np.ndarray]  # for each child, latest first, where what it leaves over goes


@_kernel
def _extend_add(front: np.ndarray, child: np.ndarray, places: np.ndarray) -> None:
    skipped = len(child) - len(places)
    for row in range(len(places)):
        target, source = front[places[row]], child[skipped + row, skipped:]
        for column in range(row, len(places)):
            target[places[column]] += source[column]


@_kernel
def _eliminate_rows(front: np.ndarray, first: int, last: int, reach: int) -> None:
    """Pivots ``first`` to ``last``, applied to the rows before ``reach``. Small fronts are mostly zeros."""
    for pivot in range(first, last):
        for row in range(pivot + 1, reach):
            if front[pivot, row] != 0:
                factor, target, source = front[pivot, row] / front[pivot, pivot], front[row, row:], front[pivot, row:]
                for column in range(len(target)):
                    target[column] -= factor * source[column]


def _eliminate(front: np.ndarray, own: int) -> None:
    """In the upper triangle, in place."""
    size = len(front)
    if size <= SMALL:
        _eliminate_rows(front, 0, own, size)
        return
    for first in range(0, own, PANEL):
        last = min(first + PANEL, own)
        _eliminate_rows(front, first, last, last)
        front[last:own, last:] -= (front[first:last, last:own].T / front.diagonal()[first:last]) @ front[
            first:last, last:
        ]
    scaled = front[:own].T / front.diagonal()[:own]
    for top in range(own, size, STRIP):
        front[top : top + STRIP, top:] -= scaled[top : top + STRIP] @ front[:own, top:]


@_kernel
def _substitute(rows: np.ndarray, indices: np.ndarray, x: np.ndarray, forward: bool) -> None:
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


class Multifrontal:
    def __init__(self, upper: sparse.csc_matrix) -> None:
        size = len(upper.indptr) - 1
        rows, columns = upper.indices, np.repeat(np.arange(size), np.diff(upper.indptr))
        pattern = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(size, size))
        groups = dissect(sparse.csr_matrix(pattern + pattern.T))
        self._order = np.concatenate([group for group, _ in groups])
        place = np.argsort(self._order)
        rows, columns = np.minimum(place[rows], place[columns]), np.maximum(place[rows], place[columns])
        by_row = np.argsort(rows, kind="stable")
        row_starts = np.searchsorted(rows[by_row], np.arange(size + 1))

        self._fronts: list[Front] = []
        first, left_over = 0, []
        for group, children in groups:
            last = first + len(group)
            entries, inherited = (
                by_row[row_starts[first] : row_starts[last]],
                [left_over.pop() for _ in range(children)],
            )
            indices = np.unique(np.concatenate([np.arange(first, last), columns[entries], *inherited])).astype(np.int64)
            cells = (rows[entries] - first) * len(indices) + indices.searchsorted(columns[entries])
            self._fronts.append(Front(indices, len(group), entries, cells, list(map(indices.searchsorted, inherited))))
            left_over.append(indices[len(group) :])
            first = last
        self._rows = [np.empty((front.own, len(front.indices))) for front in self._fronts]
        self.update(upper)

    def update(self, upper: sparse.csc_matrix) -> None:
        waiting = []
        for (indices, own, entries, cells, children), rows in zip(self._fronts, self._rows):
            front = np.zeros((len(indices), len(indices)))
            front.put(cells, upper.data.take(entries))
            for places in children:
                _extend_add(front, waiting.pop(), places)
            _eliminate(front, own)
            rows[:] = front[:own]
            waiting.append(front)

    def solve(self, right: np.ndarray) -> np.ndarray:
        x, steps = right[self._order], list(zip(self._rows, self._fronts))
        for forward in (True, False):
            for rows, front in steps if forward else reversed(steps):
                _substitute(rows, front.indices, x, forward)
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution
