"""Linear buckling. With the elastic stiffness E and the geometric stiffness G of some forces,

    (E + factor G) mode = 0

A form has mechanisms, so E is singular. The factors at which E + factor G is positive definite run from 0 up to the
lowest buckling factor, and the eigenproblem is shifted to one of them. If there is none, the forces drive a mechanism
however small they are: the buckling factor is 0.
"""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from compas_cem.arrays import Floats
from compas_cem.notes import EquilibriumError
from compas_cem.solver.elastic.definite import Solve, solver_if_definite
from compas_cem.solver.elastic.frame import Frame, State
from compas_cem.solver.elastic.rigid import RigidMotions

LEAST_FACTOR, GREATEST_FACTOR = 1e-4, 1e6  # A lower one counts as 0, and a higher one as none.
_MOST_DENSE_ROWS = 200
_MOST_RESTARTS = 60
_BENDING = 0.05  # of the geometric stiffness


class Buckling(NamedTuple):
    """The k lowest ways to buckle. The state is stable if no factor is 1 or less."""

    factors: Floats  # (k,) on all forces, the lowest first
    modes: Floats  # (k, d)
    is_neutral: bool = False  # whether they are mechanisms that the forces neither drive nor resist


def buckling(frame: Frame, rigid: RigidMotions, state: State, count: int) -> Buckling:
    """At most ``count`` buckling modes of a state."""
    problem = _Eigenproblem(frame, rigid, state)
    factors, modes, is_neutral = problem.lowest(count)
    whole = [rigid.padded(mode) for mode in modes]
    shape = len(whole), len(frame.movers)
    return Buckling(factors, np.reshape([mode - rigid.part_of(mode) for mode in whole], shape), is_neutral)


class _Eigenproblem:
    """Its matrices and modes leave out the degrees of freedom that are held against motions as a whole."""

    def __init__(self, frame: Frame, rigid: RigidMotions, state: State) -> None:
        self._frame, self._rigid, self._state = frame, rigid, state
        self._densities = np.where(state.is_force_free, 0.0, state.densities)
        self._elastic = self._stiffness(frame.springs_in(state), 0.0)
        self._geometric = self._stiffness(0.0, self._densities)

    def _stiffness(self, along: Floats | float, across: Floats | float) -> sparse.csc_matrix:
        return self._rigid.without_held(self._frame.stiffness(self._state, along, across))

    def _margin(self, factor: float) -> sparse.csc_matrix:
        return self._rigid.without_held(self._frame.margin(factor * self._densities))

    def _tangent(self, factor: float, margins: float = 1.0) -> sparse.csc_matrix:
        return self._elastic + factor * self._geometric + margins * self._margin(factor)

    def _fails_at(self, factor: float, margins: float = 1.0) -> bool:
        return solver_if_definite(self._tangent(factor, margins)) is None

    def lowest(self, count: int) -> Buckling:
        if not self._fails_at(1.0, margins=-1.0):
            if (self._densities >= 0).all() or not self._fails_at(GREATEST_FACTOR):
                return Buckling(np.zeros(0), np.zeros((0, 0)))
            return self._elastic_modes([1.0, 1e1, 1e2, 1e3, 1e4, 1e5], count)
        if not self._fails_at(1.0):
            return (
                self._neutral_modes(count) if self._fails_at(0.1, margins=-1.0) else self._elastic_modes([0.1], count)
            )
        if self._fails_at(LEAST_FACTOR):
            return self._driven_mechanisms(LEAST_FACTOR, count)
        found = self._elastic_modes([LEAST_FACTOR, 1e-3, 1e-2, 1e-1], count)
        # Among very stiff bars, the margin hides a driven mechanism at the least factor.
        is_elastic = len(found.factors) and LEAST_FACTOR / 2 < found.factors.min() <= 1
        return found if is_elastic else self._driven_mechanisms(1.0, count)

    def _elastic_modes(self, shifts: list[float], count: int) -> Buckling:
        """The first of the ``shifts`` is below the lowest factor. The last such one sets that factor apart best."""
        shift = max([shifts[0], *takewhile(lambda shift: not self._fails_at(shift), shifts[1:])])
        # The eigenvalues are factor / (factor - shift).
        modes = _largest(self._elastic, self._tangent(shift), count, 1e-9)
        resisting, driving = _energies(self._elastic, modes), -_energies(self._geometric, modes)
        kept = (driving > 0) & (resisting < GREATEST_FACTOR * driving)
        return Buckling(resisting[kept] / driving[kept], modes[kept])

    def _neutral_modes(self, count: int) -> Buckling:
        modes = _largest(self._margin(1.0), self._tangent(1.0), count, 1e-3)
        modes = modes[: max(1, np.count_nonzero(_energies(self._tangent(1.0, margins=-1.0), modes) <= 0))]
        return Buckling(np.zeros(len(modes)), modes, is_neutral=True)

    def _driven_mechanisms(self, factor: float, count: int) -> Buckling:
        """There are many as a rule. Those come first that would still buckle if the joints had a little stiffness."""
        densities = factor * self._densities
        pushing = self._stiffness(0.0, np.maximum(-densities, 0.0))
        tangent = self._tangent(factor)
        laplacian = self._stiffness(1.0, 1.0)
        bending = _BENDING * np.abs(densities).mean() * (laplacian @ laplacian)
        modes = _largest(pushing, sparse.csc_matrix(tangent + pushing + bending), count, 1e-4)
        modes = modes[_energies(tangent, modes) < 0]
        if not len(modes):  # A little stiffness would be enough.
            modes = _largest(pushing, tangent + pushing, count, 1e-4)
            modes = modes[: max(1, np.count_nonzero(_energies(tangent, modes) < 0))]
        return Buckling(np.zeros(len(modes)), modes)


def _energies(matrix: sparse.csc_matrix, modes: Floats) -> Floats:
    """(k,) mode' matrix mode, for (k, d) modes."""
    return (modes * (matrix @ modes.T).T).sum(axis=1)


def _largest(left: sparse.csc_matrix, right: sparse.csc_matrix, count: int, tolerance: float) -> Floats:
    """(at most count, d) the modes of ``left mode = value right mode`` with the largest values, the largest first."""
    solve = solver_if_definite(right)
    if solve is not None:
        values, modes = _eigenpairs(left, right, solve, count, tolerance)
        if len(values):
            return modes.T[np.argsort(-values)]
    raise EquilibriumError("The buckling modes were not found. Check the areas: the stiffnesses may be too uneven.")


def _eigenpairs(
    left: sparse.csc_matrix, right: sparse.csc_matrix, solve: Solve, count: int, tolerance: float
) -> tuple[Floats, Floats]:
    """(k,) and (d, k). Lanczos's method may leave out the last ones, which crowd together."""
    size = len(right.indptr) - 1
    if size <= max(_MOST_DENSE_ROWS, 3 * count):
        values, modes = linalg.eigh(left.toarray(), right.toarray())
        return values[-count:], modes[:, -count:]
    inverse = LinearOperator(shape=(size, size), matvec=solve, dtype=float)  # pyright: ignore[reportCallIssue]
    start = np.random.default_rng(0).standard_normal(size)
    options = {"which": "LA", "v0": start, "ncv": max(30, 3 * count), "maxiter": _MOST_RESTARTS, "tol": tolerance}
    try:
        values, modes = eigsh(left, count, right, Minv=inverse, **options)
        return values, modes
    except ArpackNoConvergence as partial:
        return partial.eigenvalues, partial.eigenvectors
