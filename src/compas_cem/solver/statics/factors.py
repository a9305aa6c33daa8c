"""Multifrontal orthogonal factorizations of a matrix B of d columns, which has k rows for each of m bars: (m, k, 6).

Neither forms B'B, in which singular values below 1e-8 would be lost. A slender truss has those.
"""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.statics.fronts import Front

_PANEL = 48  # rows. NumPy has no triangular solve, and its general one is cheap only for so few.


class DampedFactor:
    """The triangular R with R'R = B'B + damping^2 I, from the QR factorization of B with damping * I below it."""

    def __init__(self, fronts: list[Front], matrix: Floats, damping: float) -> None:
        # Some rows of R: the columns of their pivots and their later columns, and the entries in each of those
        self._panels: list[tuple[Ints, Ints, Floats, Floats]] = []
        waiting: list[Floats] = []
        for front in fronts:
            columns, pivots = front.columns, front.pivots
            damped = damping * np.eye(pivots, len(columns))
            upper = _triangle([front.rows_of_bars(matrix), *front.rows_of_children(waiting), damped])
            waiting.append(upper[pivots:, pivots:].copy())
            for first in range(0, pivots, _PANEL):
                last = min(first + _PANEL, pivots)
                own, later = upper[first:last, first:last].copy(), upper[first:last, last:].copy()
                self._panels.append((columns[first:last], columns[last:], own, later))

    def solve(self, right: Floats) -> Floats:
        """The x with R'R x = right. Both are (d,), or (d, j) for several."""
        x = right.copy()
        for pivots, others, own, later in self._panels:
            x[pivots] = solved = np.linalg.solve(own.T, x[pivots])
            x[others] -= later.T @ solved
        for pivots, others, own, later in reversed(self._panels):
            x[pivots] = np.linalg.solve(own, x[pivots] - later @ x[others])
        return x


def count_above(fronts: list[Front], matrix: Floats, tolerance: float) -> int:
    """How many singular values exceed a tolerance.

    By Sylvester's law of inertia, as many as B'B - tolerance^2 I has positive pivots. Each front keeps that quadratic
    form as |G x|^2 - |N x|^2, with G and N triangular. In the variables y = N11 x1 + N12 x2, the block of its pivots is
    W'W - I, where W = G11 / N11. So each singular value s of W gives a pivot s^2 - 1, and eliminating it leaves one
    row with the weight 1 / (1 - s^2).
    """
    count = 0
    positives: list[Floats] = []
    negatives: list[Floats] = []
    for front in fronts:
        p, identity = front.pivots, np.eye(front.pivots, len(front.columns))
        g = _triangle([front.rows_of_bars(matrix), *front.rows_of_children(positives)], least_rows=p)
        n = _triangle([*front.rows_of_children(negatives), tolerance * identity])
        left, values, right = np.linalg.svd(np.linalg.solve(n[:p, :p].T, g[:p, :p].T).T)
        rows = left.T @ g[:p, p:] - values[:, None] * (right @ n[:p, p:])
        rows /= np.sqrt(np.maximum(np.abs(1 - values**2), np.finfo(float).eps))[:, None]
        is_above = values > 1
        positives.append(np.vstack([g[p:, p:], rows[~is_above]]))
        negatives.append(np.vstack([n[p:, p:], rows[is_above]]))
        count += int(is_above.sum())
    return count


def _triangle(blocks: list[Floats], least_rows: int = 0) -> Floats:
    """(at most f, f) the R of some blocks of rows, each of f columns."""
    missing = max(least_rows - sum(map(len, blocks)), 0)
    rows = np.vstack([*blocks, np.zeros((missing, blocks[0].shape[1]))])
    return np.asarray(np.linalg.qr(rows, mode="r")) if rows.size else rows[:0]
