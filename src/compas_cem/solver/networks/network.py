"""A topology of bars as flat arrays: n nodes and m edges, in the diagram's own order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms, typical
from compas_cem.solver.follower_loads import FollowerLoad, LoadOnFaces

Array = TypeVar("Array", Floats, Ints)


@dataclass
class Layout(Generic[Array]):
    """The parts of a flat state, as views of it."""

    flat: Array
    xyz: Array  # (n, 3)
    reactions: Array  # (n, 3)
    loads: Array  # (n, 3) without the loads that follow the form
    densities: Array  # (m,)
    forces: Array  # (m,) as given, or zero. The equation that holds one is filed at its slot.
    lengths: Array  # (m,) likewise
    rollers: Array  # (k,) unused, but for the equations that are filed here
    planes: Array  # (j,) likewise


class Shape(NamedTuple):
    """Positions and force densities, which are all there is to know of a form."""

    xyz: Floats  # (n, 3)
    densities: Floats  # (m,) force over length; positive is tension

    def scaled(self, factor: float) -> Shape:
        """The same positions, with all forces times a factor."""
        return Shape(self.xyz, factor * self.densities)


@dataclass(frozen=True, eq=False)
class Network:
    """A value that is not given is NaN. Forces and force densities are signed: positive is tension."""

    xyz: Floats  # (n, 3) as drawn
    loads: Floats  # (n, 3)
    is_support: Bools  # (n,)
    tails: Ints  # (m,)
    heads: Ints  # (m,)
    states: Floats  # (m,) 1 for tension, -1 for compression, 0 for either
    densities: Floats  # (m,)
    forces: Floats  # (m,)
    lengths: Floats  # (m,) their signs don't count
    least: Floats  # (m,) the least size of the force density, or 0
    greatest: Floats  # (m,) or infinity
    found_densities: Floats  # (m,) open ones to start from, such as an earlier solve has found
    roller_nodes: Ints  # (k,) a node once for each direction in which it is free
    roller_directions: Floats  # (k, 3) unit vectors
    planar: Ints  # (j,) the edges whose head lies on a plane
    planes: Floats  # (j, 2, 3) point and unit normal
    follower_loads: tuple[FollowerLoad, ...] = ()

    def layout(self, flat: Array) -> Layout[Array]:
        """The named parts of a flat state."""
        nodes_end = 3 * self.xyz.size
        edges_end = nodes_end + 3 * len(self.tails)
        nodes, edges = flat[:nodes_end].reshape(3, -1, 3), flat[nodes_end:edges_end].reshape(3, -1)
        rollers_end = edges_end + len(self.roller_nodes)
        rollers, planes = flat[edges_end:rollers_end], flat[rollers_end:]
        return Layout(flat, nodes[0], nodes[1], nodes[2], edges[0], edges[1], edges[2], rollers, planes)

    @cached_property
    def slots(self) -> Layout[Ints]:
        """Where in a flat state each number is."""
        return self.layout(
            np.arange(3 * self.xyz.size + 3 * len(self.tails) + len(self.roller_nodes) + len(self.planar))
        )

    @cached_property
    def given(self) -> Floats:
        """The flat state as drawn, with no forces yet."""
        state = self.layout(np.zeros(len(self.slots.flat)))
        state.xyz[:], state.loads[:] = self.xyz, self.loads
        state.forces[:], state.lengths[:] = np.nan_to_num(self.forces), np.nan_to_num(self.lengths)
        return state.flat

    @cached_property
    def scales(self) -> Floats:
        """The typical size of each number of a state, as far as the input shows it."""
        return self.scales_for(self.force_scale)

    def scales_for(self, force_scale: float) -> Floats:
        """The typical size of each number of a state, with forces of some typical size."""
        scales = self.layout(np.full(len(self.slots.flat), force_scale))
        scales.xyz[:] = scales.lengths[:] = scales.planes[:] = self.length_scale
        scales.densities[:] = force_scale / self.drawn_lengths
        return scales.flat

    def shape(self, flat: Floats) -> Shape:
        """The positions and force densities of a flat state, as views of it."""
        size = self.xyz.size
        return Shape(flat[:size].reshape(-1, 3), flat[3 * size : 3 * size + len(self.tails)])

    def reactions_in(self, flat: Floats) -> Floats:
        """(n, 3) that one part of a flat state, as a view. Each node's balance is filed there too."""
        return flat[self.xyz.size : 2 * self.xyz.size].reshape(-1, 3)

    def loads_in(self, flat: Floats) -> Floats:
        """(n, 3) likewise."""
        return flat[2 * self.xyz.size : 3 * self.xyz.size].reshape(-1, 3)

    def edge_vectors(self, xyz: Floats) -> Floats:
        """(m, 3) from each edge's tail to its head, for (n, 3) positions."""
        return xyz.take(self.heads, 0) - xyz.take(self.tails, 0)

    def forces_in(self, shape: Shape) -> Floats:
        """(m,) positive in tension."""
        return shape.densities * norms(self.edge_vectors(shape.xyz))

    def pulls(self, shape: Shape) -> Floats:
        """(n, 3) the sum of the bars' forces on each node."""
        forces = shape.densities[:, None] * self.edge_vectors(shape.xyz)
        nodes = len(self.xyz)
        sums = [np.bincount(self.tails, part, nodes) - np.bincount(self.heads, part, nodes) for part in forces.T]
        return np.column_stack(sums).astype(float, copy=False)

    def within_ranges(self, shape: Shape, margin: float = 1.0) -> Shape:
        """A self-stress is scaled as a whole into the ranges of its force densities, by a margin if there is room."""
        if not self.is_scale_free or not shape.densities.any():
            return shape
        sizes = np.maximum(np.abs(shape.densities), 1e-100)
        least, most = margin * float((self.least / sizes).max()), float((self.greatest / sizes).min()) / margin
        return shape.scaled(float(np.clip(1.0, least, most)) if least <= most else np.sqrt(least * most))

    def with_unit_stress(self, shape: Shape) -> Shape:
        """A self-stress gets a mean force of 1, as far as the ranges allow that."""
        mean = float(np.abs(self.forces_in(shape)).mean())
        return self.within_ranges(shape.scaled(1 / mean)) if self.is_scale_free and mean > 0 else shape

    @property
    def before_changes_of_state(self) -> Floats:
        """(size,) how far each given length and force may change, since its sign marks a state. Zero for all else."""
        shares = self.layout(np.zeros(len(self.given)))
        shares.forces[:] = shares.lengths[:] = 0.99
        return -self.given * shares.flat

    @cached_property
    def drawn_lengths(self) -> Floats:
        """(m,) An edge that is drawn with no length counts as typical."""
        lengths = norms(self.edge_vectors(self.xyz))
        return np.where(lengths > 0, lengths, typical(lengths))

    @cached_property
    def length_scale(self) -> float:
        """A typical bar's length."""
        return typical(self.drawn_lengths)

    @cached_property
    def usual_lengths(self) -> Floats:
        """(m,) what a bar's length is judged by: its drawn one or a typical one, or zero if it has a given one."""
        return np.minimum(self.drawn_lengths, self.length_scale) * np.isnan(self.lengths)

    @cached_property
    def given_forces(self) -> Floats:
        """(m,) the forces that are given, or that a given force density has as drawn; otherwise NaN."""
        return np.where(np.isnan(self.forces), self.densities * self.drawn_lengths, self.forces)

    @cached_property
    def typical_load(self) -> float:
        """The mean size of the loads that the bars must carry, or 0 if there are none."""
        is_carried = ~self.is_pinned
        following = [load.typical(self.length_scale) for load in self.follower_loads]
        sizes = np.concatenate([norms(self.loads[is_carried]), following])
        return typical(sizes) if sizes.any() else 0.0

    @cached_property
    def force_scale(self) -> float:
        """A typical load or given force."""
        return typical(np.append(np.abs(np.nan_to_num(self.given_forces)), self.typical_load))

    @cached_property
    def is_scale_free(self) -> bool:
        """Whether nothing decides how large the forces are: it is a self-stress, with no value given."""
        return not self.typical_load and not np.nan_to_num(self.given_forces).any()

    @cached_property
    def is_inflated(self) -> bool:
        """Whether a pressure acts on it."""
        return any(isinstance(load, LoadOnFaces) and load.inflates for load in self.follower_loads)

    @cached_property
    def is_pinned(self) -> Bools:
        """(n,) whether the node is a support that is no roller."""
        is_pinned = self.is_support.copy()
        is_pinned[self.roller_nodes] = False
        return is_pinned

    @cached_property
    def is_between_pins(self) -> Bools:
        """(m,) whether the edge joins two pinned supports, so that its force matters to nothing but their reactions."""
        return self.is_pinned[self.tails] & self.is_pinned[self.heads]

    @cached_property
    def is_between_supports(self) -> Bools:
        """(m,) whether the edge joins two supports, as a tie does, so that it has no say in the form."""
        return self.is_support[self.tails] & self.is_support[self.heads]

    @cached_property
    def is_open(self) -> Bools:
        """(m,) whether the force density is to be found."""
        return np.isnan(self.densities)

    @cached_property
    def has_conditions(self) -> bool:
        """Whether more must hold than the balance of the free nodes."""
        has_values = not (np.isnan(self.forces).all() and np.isnan(self.lengths).all())
        return has_values or len(self.roller_nodes) > 0 or len(self.planar) > 0
