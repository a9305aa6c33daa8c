"""A topology as flat arrays: n nodes and m edges, in the diagram's own order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from compas_cem.arrays import norms

# A plane counts as parallel to a trail edge below this cosine between its normal and the edge.
PARALLEL = 1e-6
# A trail vector counts as zero below this share of the typical force.
NEGLIGIBLE = 1e-12


class State(NamedTuple):
    """Every number of a structure, given or found, as views of one flat vector."""

    flat: np.ndarray  # (9n + m,)
    xyz: np.ndarray  # (n, 3)
    trail_vectors: np.ndarray  # (n, 3) t in the paper; at a support, the reaction
    loads: np.ndarray  # (n, 3) without the loads that follow the form
    values: np.ndarray  # (m,) the signed length of a trail edge, the signed force of a deviation edge


class Equilibrium(NamedTuple):
    state: State
    settled: bool  # if not, ``state`` is the nearest to balance that was found


def _typical(magnitudes: np.ndarray) -> float:
    positive = magnitudes[magnitudes > 1e-9 * magnitudes.max(initial=0.0)]
    return float(positive.mean()) if len(positive) else 1.0


@dataclass(frozen=True, eq=False)
class Structure:
    xyz: np.ndarray  # (n, 3) as drawn
    loads: np.ndarray  # (n, 3)
    sequence: np.ndarray  # (n,)
    tails: np.ndarray  # (m,) of a trail edge, the end nearer to its origin
    heads: np.ndarray  # (m,)
    values: np.ndarray  # (m,) as given
    is_trail: np.ndarray  # (m,)
    is_auxiliary: np.ndarray  # (m,)
    planar: np.ndarray  # (p,) the trail edges that end on a plane
    planes: np.ndarray  # (p, 2, 3) point and unit normal
    bar_loads: tuple[Any, ...] = ()
    starts_as_drawn: bool = False  # The first sweep has the indirect edges too, as they are drawn.

    def state(self, flat: np.ndarray) -> State:
        size = 9 * len(self.xyz)
        xyz, trail_vectors, loads = flat[:size].reshape(3, -1, 3)
        return State(flat, xyz, trail_vectors, loads, flat[size:])

    @cached_property
    def start(self) -> State:
        parts = self.xyz.ravel(), np.zeros(self.xyz.size), self.loads.ravel(), self.values
        return self.state(np.concatenate(parts))

    @cached_property
    def slots(self) -> State:
        """For each number of a state, its place in the flat vector."""
        return self.state(np.arange(len(self.start.flat)))

    @cached_property
    def trail_edges(self) -> np.ndarray:
        return np.flatnonzero(self.is_trail)

    @cached_property
    def deviation_edges(self) -> np.ndarray:
        return np.flatnonzero(~self.is_trail)

    @cached_property
    def is_trail_end(self) -> np.ndarray:
        """(n,) whether the node's trail vector is a reaction."""
        ends = np.ones(len(self.xyz), bool)
        ends[self.tails[self.is_trail]] = False
        return ends

    @cached_property
    def is_indirect(self) -> np.ndarray:
        return (self.sequence[self.tails] != self.sequence[self.heads]) & ~self.is_trail

    @cached_property
    def drawn_vectors(self) -> np.ndarray:
        return self.xyz.take(self.heads, 0) - self.xyz.take(self.tails, 0)

    @cached_property
    def idle_directions(self) -> np.ndarray:
        """(m, 3) what stands in for unit(t) on a trail edge with no force, so that it stays as drawn."""
        lengths = norms(self.drawn_vectors)[:, None]
        drawn = np.where(lengths > 0, self.drawn_vectors / np.where(lengths > 0, lengths, 1.0), [0.0, 0.0, -1.0])
        return np.where(self.values < 0, -1.0, 1.0)[:, None] * drawn

    @cached_property
    def length_scale(self) -> float:
        """A typical bar's length. With ``force_scale``, it makes the solvers independent of units."""
        lengths = np.where(self.is_trail, np.abs(self.values), norms(self.drawn_vectors))
        return _typical(lengths[~self.is_auxiliary])

    @cached_property
    def force_scale(self) -> float:
        given = [np.abs(self.values[~self.is_trail]), norms(self.loads)]
        return _typical(np.concatenate([*given, [load.typical(self.length_scale) for load in self.bar_loads]]))

    @cached_property
    def scales(self) -> np.ndarray:
        """The typical size of each number of a state."""
        scales = self.state(np.full(len(self.start.flat), self.force_scale))
        scales.xyz[:] = scales.values[self.is_trail] = self.length_scale
        return scales.flat

    def up_to(self, kmax: int) -> Structure:
        """The structure with its trails cut after a sequence. Nodes beyond it stay as drawn."""
        cut = self.is_trail & (self.sequence[self.heads] > kmax)
        kept = ~cut[self.planar]
        return replace(
            self,
            values=np.where(cut, 0.0, self.values),
            is_trail=self.is_trail & ~cut,
            is_auxiliary=self.is_auxiliary & ~cut,
            planar=self.planar[kept],
            planes=self.planes[kept],
        )
