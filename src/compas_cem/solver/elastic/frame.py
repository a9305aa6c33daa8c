"""The forces and the stiffness of pin-jointed bars that may move far, and stretch little.

A bar has the force N0 at its length L0 in the form. At the length L, along the unit vector e:

    N = N0 + k (L - L0), with k = EA / L0           A cable has max(N, 0).
    K = k e e' + q (I - e e'), with q = N / L       the elastic and the geometric stiffness
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from compas_cem.arrays import Bools, Floats, Ints, norms, typical
from compas_cem.solver.elastic.definite import Factorizer
from compas_cem.solver.statics.truss import Truss

FORCE_FREE = 1e-7  # of the largest force: a bar with less is in neither tension nor compression

# A stiffness counts as none below these shares of the geometric and of the elastic stiffness.
_FORM_ERROR = 1e-8
_ROUNDING = 1e-13

_WORST_IMBALANCE = 5e-3  # of the forces


class State(NamedTuple):
    """The bars of a displaced frame."""

    motion: Floats  # (d,) from the form
    directions: Floats  # (m, 3) unit vectors from tail to head
    lengths: Floats  # (m,)
    forces: Floats  # (m,) positive is tension
    is_slack: Bools  # (m,) whether it is a cable that is shorter than its unstressed length

    @property
    def densities(self) -> Floats:
        """(m,) force over length."""
        return self.forces / self.lengths

    @property
    def is_force_free(self) -> Bools:
        """(m,) whether the force is as good as zero."""
        sizes = np.abs(self.forces)
        return sizes <= FORCE_FREE * sizes.max()


@dataclass(frozen=True, eq=False)
class Frame:
    """A truss in its found form."""

    truss: Truss
    loads: Floats  # (n, 3) the form's own
    forces: Floats  # (m,) under those; positive is tension
    rigidities: Floats  # (m,) EA, in the unit of force
    is_cable: Bools  # (m,) whether the bar goes slack in place of pushing

    @cached_property
    def movers(self) -> Ints:
        """(d,) the node of each degree of freedom."""
        return np.nonzero(self.truss.can_move)[0]

    @cached_property
    def freedoms(self) -> sparse.csr_matrix:
        """(d, 3n) the direction of each degree of freedom, as orthonormal rows."""
        places = np.repeat(np.arange(len(self.movers)), 3), (3 * self.movers[:, None] + np.arange(3)).ravel()
        entries = self.truss.moves[self.truss.can_move].ravel(), places
        matrix = sparse.csr_matrix(entries, (len(self.movers), self.truss.xyz.size))
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _differences(self) -> sparse.csr_matrix:
        """(3m, d) from a motion to that of each bar's head against its tail."""
        nodes = sparse.csr_matrix(sparse.identity(len(self.truss.xyz)))
        incidence = nodes[self.truss.heads] - nodes[self.truss.tails]
        return sparse.csr_matrix(sparse.kron(incidence, sparse.identity(3)) @ self.freedoms.T)

    @cached_property
    def spans(self) -> Floats:
        """(m, 3) from each bar's tail to its head, in the form."""
        return self.truss.xyz[self.truss.heads] - self.truss.xyz[self.truss.tails]

    @cached_property
    def springs(self) -> Floats:
        """(m,) EA / L0."""
        return self.rigidities / self.truss.lengths

    @cached_property
    def left_over(self) -> float:
        """The norm of the forces that form-finding has left unbalanced; 0 if they are too large to be only that."""
        size = float(np.linalg.norm(self.truss.to_freedoms(self.loads) - self.carried(self.at_rest)))
        return size if size < _WORST_IMBALANCE * np.linalg.norm(self.forces) else 0.0

    @cached_property
    def at_rest(self) -> State:
        """The form itself."""
        return self.state(np.zeros(len(self.movers)))

    @cached_property
    def factorizer(self) -> Factorizer:
        """For its tangent stiffness in one state after another."""
        return Factorizer()

    def across_bars(self, motion: Floats) -> Floats:
        """(m, 3) how each bar's head moves against its tail, in a (d,) motion."""
        return (self._differences @ motion).reshape(-1, 3)

    def distortion(self, motion: Floats) -> float:
        """The most that a (d,) motion turns or stretches any bar, in radians or as a strain."""
        return float((norms(self.across_bars(motion)) / self.truss.lengths).max())

    def state(self, motion: Floats) -> State:
        """The bars after a (d,) motion."""
        return self.state_of(motion, self.across_bars(motion))

    def state_of(self, motion: Floats, moves: Floats) -> State:
        """The bars after the (m, 3) ``moves`` of their heads against their tails."""
        vectors = self.spans + moves
        lengths = norms(vectors)
        # L - L0 from the difference of their squares, which keeps the digits of a small stretch
        stretches = (moves * (self.spans + vectors)).sum(axis=1) / (lengths + self.truss.lengths)
        forces = self.forces + self.springs * stretches
        is_slack = self.is_cable & (forces < 0)
        return State(motion, vectors / lengths[:, None], lengths, np.where(is_slack, 0.0, forces), is_slack)

    def carried(self, state: State, forces: Floats | None = None) -> Floats:
        """(d,) the loads that a state's forces balance, or that other (m,) ``forces`` do in its shape."""
        forces = state.forces if forces is None else forces
        return self._differences.T @ (forces[:, None] * state.directions).ravel()

    def stiffness(self, state: State, along: Floats | float, across: Floats | float) -> sparse.csc_matrix:
        """(d, d) of bars that have an (m,) stiffness ``along`` their direction in a state, and one ``across`` it."""
        bars = len(state.lengths)
        outer = state.directions[:, :, None] * state.directions[:, None, :]
        blocks = np.reshape(along, (-1, 1, 1)) * outer + np.reshape(across, (-1, 1, 1)) * (np.eye(3) - outer)
        diagonal = sparse.bsr_matrix((blocks, np.arange(bars), np.arange(bars + 1))).tocsr()
        return sparse.csc_matrix(self._differences.T @ diagonal @ self._differences)

    def springs_in(self, state: State) -> Floats:
        """(m,) the stiffness along each bar, which a slack cable has lost."""
        return np.where(state.is_slack, 0.0, self.springs)

    def margin(self, densities: Floats) -> sparse.csc_matrix:
        """(d, d) a stiffness so small that it cannot be told from none, among bars with these (m,) densities."""
        ends = np.concatenate([self.truss.tails, self.truss.heads])
        at_nodes = np.bincount(ends, np.tile(self.springs, 2), len(self.truss.xyz))
        elastic = np.maximum(at_nodes, 1e-3 * typical(self.springs))[self.movers]
        return sparse.csc_matrix(sparse.diags(_ROUNDING * elastic + _FORM_ERROR * np.abs(densities).mean()))
