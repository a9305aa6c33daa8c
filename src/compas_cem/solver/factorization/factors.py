"""Factorizes a matrix by the method that suits its size."""

from __future__ import annotations

from contextlib import suppress
from typing import Protocol

import numpy as np
import qdldl
from scipy import sparse

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.analysis import analyse
from compas_cem.solver.factorization.supernodal import Supernodal

MOST_SIMPLICIAL_ROWS = 800


class Factors(Protocol):
    """The factors of a symmetric (n, n) matrix, which is given by its upper triangle."""

    def solve(self, right: Floats) -> Floats:
        """(n,) the solution for an (n,) right-hand side."""
        ...

    def update(self, upper: sparse.csc_matrix) -> None:
        """Factorize other values in the same pattern, with the ordering that is known already."""
        ...


class _Simplicial:
    def __init__(self, upper: sparse.csc_matrix) -> None:
        self._solver = qdldl.Solver(upper, upper=True)

    def solve(self, right: Floats) -> Floats:
        return self._solver.solve(right)

    def update(self, upper: sparse.csc_matrix) -> None:
        self._solver.update(upper, upper=True)


def factorize(upper: sparse.csc_matrix, groups: Ints | None = None) -> Factors:
    """The factors of the matrix with this upper triangle. The (n,) ``groups`` are as in ``analyse``."""
    if not goes_by_groups(groups):
        # qdldl refuses a pivot that rounds to zero. Ours then gives solutions that are not finite, as callers expect.
        with suppress(RuntimeError):
            return _Simplicial(upper)
    return Supernodal(upper, analyse(upper, np.full(len(upper.indptr) - 1, -1) if groups is None else groups))


def goes_by_groups(groups: Ints | None) -> bool:
    """Whether ``factorize`` eliminates each group as a whole. A small matrix is faster one unknown at a time."""
    return groups is not None and len(groups) > MOST_SIMPLICIAL_ROWS
