"""The force density method (Schek, 1974): with the force densities known, equilibrium is linear in the positions."""

from __future__ import annotations

from typing import Callable, cast

import numba
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.factors import Factors, factorize
from compas_cem.solver.least_squares.patterns import compressed
from compas_cem.solver.networks.graphs import connected_parts
from compas_cem.solver.networks.network import Network

MovesFor = Callable[[Floats], Floats]  # from (f, 3) unbalanced forces to the moves that balance them


@numba.njit(cache=True, nogil=True)
def _assemble(entries: Floats, entry_of: Ints, bars: Ints, signs: Floats, densities: Floats) -> bool:
    """Write the sums of some bars' signed force densities into the entries. Returns whether all have one state."""
    for entry in range(len(entries)):
        entries[entry] = 0.0
    ties = struts = 0
    for place, bar in enumerate(bars):
        entries[entry_of[place]] += signs[place] * densities[bar]
        ties, struts = ties + (densities[bar] > 0), struts + (densities[bar] < 0)
    return max(ties, struts) == len(bars)


class Laplacian:
    """D = C' Q C on the f free nodes of a network, where C is the incidence matrix and Q has the force densities."""

    def __init__(self, network: Network) -> None:
        self.free = np.flatnonzero(~network.is_support)  # (f,)
        size = len(self.free)
        row_of = np.full(len(network.xyz), -1)
        row_of[self.free] = np.arange(size)
        tails, heads = row_of[network.tails], row_of[network.heads]
        low, high = np.minimum(tails, heads), np.maximum(tails, heads)
        inner, held = np.flatnonzero(low >= 0), np.flatnonzero(high >= 0)
        # (f,) a number for each set of free nodes that hang together other than through supports
        self.parts: Ints = connected_parts(size, low[inner], high[inner])
        next_to_supports = self.parts[high[(low < 0) & (high >= 0)]]
        self.is_anchored = bool(np.bincount(next_to_supports, minlength=self.parts.max(initial=-1) + 1).all())

        # Above the diagonal, a bar between two free nodes takes its force density off. At each end it adds it.
        own = np.arange(size)
        rows, columns = np.concatenate([own, low[inner]]), np.concatenate([own, high[inner]])
        entry_of, indices, pointers = compressed(columns, rows, size, size)
        self._bars = np.concatenate([held, inner, inner])
        self._signs = np.repeat([1.0, 1.0, -1.0], [len(held), len(inner), len(inner)])
        self._entry_of = np.concatenate([entry_of[high[held]], entry_of[low[inner]], entry_of[size:]])
        self._upper = sparse.csc_matrix((np.ones(len(indices)), indices, pointers), (size, size))
        self._factors: Factors | None = None
        self._last: tuple[bytes, MovesFor | None] | None = None  # force densities, and their solver

    def solver(self, densities: Floats) -> MovesFor | None:
        """For (m,) force densities, or None if D is singular. It holds until the next call."""
        if not len(self.free):
            return lambda forces: forces
        if self._last is None or densities.tobytes() != self._last[0]:
            self._last = densities.tobytes(), self._new_solver(densities)
        return self._last[1]

    def _new_solver(self, densities: Floats) -> MovesFor | None:
        upper = self._upper
        has_one_state = _assemble(cast(Floats, upper.data), self._entry_of, self._bars, self._signs, densities)
        try:
            if self.is_anchored and has_one_state:
                return self._definite_solver()
            matrix = sparse.csc_matrix(upper + sparse.triu(upper, 1).T)
            return splu(matrix, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True}).solve
        except RuntimeError:
            return None

    def _definite_solver(self) -> MovesFor:
        """With bars of one state, no pivoting is needed, so the ordering can be kept."""
        if self._factors is None:
            self._factors = factorize(self._upper)
        else:
            self._factors.update(self._upper)
        solve = self._factors.solve
        return lambda forces: np.array([solve(axis) for axis in np.ascontiguousarray(forces.T)]).T
