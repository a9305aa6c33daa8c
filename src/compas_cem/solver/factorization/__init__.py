"""LDL' factors of a sparse quasi-definite matrix, which need no pivoting.

qdldl is the fastest on small systems. On a large shell its time grows 100 times for 10 times the nodes, and SuperLU's
25 times even with a good ordering. CHOLMOD's supernodal code is under the GPL. Hence ``Multifrontal``.
"""

from __future__ import annotations

from typing import Any

import qdldl
from scipy import sparse

from compas_cem.solver.factorization.multifrontal import Multifrontal

LARGE = 8000  # rows


class _Simplicial:
    def __init__(self, upper: sparse.csc_matrix) -> None:
        self._solver = qdldl.Solver(upper, upper=True)
        self.solve = self._solver.solve

    def update(self, upper: sparse.csc_matrix) -> None:
        self._solver.update(upper, upper=True)


def factorize(upper: sparse.csc_matrix) -> Any:
    """Factors with ``solve(right)``, and ``update(upper)`` for other values in the same pattern."""
    return (Multifrontal if len(upper.indptr) > LARGE else _Simplicial)(upper)
