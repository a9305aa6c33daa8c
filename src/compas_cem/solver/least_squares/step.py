"""One damped Gauss-Newton step within bounds, by sparse LDL' factorization.

The step d minimizes  |A d + b|^2 / relaxation + damping * d^2,  row by row and column by column. A row with no
relaxation is an equation, and holds exactly. The normal equations are never formed, so the KKT system is as sparse
as the structure:

    [ damping      A'      ] [ d ]   [  0 ]
    [    A    -relaxation  ] [ y ] = [ -b ]
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numba
import numpy as np
from scipy import sparse

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.factorization.factors import Factors, factorize, goes_by_groups
from compas_cem.solver.least_squares import active_set

LEAST_REGULARIZATION, MOST_REGULARIZATION = 1e-12, 1e-3
MOST_REFINEMENTS = 4
MOST_EXCHANGES = 25
EXCHANGES_WITHOUT_PROGRESS = 3

CompressedRows = tuple[Floats, Ints, Ints]  # entries, their columns, and where each row begins


class Accuracy(NamedTuple):
    """LDL' without pivoting is accurate while damping times relaxation stays above some ``stability``.

    So the matrix that is factorized is regularized, and iterative refinement takes that out again, to a ``tolerance``.
    """

    stability: float
    tolerance: float


# The second is for steps that are cut short anyway. It mostly needs no refinement, but an order that goes by nodes.
EXACT, ROUGH = Accuracy(1e-13, 1e-11), Accuracy(1e-16, 1e-6)


@numba.njit(cache=True, nogil=True)
def _left_over(
    matrix: CompressedRows, diagonal: Floats, is_free: Bools, b: Floats, unknowns: Floats
) -> tuple[Floats, Floats, float]:
    """For d and y in one vector: what the KKT system has left, the model's gradient, and the largest of the former."""
    entries, columns, pointers = matrix
    width = len(is_free)
    left, gradient = np.empty(len(unknowns)), np.empty(width)
    for column in range(width):
        gradient[column] = diagonal[column] * unknowns[column]
    for row in range(len(b)):
        y = unknowns[width + row]
        total = b[row] + diagonal[width + row] * y
        for entry in range(np.uint64(pointers[row]), np.uint64(pointers[row + 1])):
            column = np.uint32(columns[entry])
            total += entries[entry] * unknowns[column]
            gradient[column] += entries[entry] * y
        left[width + row] = -total
    for column in range(width):
        left[column] = -gradient[column] if is_free[column] else 0.0
    largest = 0.0
    for value in left:
        largest = max(largest, abs(value))
    return left, gradient, largest


@numba.njit(cache=True, nogil=True)
def _product(matrix: CompressedRows, vector: Floats) -> Floats:
    entries, columns, pointers = matrix
    product = np.zeros(len(pointers) - 1)
    for row in range(len(product)):
        for entry in range(np.uint64(pointers[row]), np.uint64(pointers[row + 1])):
            product[row] += entries[entry] * vector[np.uint32(columns[entry])]
    return product


class StepSolver:
    """For matrices A of one pattern, (rows, columns). It remembers their ordering, and the last step's active set."""

    def __init__(
        self, pattern: sparse.csr_matrix, bounded: int, groups: Ints | None = None, accuracy: Accuracy = EXACT
    ) -> None:
        """The first ``bounded`` entries of a step have bounds. ``groups`` has that of each column, then row."""
        self._groups = groups
        self._accuracy = accuracy if goes_by_groups(groups) else accuracy._replace(stability=EXACT.stability)
        # A's compressed rows are the compressed columns of the upper triangle, once each has a diagonal entry.
        height, width = pattern.shape  # pyright: ignore[reportGeneralTypeIssues]
        pointers = np.concatenate([np.arange(width), width + pattern.indptr + np.arange(height + 1)])
        self._diagonal = pointers[1:] - 1
        self._off_diagonal = np.delete(np.arange(pointers[-1]), self._diagonal)
        indices = np.empty(pointers[-1], np.int32)
        indices[self._diagonal] = np.arange(width + height)
        indices[self._off_diagonal] = pattern.indices
        self._upper = sparse.csc_matrix((np.ones(len(indices)), indices, pointers), shape=(width + height,) * 2)
        self._factors: Factors | None = None
        self.multipliers: Floats = np.zeros(height)  # y of the last step
        self._active_set: Ints = np.full(bounded, active_set.FREE)
        self._all_free = np.ones(width, bool)

    def set_model(self, matrix: sparse.csr_matrix, damping: Floats, relaxation: Floats) -> None:
        """Take A, with a damping for each of its columns and a relaxation for each of its rows."""
        self._matrix = cast(CompressedRows, (matrix.data, matrix.indices, matrix.indptr))
        self._damping, self._relaxation = damping, relaxation
        self._exact_diagonal = np.concatenate([damping, -relaxation])
        self._factorized_for: bytes | None = None  # the mask of the free entries

    def change_by(self, step: Floats) -> Floats:
        """(rows,) A d. On a small model, SciPy's own product spends most of its time on checks."""
        return _product(self._matrix, step)

    def __call__(self, b: Floats, lower: Floats, upper: Floats) -> Floats:
        """(columns,) the step for (rows,) b, by block principal pivoting (Judice and Pires, 1994)."""
        bounded = len(lower)
        if not bounded:
            return self._solve(b, self._all_free, lower)[0]
        active = active_set.still_active(self._active_set, lower, upper)
        fewest, patience = bounded + 1, EXCHANGES_WITHOUT_PROGRESS
        step = np.zeros(0)
        for _ in range(MOST_EXCHANGES):
            step, gradient = self._solve(b, *active_set.held_by(active, lower, upper, len(self._damping)))
            wanted, exchanges = active_set.exchanged(active, step, gradient, lower, upper)
            if not exchanges:
                break
            if exchanges < fewest:
                fewest, patience = exchanges, EXCHANGES_WITHOUT_PROGRESS
            else:
                patience -= 1
            active = wanted if patience >= 0 else active_set.grown(active, wanted)
        self._active_set = active
        step[:bounded] = np.minimum(np.maximum(step[:bounded], lower), upper)
        return step

    def _solve(self, b: Floats, is_free: Bools, on_bounds: Floats) -> tuple[Floats, Floats]:
        """The step whose other entries are on their bounds, and the model's gradient there. Each is (columns,)."""
        width, factors = len(is_free), self._factors_for(is_free)
        unknowns = np.zeros(width + len(b))
        unknowns[: len(on_bounds)] = on_bounds
        left, gradient, first_size = _left_over(self._matrix, self._exact_diagonal, is_free, b, unknowns)
        for _ in range(1 + MOST_REFINEMENTS):
            unknowns += factors.solve(left)
            left, gradient, size = _left_over(self._matrix, self._exact_diagonal, is_free, b, unknowns)
            if size <= self._accuracy.tolerance * first_size:
                break
        self.multipliers = unknowns[width:]
        return unknowns[:width], gradient

    def _factors_for(self, is_free: Bools) -> Factors:
        """The column of an active entry becomes one of the identity, which keeps the pattern."""
        if self._factors is not None and self._factorized_for == is_free.tobytes():
            return self._factors
        needed = self._accuracy.stability / self._damping.min()
        regularization = min(max(needed, LEAST_REGULARIZATION), MOST_REGULARIZATION)
        (entries, columns, _), damping = self._matrix, self._damping
        if not is_free.all():
            entries, damping = entries * is_free.take(columns), np.where(is_free, damping, 1.0)
        self._upper.data[self._off_diagonal] = entries
        self._upper.data[self._diagonal] = np.concatenate([damping, np.minimum(-self._relaxation, -regularization)])
        if self._factors is None:
            self._factors = factorize(self._upper, self._groups)
        else:
            self._factors.update(self._upper)
        self._factorized_for = is_free.tobytes()
        return self._factors
