"""Reactions, lengths and forces, as they follow from the state of a structure of trails."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.follower_loads import FollowerLoads
from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.vectors import anp, norm
from compas_cem.solver.views import Edges, Nodes


class TrailNodes(Nodes[Structure]):
    """k nodes of a structure of trails."""

    @staticmethod
    def locate(structure: Structure, picks: Ints, name: str) -> Ints:
        return getattr(structure.slots, name)[picks]

    @property
    def reaction(self) -> Floats:
        return self._read("trail_vectors") * self._structure.is_trail_end[self._picks][..., None]


class TrailEdges(Edges[Structure]):
    """k edges of a structure of trails: trail edges, deviation edges, or both."""

    @staticmethod
    def locate(structure: Structure, picks: Ints, name: str) -> Ints:
        if name == "value":
            return structure.slots.values[picks]
        if name == "trail_vector":
            return structure.slots.trail_vectors[structure.tails[picks]]
        return structure.slots.xyz[structure.heads[picks] if name == "end" else structure.tails[picks]]

    @property
    def value(self) -> Floats:
        """(k,) the signed length of a trail edge, the signed force of a deviation edge."""
        return self._read("value")

    @property
    def trail_vector(self) -> Floats:
        """(k, 3) t at the start node."""
        return self._read("trail_vector")

    @cached_property
    def length(self) -> Floats:
        return self._by_role(of_trails=lambda: anp.abs(self.value), of_deviations=lambda: norm(self.vector))

    @cached_property
    def force(self) -> Floats:
        return self._by_role(
            of_trails=lambda: np.where(self.value < 0, -1.0, 1.0) * norm(self.trail_vector),
            of_deviations=lambda: self.value,
        )

    def _by_role(self, of_trails: Callable[[], Floats], of_deviations: Callable[[], Floats]) -> Floats:
        """Only what is needed is read, since whatever is read enters the Jacobian's pattern."""
        is_trail = self._structure.is_trail[self._picks]
        if is_trail.all():
            return of_trails()
        return anp.where(is_trail, of_trails(), of_deviations()) if is_trail.any() else of_deviations()


def follower_loads(structure: Structure, is_compiled: bool = True) -> FollowerLoads:
    """The loads that follow the form. Auxiliary trails take none."""
    bars = np.flatnonzero(~structure.is_auxiliary)
    return FollowerLoads(
        structure,
        (TrailNodes, TrailEdges),
        structure.follower_loads,
        bars,
        (structure.tails[bars], structure.heads[bars]),
        is_compiled,
    )
