"""The force density method (Schek, 1974): with the force densities known, equilibrium is linear in the positions."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.networks.network import Network


class Laplacian:
    """D = C' Q C on the f free nodes of a network, where C is the incidence matrix and Q has the force densities."""

    def __init__(self, network: Network) -> None:
        self.free = np.flatnonzero(~network.is_support)  # (f,)
        edges = np.arange(len(network.tails))
        entries = (
            np.repeat([1.0, -1.0], len(edges)),
            (np.tile(edges, 2), np.concatenate([network.tails, network.heads])),
        )
        self._incidence = sparse.csc_matrix(entries, (len(edges), len(network.xyz)))[:, self.free]

    def parts(self) -> Ints:
        """(f,) a number for each set of free nodes that hang together other than through supports."""
        return connected_components(self._incidence.T @ self._incidence, directed=False)[1]

    def is_anchored(self) -> bool:
        """Whether each such part has a bar to a support."""
        parts = self.parts()
        touches_support = np.abs(self._incidence.T @ np.asarray(self._incidence.sum(axis=1)).ravel()) > 0
        return bool(np.bincount(parts, touches_support).all())

    def solver(self, densities: Floats) -> Callable[[Floats], Floats] | None:
        """For (m,) force densities: from (f, 3) unbalanced forces to the moves that balance them. None if singular."""
        if not len(self.free):
            return lambda forces: forces
        matrix = sparse.csc_matrix(self._incidence.T @ sparse.diags(densities) @ self._incidence)
        try:
            return splu(matrix, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True}).solve
        except RuntimeError:
            return None
