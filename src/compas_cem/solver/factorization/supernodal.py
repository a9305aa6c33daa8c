"""Supernodal LDL' (Ashcraft and others, 1987): columns with the same rows are eliminated together, by BLAS.

Each supernode is factorized as a dense panel, and then subtracts its share of L D L' from the later ones that it
touches. A panel keeps D on its diagonal, and L below it.
"""

from __future__ import annotations

import numba
import numpy as np
from scipy import sparse

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.analysis import Analysis, Supernodes

_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})
_part = numba.njit(inline="always")
# Indices that cannot be negative need no check for wrapping around, which lets loops be vectorized.
_index = np.uint64


@_part
def _subtract(target: Floats, at: int, source: Floats, start: int, factor: float, count: int) -> None:
    """``target[at:] -= factor * source[start:]`` for so many entries."""
    for step in range(count):
        target[_index(at + step)] -= factor * source[_index(start + step)]


@_part
def _factorize_panel(values: Floats, panel: int, width: int, height: int) -> None:
    for column in range(width):
        own = panel + column * height + column
        for earlier in range(column):
            other = panel + earlier * height + column
            factor = values[other] * values[panel + earlier * height + earlier]
            _subtract(values, own, values, other, factor, height - column)
        reciprocal = 1 / values[own]
        for row in range(1, height - column):
            values[_index(own + row)] *= reciprocal


@_kernel
def _factorize(
    supernodes: Supernodes, cells: Ints, places: Ints, entries: Floats, values: Floats, work: Floats
) -> None:
    """Write the factors of a matrix with some entries into ``values``. ``work`` is (3, room for any panel)."""
    for cell in range(len(values)):
        values[cell] = 0.0
    for entry, cell in enumerate(cells):
        values[cell] = entries[entry]
    columns, row_starts, rows, panel_starts, owners = supernodes
    of_l, of_ld, products = work[0], work[1], work[2]
    done = 0  # of the places
    for source in range(len(columns) - 1):
        top, panel = row_starts[source], panel_starts[source]
        width, height = columns[source + 1] - columns[source], row_starts[source + 1] - top
        _factorize_panel(values, panel, width, height)
        if width > 1:  # By rows, any run of them is contiguous, as BLAS needs it.
            for column in range(width):
                pivot = values[panel + column * height + column]
                for row in range(width, height):
                    entry = values[_index(panel + column * height + row)]
                    of_l[_index(row * width + column)] = entry
                    of_ld[_index(row * width + column)] = entry * pivot

        first = width
        while first < height:
            # The rows from ``first`` up to ``last`` are columns of one later supernode.
            target, last = owners[rows[top + first]], first
            while last < height and rows[top + last] < columns[target + 1]:
                last += 1
            reach, target_height = height - first, row_starts[target + 1] - row_starts[target]
            if width > 1:
                np.dot(
                    of_ld[first * width : last * width].reshape(last - first, width),
                    of_l[first * width : height * width].reshape(reach, width).T,
                    products[: (last - first) * reach].reshape(last - first, reach),
                )
            for column in range(last - first):
                into = panel_starts[target] + places[done + column] * target_height
                if width > 1:
                    for row in range(column, reach):
                        values[_index(into + places[_index(done + row)])] -= products[_index(column * reach + row)]
                else:
                    factor = values[panel + first + column] * values[panel]
                    for row in range(column, reach):
                        entry = values[_index(panel + first + row)]
                        values[_index(into + places[_index(done + row)])] -= factor * entry
            done += reach
            first = last


@_kernel
def _substitute(supernodes: Supernodes, values: Floats, x: Floats) -> None:
    """Solve L D L' x = b in place."""
    columns, row_starts, rows, panel_starts, _ = supernodes
    local = np.empty(len(x))  # x at the rows of one supernode
    for source in range(len(columns) - 1):
        top, panel = row_starts[source], panel_starts[source]
        width, height = columns[source + 1] - columns[source], row_starts[source + 1] - top
        if width == 1:
            known = x[columns[source]]
            for row in range(1, height):
                x[rows[_index(top + row)]] -= known * values[_index(panel + row)]
            continue
        for row in range(height):
            local[row] = x[rows[_index(top + row)]]
        for column in range(width):
            own = panel + column * height + column
            _subtract(local, column + 1, values, own + 1, local[column], height - column - 1)
        for row in range(height):
            x[rows[_index(top + row)]] = local[row]

    for source in range(len(columns) - 2, -1, -1):
        top, panel = row_starts[source], panel_starts[source]
        width, height = columns[source + 1] - columns[source], row_starts[source + 1] - top
        for row in range(height):
            local[row] = x[rows[_index(top + row)]]
        for column in range(width - 1, -1, -1):
            own, later = panel + column * height + column, 0.0
            for row in range(1, height - column):
                later += values[_index(own + row)] * local[_index(column + row)]
            local[column] = x[columns[source] + column] = local[column] / values[own] - later


class Supernodal:
    """The factors of the symmetric (n, n) matrix with some upper triangle."""

    def __init__(self, upper: sparse.csc_matrix, analysis: Analysis) -> None:
        self._analysis = analysis
        columns, row_starts, _, panel_starts, _ = analysis.supernodes
        self._values = np.empty(panel_starts[-1])
        self._work = np.empty((3, np.diff(columns).max() * np.diff(row_starts).max()))
        self.update(upper)

    def update(self, upper: sparse.csc_matrix) -> None:
        """Factorize other values in the same pattern."""
        _, supernodes, cells, places = self._analysis
        _factorize(supernodes, cells, places, np.asarray(upper.data, float), self._values, self._work)

    def pivots(self) -> Floats:
        """(n,) the diagonal of D, in the order of elimination."""
        columns, row_starts, _, panel_starts, owners = self._analysis.supernodes
        within = np.arange(len(owners)) - columns[owners]
        return self._values[panel_starts[owners] + within * (np.diff(row_starts)[owners] + 1)]

    def solve(self, right: Floats) -> Floats:
        """(n,) the solution for an (n,) right-hand side."""
        order = self._analysis.order
        x, solution = right.take(order), np.empty(len(order))
        _substitute(self._analysis.supernodes, self._values, x)
        solution[order] = x
        return solution
