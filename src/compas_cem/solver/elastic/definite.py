"""Factorizes a symmetric matrix with no pivoting, so that the signs of the pivots are those of its eigenvalues."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.analysis import analyse
from compas_cem.solver.factorization.supernodal import Supernodal

Solve = Callable[[Floats], Floats]  # from a right-hand side (d,) to the solution

LEAST_REUSED_ROWS = 3000


def solver_if_definite(matrix: sparse.csc_matrix) -> Solve | None:
    """What solves a symmetric (d, d) matrix; or None if that is not positive definite."""
    if not len(matrix.diagonal()):
        return np.copy
    if not (matrix.diagonal() > 0).all():
        return None
    try:
        factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot of exactly zero
        return None
    is_definite = (factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all()
    return factors.solve if is_definite else None


class Factorizer:
    """For many large matrices of one size and much the same pattern, whose ordering is worth keeping."""

    def __init__(self) -> None:
        self._cells: Ints = np.zeros(0, np.int64)  # of all upper triangles so far: column * d + row, sorted
        self._factors: Supernodal | None = None

    def solver_if_definite(self, matrix: sparse.csc_matrix) -> Solve | None:
        """As the function of this name. The answer holds until the next call."""
        size = len(matrix.indptr) - 1
        if size < LEAST_REUSED_ROWS or not (matrix.diagonal() > 0).all():
            return solver_if_definite(matrix)
        upper = sparse.coo_matrix(sparse.triu(matrix))
        cells = upper.col.astype(np.int64) * size + upper.row
        if not np.isin(cells, self._cells).all():
            self._cells, self._factors = np.union1d(self._cells, cells), None
        values = np.bincount(self._cells.searchsorted(cells), upper.data, len(self._cells))
        starts = self._cells.searchsorted(size * np.arange(size + 1, dtype=np.int64))
        padded = sparse.csc_matrix((values, self._cells % size, starts), (size, size))
        with np.errstate(all="ignore"):  # An indefinite matrix may have a pivot of zero.
            if self._factors is None:
                # Three rows in turn are those of one node, unless a roller has come before them.
                self._factors = Supernodal(padded, analyse(padded, np.arange(size) // 3))
            else:
                self._factors.update(padded)
        return self._factors.solve if (self._factors.pivots() > 0).all() else None
