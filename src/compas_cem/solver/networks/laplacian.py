"""The force density method (Schek, 1974): with the force densities known, equilibrium is linear in the positions."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.factorization.factors import Factors, factorize
from compas_cem.solver.networks.network import Network

MovesFor = Callable[[Floats], Floats]  # from (f, 3) unbalanced forces to the moves that balance them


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
        self._next_to_supports = high[(low < 0) & (high >= 0)]

        # A bar adds its force density to the diagonal at each free end, and takes it off between two of them.
        self._bars = np.concatenate([held, inner, inner])
        self._signs = np.repeat([1.0, 1.0, -1.0], [len(held), len(inner), len(inner)])
        rows = np.concatenate([high[held], low[inner], low[inner], np.arange(size)])
        columns = np.concatenate([high[held], low[inner], high[inner], np.arange(size)])
        cells, entry_of = np.unique(columns * size + rows, return_inverse=True)
        self._entry_of = entry_of[: len(self._bars)]
        pattern = cells % max(size, 1), np.searchsorted(cells, size * np.arange(size + 1))
        self._upper = sparse.csc_matrix((np.ones(len(cells)), *pattern), (size, size))
        self._factors: Factors | None = None

    @cached_property
    def parts(self) -> Ints:
        """(f,) a number for each set of free nodes that hang together other than through supports."""
        upper = self._upper
        graph = sparse.csr_matrix((np.ones(len(upper.data)), upper.indices, upper.indptr), upper.shape)
        return connected_components(graph, directed=False)[1]

    @cached_property
    def is_anchored(self) -> bool:
        """Whether each such part has a bar to a support."""
        return len(np.unique(self.parts[self._next_to_supports])) == self.parts.max(initial=-1) + 1

    def solver(self, densities: Floats) -> MovesFor | None:
        """For (m,) force densities, or None if D is singular. It holds until the next call."""
        if not len(self.free):
            return lambda forces: forces
        upper, of_bars = self._upper, densities.take(self._bars)
        upper.data[:] = np.bincount(self._entry_of, self._signs * of_bars, len(upper.data))
        try:
            if self.is_anchored and (of_bars.min() > 0 or of_bars.max() < 0):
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
