"""Factorizes a symmetric matrix with no pivoting, so that the signs of the pivots are those of its eigenvalues."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats

Solve = Callable[[Floats], Floats]  # from a right-hand side (d,) or (d, k) to the solution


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
