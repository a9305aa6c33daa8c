"""A truss as flat arrays: n nodes, m bars and d degrees of freedom. Bars and supports are as in a ``Network``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms

_IN_PLANE = 1e-2  # the sine of the greatest angle at which a roller's direction still lies in a plane


@dataclass(frozen=True, eq=False)
class Truss:
    """A free node moves along the axes, and a roller along those of its directions that the axes span.

    The compatibility matrix B (m, d) turns motions into elongations. Minus its transpose is the equilibrium matrix.
    """

    xyz: Floats  # (n, 3)
    is_support: Bools  # (n,)
    tails: Ints  # (m,)
    heads: Ints  # (m,)
    roller_nodes: Ints  # (k,) a node once for each direction in which it is free
    roller_directions: Floats  # (k, 3) unit vectors, orthogonal at each node
    axes: Floats  # (a, 3) orthonormal: 3 in space, or 2 in a plane

    @cached_property
    def lengths(self) -> Floats:
        """(m,)"""
        return norms(self.xyz[self.heads] - self.xyz[self.tails])

    @cached_property
    def directions(self) -> Floats:
        """(m, 3) unit vectors from tail to head."""
        return (self.xyz[self.heads] - self.xyz[self.tails]) / self.lengths[:, None]

    @cached_property
    def moves(self) -> Floats:
        """(n, 3, 3) the orthonormal directions in which each node can move, in rows. The other rows are zero."""
        moves = np.zeros((len(self.xyz), 3, 3))
        moves[~self.is_support, : len(self.axes)] = self.axes

        rollers, places = np.unique(self.roller_nodes, return_inverse=True)
        holding = np.tile(np.eye(3), (len(rollers), 1, 1))
        np.subtract.at(holding, places, self.roller_directions[:, :, None] * self.roller_directions[:, None, :])
        squared_sines, combinations = np.linalg.eigh(self.axes @ holding @ self.axes.T)
        is_free = squared_sines < _IN_PLANE**2
        moves[rollers, : len(self.axes)] = is_free[:, :, None] * (combinations.swapaxes(1, 2) @ self.axes)
        return moves

    @cached_property
    def can_move(self) -> Bools:
        """(n, 3) whether each row of ``moves`` is a degree of freedom."""
        return norms(self.moves) > 0

    @cached_property
    def freedoms(self) -> int:
        """d"""
        return int(self.can_move.sum())

    @cached_property
    def differences(self) -> Floats:
        """(m, 3, 6) how far each bar's head moves from its tail, for each of the ``moves`` of its tail and head."""
        return np.concatenate([-self.moves[self.tails], self.moves[self.heads]], axis=1).swapaxes(1, 2)

    @cached_property
    def compatibility(self) -> Floats:
        """(m, 1, 6) each bar's row of B, likewise."""
        return self.directions[:, None, :] @ self.differences

    def elongations(self, motion: Floats) -> Floats:
        """(m,) B times a (d,) motion."""
        field = self.to_nodes(motion)
        return ((field[self.heads] - field[self.tails]) * self.directions).sum(axis=1)

    def pulls(self, forces: Floats) -> Floats:
        """(n, 3) the sum on each node of the bars' (m,) forces, which are positive in tension."""
        nodes, vectors = len(self.xyz), forces * self.directions.T
        sums = [np.bincount(self.tails, part, nodes) - np.bincount(self.heads, part, nodes) for part in vectors]
        return np.column_stack(sums).astype(float, copy=False)

    def balanced_by(self, forces: Floats) -> Floats:
        """(d,) the loads that (m,) forces balance: the transpose of B times those."""
        return -self.to_freedoms(self.pulls(forces))

    def to_freedoms(self, vectors: Floats) -> Floats:
        """From a vector for each node (n, 3) to a number for each degree of freedom (d,)."""
        return np.einsum("nij,nj->ni", self.moves, vectors)[self.can_move]

    def to_nodes(self, freedoms: Floats) -> Floats:
        """From a number for each degree of freedom (d,) to a vector for each node (n, 3), zero at the pins."""
        amounts = np.zeros(self.can_move.shape)
        amounts[self.can_move] = freedoms
        return np.einsum("ni,nij->nj", amounts, self.moves)

    def held(self, vectors: Floats) -> Floats:
        """(n, 3) the part of a vector for each node (n, 3) that is along no degree of freedom."""
        return vectors - self.to_nodes(self.to_freedoms(vectors))
