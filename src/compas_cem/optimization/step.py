"""One damped Gauss-Newton step within bounds, by sparse LDL' factorization.

The step d minimizes  |A d + b|^2 / compliance + damping * d^2,  row by row and column by column. A row without
compliance is an equation, and holds exactly. Nothing is multiplied out, so the system is as sparse as the structure:

    [ damping      A'      ] [ d ]   [  0 ]
    [    A    -compliance  ] [ y ] = [ -b ]
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from compas_cem.solver.factorization import factorize

# LDL' without pivoting is accurate while damping times compliance stays well above round-off.
STABILITY = 1e-13
MOST_REFINEMENTS = 4
MOST_EXCHANGES = 25


class StepSolver:
    """For matrices of one pattern. It remembers its ordering, and which bounds held in the last step."""

    def __init__(self, pattern: sparse.csr_matrix, bounded: int) -> None:
        height, width = pattern.shape  # pyright: ignore[reportGeneralTypeIssues]
        pointers = np.concatenate([np.arange(width), width + pattern.indptr + np.arange(height + 1)])
        self._diagonal = pointers[1:] - 1
        self._off_diagonal = np.ones(pointers[-1], bool)
        self._off_diagonal[self._diagonal] = False
        indices = np.empty(pointers[-1], np.int32)
        indices[self._diagonal], indices[self._off_diagonal] = np.arange(width + height), pattern.indices
        self._upper = sparse.csc_matrix((np.ones(len(indices)), indices, pointers), shape=(width + height,) * 2)
        self._factors: Any = None
        self._held = np.zeros(bounded, int)  # -1 on the lower bound, 1 on the upper

    def set_model(self, matrix: sparse.csr_matrix, damping: np.ndarray, compliance: np.ndarray) -> None:
        self._matrix, self._transposed = matrix, matrix.T
        self._damping, self._compliance = damping, compliance
        self._factored_for: np.ndarray | None = None

    def __call__(self, b: np.ndarray, low: np.ndarray, up: np.ndarray) -> np.ndarray:
        """The step, with its first entries within bounds: block principal pivoting (Judice and Pires, 1994)."""
        count = len(low)
        held = np.where(self._held < 0, -1 * (low > -1e-9), self._held * (up < 1e-9))
        fewest, patience, step = count + 1, 3, np.zeros(0)
        for _ in range(MOST_EXCHANGES):
            step, slope = self._solve(b, held != 0, np.where(held < 0, low, np.where(held > 0, up, 0.0)))
            wanted = np.where(step[:count] < low, -1, np.where(step[:count] > up, 1, 0))
            wanted = np.where(held == 0, wanted, np.where((held * slope[:count] > 0) & (low < up), 0, held))
            changes = np.flatnonzero(wanted != held)
            if not len(changes):
                break
            fewest, patience = (len(changes), 3) if len(changes) < fewest else (fewest, patience - 1)
            if patience < 0:  # Exchanging all at once can cycle. Holding more and more cannot.
                changes = changes[held[changes] == 0] if (held[changes] == 0).any() else changes[-1:]
            held[changes] = wanted[changes]
        self._held = held
        step[:count] = np.clip(step[:count], low, up)
        return step

    def _solve(self, b: np.ndarray, is_held: np.ndarray, held_steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The step with some entries held, and the model's slope there."""
        width = len(self._damping)
        is_free = np.concatenate([~is_held, np.ones(width - len(is_held), bool)])
        if self._factored_for is None or (self._factored_for != is_free).any():
            self._factor(is_free)
        step, y = np.concatenate([held_steps, np.zeros(width - len(is_held))]), np.zeros(len(b))
        slope, first = np.zeros(width), None
        for _ in range(1 + MOST_REFINEMENTS):
            left = np.concatenate([-slope * is_free, self._compliance * y - b - self._matrix @ step])
            size = np.abs(left).max()
            first = first or size
            if size <= 1e-11 * first:
                break
            correction = self._factors.solve(left)
            step += correction[:width]
            y += correction[width:]
            slope = self._damping * step + self._transposed @ y
        return step, slope

    def _factor(self, is_free: np.ndarray) -> None:
        compliance = np.maximum(self._compliance, min(max(STABILITY / self._damping.min(), 1e-12), 1e-3))
        self._upper.data[self._off_diagonal] = self._matrix.data * is_free[self._matrix.indices]
        self._upper.data[self._diagonal] = np.concatenate([np.where(is_free, self._damping, 1.0), -compliance])
        if self._factors is None:
            self._factors = factorize(self._upper)
        else:
            self._factors.update(self._upper)
        self._factored_for = is_free
