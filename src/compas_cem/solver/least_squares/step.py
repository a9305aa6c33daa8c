"""One damped Gauss-Newton step within bounds, by sparse LDL' factorization.

The step d minimizes  |A d + b|^2 / relaxation + damping * d^2,  row by row and column by column. A row with no
relaxation is an equation, and holds exactly. The normal equations are never formed, so the KKT system is as sparse
as the structure:

    [ damping      A'      ] [ d ]   [  0 ]
    [    A    -relaxation  ] [ y ] = [ -b ]
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.factorization.factors import Factors, factorize

# LDL' without pivoting is accurate while damping times relaxation stays above this. So the matrix that is factorized
# is regularized, and iterative refinement takes the regularization out again.
STABILITY = 1e-13
LEAST_REGULARIZATION, MOST_REGULARIZATION = 1e-12, 1e-3
MOST_REFINEMENTS = 4
MOST_EXCHANGES = 25
EXCHANGES_WITHOUT_PROGRESS = 3
ON_LOWER, FREE, ON_UPPER = -1, 0, 1


class StepSolver:
    """For matrices A of one pattern, (rows, columns). It remembers their ordering, and the last step's active set."""

    def __init__(self, pattern: sparse.csr_matrix, bounded: int) -> None:
        """The first ``bounded`` entries of a step have bounds."""
        # A's compressed rows are the compressed columns of the upper triangle, once each has a diagonal entry.
        height, width = pattern.shape  # pyright: ignore[reportGeneralTypeIssues]
        pointers = np.concatenate([np.arange(width), width + pattern.indptr + np.arange(height + 1)])
        self._diagonal = pointers[1:] - 1
        self._off_diagonal = np.ones(pointers[-1], bool)
        self._off_diagonal[self._diagonal] = False
        indices = np.empty(pointers[-1], np.int32)
        indices[self._diagonal] = np.arange(width + height)
        indices[self._off_diagonal] = pattern.indices
        self._upper = sparse.csc_matrix((np.ones(len(indices)), indices, pointers), shape=(width + height,) * 2)
        self._factors: Factors | None = None
        self.multipliers: Floats = np.zeros(height)  # y of the last step
        self._active_set: Ints = np.full(bounded, FREE)

    def set_model(self, matrix: sparse.csr_matrix, damping: Floats, relaxation: Floats) -> None:
        """Take A, with a damping for each of its columns and a relaxation for each of its rows."""
        self._matrix, self._transposed = matrix, matrix.T
        self._damping, self._relaxation = damping, relaxation
        self._factorized_for: Bools | None = None

    def __call__(self, b: Floats, lower: Floats, upper: Floats) -> Floats:
        """(columns,) the step for (rows,) b, by block principal pivoting (Judice and Pires, 1994)."""
        bounded = len(lower)
        active = self._active_set.copy()
        active[(active == ON_LOWER) & (lower <= -1e-9) | (active == ON_UPPER) & (upper >= 1e-9)] = FREE
        fewest, patience = bounded + 1, EXCHANGES_WITHOUT_PROGRESS
        step = np.zeros(0)
        for _ in range(MOST_EXCHANGES):
            on_bounds = np.where(active == ON_LOWER, lower, np.where(active == ON_UPPER, upper, 0.0))
            step, gradient = self._solve(b, active != FREE, on_bounds)

            # Primal infeasible entries join the active set, and those whose multiplier has the wrong sign leave it.
            wanted = active.copy()
            wanted[(active == FREE) & (step[:bounded] > upper)] = ON_UPPER
            wanted[(active == FREE) & (step[:bounded] < lower)] = ON_LOWER
            wanted[(active * gradient[:bounded] > 0) & (lower < upper)] = FREE
            exchanges = np.flatnonzero(wanted != active)
            if not len(exchanges):
                break

            if len(exchanges) < fewest:
                fewest, patience = len(exchanges), EXCHANGES_WITHOUT_PROGRESS
            else:
                patience -= 1
            if patience < 0:  # Exchanging all at once can cycle. An active set that only grows cannot.
                joining = exchanges[active[exchanges] == FREE]
                exchanges = joining if len(joining) else exchanges[-1:]
            active[exchanges] = wanted[exchanges]
        self._active_set = active
        step[:bounded] = np.clip(step[:bounded], lower, upper)
        return step

    def _solve(self, b: Floats, is_active: Bools, on_bounds: Floats) -> tuple[Floats, Floats]:
        """The step whose active entries are on their bounds, and the model's gradient there. Each is (columns,)."""
        width = len(self._damping)
        unbounded = width - len(is_active)
        is_free = np.concatenate([~is_active, np.ones(unbounded, bool)])
        factors = self._factors_for(is_free)
        step = np.concatenate([on_bounds, np.zeros(unbounded)])
        y, gradient = np.zeros(len(b)), np.zeros(width)
        first_size = None
        for _ in range(1 + MOST_REFINEMENTS):
            residual = np.concatenate([-gradient * is_free, self._relaxation * y - b - self._matrix @ step])
            size = np.abs(residual).max()
            first_size = first_size or size
            if size <= 1e-11 * first_size:
                break
            correction = factors.solve(residual)
            step += correction[:width]
            y += correction[width:]
            gradient = self._damping * step + self._transposed @ y
        self.multipliers = y
        return step, gradient

    def _factors_for(self, is_free: Bools) -> Factors:
        """The column of an active entry becomes one of the identity, which keeps the pattern."""
        if self._factors is not None and self._factorized_for is not None and (self._factorized_for == is_free).all():
            return self._factors
        regularization = min(max(STABILITY / self._damping.min(), LEAST_REGULARIZATION), MOST_REGULARIZATION)
        diagonal = np.where(is_free, self._damping, 1.0), -np.maximum(self._relaxation, regularization)
        self._upper.data[self._off_diagonal] = self._matrix.data * is_free[self._matrix.indices]
        self._upper.data[self._diagonal] = np.concatenate(diagonal)
        if self._factors is None:
            self._factors = factorize(self._upper)
        else:
            self._factors.update(self._upper)
        self._factorized_for = is_free
        return self._factors
