"""Reactions, lengths and forces, as they follow from the state of a network."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.follower_loads import FollowerLoads
from compas_cem.solver.networks.network import Network
from compas_cem.solver.vectors import anp, norm, scaled
from compas_cem.solver.views import Edges, Nodes


class NetworkNodes(Nodes[Network]):
    """k nodes of a network."""

    @staticmethod
    def locate(structure: Network, picks: Ints, name: str) -> Ints:
        return getattr(structure.slots, name)[picks]

    @property
    def reaction(self) -> Floats:
        return self._read("reactions")


class NetworkEdges(Edges[Network]):
    """k edges of a network."""

    @staticmethod
    def locate(structure: Network, picks: Ints, name: str) -> Ints:
        if name in ("start", "end"):
            return structure.slots.xyz[structure.heads[picks] if name == "end" else structure.tails[picks]]
        return getattr(structure.slots, name)[picks]

    @property
    def density(self) -> Floats:
        """(k,) force over length; positive in tension."""
        return self._read("densities")

    @cached_property
    def length(self) -> Floats:
        return norm(self.vector)

    @cached_property
    def force(self) -> Floats:
        return self.density * self.length

    @property
    def trail_vector(self) -> Floats:
        """(k, 3) the force on the end node. Unlike its size, it is smooth at zero."""
        return -scaled(self.density, self.vector)

    @property
    def given_force(self) -> Floats:
        """(k,) positive in tension."""
        return self._read("forces")

    @property
    def given_length(self) -> Floats:
        """(k,) never negative."""
        return anp.abs(self._read("lengths"))


def follower_loads(network: Network) -> FollowerLoads:
    """The loads that follow the form."""
    edges = np.arange(len(network.tails))
    return FollowerLoads(
        network, (NetworkNodes, NetworkEdges), network.follower_loads, edges, (network.tails, network.heads)
    )
