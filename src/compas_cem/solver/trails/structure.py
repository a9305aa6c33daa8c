"""A topology of trails as flat arrays: n nodes and m edges, in the diagram's own order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms, typical
from compas_cem.solver.follower_loads import FollowerLoad

# A plane counts as parallel to a trail edge below this cosine between its normal and the edge.
PARALLEL = 1e-6
# A trail vector counts as zero below this share of the typical force.
NEGLIGIBLE = 1e-12


class State(NamedTuple):
    """Every number of a structure, given or found, as views of one flat vector."""

    flat: Floats  # (9n + m,)
    xyz: Floats  # (n, 3)
    trail_vectors: Floats  # (n, 3) t in the paper; at a support, the reaction
    loads: Floats  # (n, 3) without the loads that follow the form
    values: Floats  # (m,) the signed length of a trail edge, the signed force of a deviation edge


class Slots(NamedTuple):
    """For each number of a ``State``, its place in the flat vector."""

    xyz: Ints  # (n, 3)
    trail_vectors: Ints  # (n, 3)
    loads: Ints  # (n, 3)
    values: Ints  # (m,)


class Equilibrium(NamedTuple):
    """What form-finding ends with."""

    state: State
    settled: bool  # If not, ``state`` is the nearest to balance that was found.


@dataclass(frozen=True, eq=False)
class Structure:
    """Lengths and forces are signed: positive is tension."""

    xyz: Floats  # (n, 3) as drawn
    loads: Floats  # (n, 3)
    sequence: Ints  # (n,)
    tails: Ints  # (m,) of a trail edge, the end nearer to its origin
    heads: Ints  # (m,)
    values: Floats  # (m,) as given
    is_trail: Bools  # (m,)
    is_auxiliary: Bools  # (m,)
    planar: Ints  # (k,) the trail edges that end on a plane
    planes: Floats  # (k, 2, 3) point and unit normal
    follower_loads: tuple[FollowerLoad, ...] = ()
    starts_as_drawn: bool = False  # The first sweep has the indirect edges too, as they are drawn.

    def state(self, flat: Floats) -> State:
        """The named views of a (9n + m,) vector."""
        size = 3 * self.xyz.size
        xyz, trail_vectors, loads = flat[:size].reshape(3, -1, 3)
        return State(flat, xyz, trail_vectors, loads, flat[size:])

    @cached_property
    def given(self) -> Floats:
        """(9n + m,) the flat state as drawn, with no trail vectors yet."""
        return np.concatenate([self.xyz.ravel(), np.zeros(self.xyz.size), self.loads.ravel(), self.values])

    @cached_property
    def start(self) -> State:
        """The state as drawn."""
        return self.state(self.given)

    @cached_property
    def slots(self) -> Slots:
        """Where in a flat state each number is."""
        size = 3 * self.xyz.size
        xyz, trail_vectors, loads = np.arange(size).reshape(3, -1, 3)
        return Slots(xyz, trail_vectors, loads, size + np.arange(len(self.values)))

    @cached_property
    def trail_edges(self) -> Ints:
        """The indices of the trail edges, auxiliary ones included."""
        return np.flatnonzero(self.is_trail)

    @cached_property
    def deviation_edges(self) -> Ints:
        """The indices of the deviation edges."""
        return np.flatnonzero(~self.is_trail)

    @cached_property
    def is_trail_end(self) -> Bools:
        """(n,) whether the node's trail vector is a reaction."""
        is_end = np.ones(len(self.xyz), bool)
        is_end[self.tails[self.is_trail]] = False
        return is_end

    @cached_property
    def is_indirect(self) -> Bools:
        """(m,) whether the edge is a deviation edge between two sequences."""
        return (self.sequence[self.tails] != self.sequence[self.heads]) & ~self.is_trail

    def edge_vectors(self, xyz: Floats) -> Floats:
        """(m, 3) from each edge's tail to its head, for (n, 3) positions."""
        return xyz.take(self.heads, 0) - xyz.take(self.tails, 0)

    @cached_property
    def drawn_vectors(self) -> Floats:
        """(m, 3) the edges as drawn."""
        return self.edge_vectors(self.xyz)

    @cached_property
    def unloaded_directions(self) -> Floats:
        """(m, 3) what stands in for unit(t) on a trail edge with no force, so that it stays as drawn."""
        lengths = norms(self.drawn_vectors)[:, None]
        drawn = np.where(lengths > 0, self.drawn_vectors / np.where(lengths > 0, lengths, 1.0), [0.0, 0.0, -1.0])
        return np.where(self.values < 0, -1.0, 1.0)[:, None] * drawn

    @cached_property
    def length_scale(self) -> float:
        """A typical bar's length. With ``force_scale``, it makes the solvers independent of units."""
        lengths = np.where(self.is_trail, np.abs(self.values), norms(self.drawn_vectors))
        return typical(lengths[~self.is_auxiliary])

    @cached_property
    def force_scale(self) -> float:
        """A typical load or deviation force."""
        following = [load.typical(self.length_scale) for load in self.follower_loads]
        return typical(np.concatenate([np.abs(self.values[~self.is_trail]), norms(self.loads), following]))

    @cached_property
    def scales(self) -> Floats:
        """(9n + m,) the typical size of each number of a state."""
        scales = self.state(np.full(len(self.given), self.force_scale))
        scales.xyz[:] = scales.values[self.is_trail] = self.length_scale
        return scales.flat

    def up_to(self, kmax: int) -> Structure:
        """The structure with its trails cut after a sequence. Nodes beyond it stay as drawn."""
        is_cut = self.is_trail & (self.sequence[self.heads] > kmax)
        keeps_plane = ~is_cut[self.planar]
        return replace(
            self,
            values=np.where(is_cut, 0.0, self.values),
            is_trail=self.is_trail & ~is_cut,
            is_auxiliary=self.is_auxiliary & ~is_cut,
            planar=self.planar[keeps_plane],
            planes=self.planes[keeps_plane],
        )
