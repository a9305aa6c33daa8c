"""The topology diagram: which edges are trails and which deviations, with their loads and supports."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

from compas_cem.diagrams.diagram import LOAD, ORIGIN, SUPPORT, Diagram
from compas_cem.diagrams.trails import find_trails
from compas_cem.elements import TrailEdge
from compas_cem.geometry import XYZ, as_direction, as_number, as_point
from compas_cem.keys import EdgeKey, is_key
from compas_cem.loads import BarLoad, NodeLoad
from compas_cem.notes import WARNING, CEMError, warn
from compas_cem.supports import NodeSupport

Trail = tuple[int, ...]


class TopologyDiagram(Diagram):
    """The input to form-finding. A trail runs from an origin node to a support, and is keyed by its origin."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, value in {"_trails": {}, "_aux_length": -1.0, "_aux_vector": [1.0, 1.0, 1.0]}.items():
            self.attributes.setdefault(name, value)

    @classmethod
    def from_dualquadmesh(
        cls,
        mesh: Any,
        supports: Iterable[Any],
        trail_length: float | None = None,
        trail_state: int = -1,
        deviation_force: float = 1.0,
        deviation_state: int = -1,
    ) -> TopologyDiagram:
        """A mesh's edges, with trails to the supported vertices. It keeps the keys. A state is 1 or -1."""
        from compas_cem.proposal.quadmesh import fill_from_mesh

        topology, force = cls(), math.copysign(as_number(deviation_force, "deviation_force"), deviation_state)
        fill_from_mesh(topology, mesh, supports, trail_length, trail_state, force)
        return topology

    # Loads and supports

    def add_support(self, support: NodeSupport) -> None:
        """Support a node. On a node with an auxiliary trail, that trail becomes a real support."""
        node = self.find_node(support.node, "The support")
        auxiliary = self.attributes["_auxiliary_trails"]
        origin = next((other for other in (node, *self.adjacency[node]) if node in auxiliary.get(other, ())), None)
        if origin is None:
            self.node[node]["type"] = SUPPORT
        else:
            self.node[auxiliary.pop(origin)[1]]["anchors"] = origin
            self._index = None

    def add_load(self, load: NodeLoad | BarLoad) -> None:
        """Load a node, in place of any earlier load on it; or add a load that follows the form."""
        if isinstance(load, BarLoad):
            self.attributes["bar_loads"] = [*self.bar_loads, load]
            return
        node = self.find_node(load.node, "The load")
        vector = as_point(load.vector, f"The load on {self.describe_node(node)}")
        if any(self.node_load(node)):
            text = "{nodes} had a load already, which the new one replaces. To apply both, add their sum."
            warn([self.note(text, [node], level=WARNING)])
        self.node[node].update(zip(LOAD, vector))

    @property
    def bar_loads(self) -> list[BarLoad]:
        return self.attributes.get("bar_loads", [])

    # Trails

    @property
    def auxiliary_trail_length(self) -> float:
        return self.attributes["_aux_length"]

    @auxiliary_trail_length.setter
    def auxiliary_trail_length(self, length: float) -> None:
        self.attributes["_aux_length"] = as_number(length, "The auxiliary trails' length")

    @property
    def auxiliary_trail_vector(self) -> XYZ:
        return self.attributes["_aux_vector"]

    @auxiliary_trail_vector.setter
    def auxiliary_trail_vector(self, vector: XYZ) -> None:
        self.attributes["_aux_vector"] = as_point(vector, "The auxiliary trails' vector")

    def build_trails(self, auxiliary_trails: bool = False) -> None:
        """Find the trails and number the sequences. Shifts are kept. On an error the diagram stays as it was.

        With ``auxiliary_trails``, each node that is on no trail gets a temporary support.
        """
        auxiliary = self.attributes["_auxiliary_trails"]
        standing = {origin: trail for origin, trail in auxiliary.items() if self.has_edge(trail)}
        spare_feet = [foot for origin, foot in standing.values() if len(self.connected_trail_edges(origin)) > 1]
        trails, free_nodes, faults = find_trails(self, frozenset(spare_feet))
        if free_nodes and not auxiliary_trails:
            text = "No trail passes through {nodes}. Draw trail edges to a support, or switch auxiliary trails on."
            faults.append(self.note(text, free_nodes))
        if not self.node:
            raise CEMError("The topology is empty. Add trail edges or deviation edges.")
        if faults:
            raise CEMError(*faults)

        for foot in spare_feet:
            self.delete_node(foot)
        added = [self._add_auxiliary_trail(node) for node in free_nodes]
        self.attributes["_auxiliary_trails"] = {
            trail[0]: trail for trail in (*standing.values(), *added) if trail[-1] in self.node
        }
        shifts = {node: self.node[node].get("_k") or 0 for node in self.origin_nodes()}
        self.attributes["_trails"] = {trail[0]: trail for trail in trails + added}
        for node in shifts.keys() - self.attributes["_trails"].keys():
            del self.node[node]["type"]
        for origin in self.attributes["_trails"]:
            self.node[origin]["type"] = ORIGIN
            self.shift_trail(origin, shifts.get(origin, 0))
        self._index = None

    def _add_auxiliary_trail(self, node: int) -> Trail:
        length = self.auxiliary_trail_length
        direction = as_direction(self.auxiliary_trail_vector, "The auxiliary trails' vector")
        xyz = [value + length * step for value, step in zip(self.node_xyz(node), direction)]
        foot = self._new_node(None, {**dict(zip("xyz", xyz)), "type": SUPPORT})
        return self.add_edge(TrailEdge(node, foot, length))

    def shift_trail(self, key: Any, sequence: int) -> None:
        """Let the trail with this origin start at another sequence."""
        trail = self.trail(key)
        if not is_key(sequence) or not 0 <= sequence < 10**9:
            text = f"The trail from {{nodes}} cannot start at sequence {sequence}. Give a whole number from 0."
            raise CEMError(self.note(text, trail[:1]))
        for step, node in enumerate(trail):
            self.node[node]["_k"] = int(sequence) + step

    def has_trails(self) -> bool:
        return bool(self.attributes["_trails"])

    def trail(self, key: Any) -> Trail:
        """The nodes of the trail with this origin."""
        origin = self.find_node(key, "The origin")
        if origin not in self.attributes["_trails"]:
            text = "No trail starts at {nodes}. Pick the end of a trail that has no support, once trails are built."
            raise CEMError(self.note(text, [origin]))
        return self.attributes["_trails"][origin]

    def trails(self, keys: bool = False) -> Any:
        trails = self.attributes["_trails"]
        return trails.items() if keys else trails.values()

    def auxiliary_trails(self, keys: bool = False) -> Any:
        trails = self.attributes["_auxiliary_trails"]
        return trails.items() if keys else trails.values()

    def number_of_trails(self) -> int:
        return len(self.trails())

    def number_of_auxiliary_trails(self) -> int:
        return len(self.auxiliary_trails())

    # Sequences

    def node_sequence(self, node: int) -> int:
        sequence = self.node[node].get("_k")
        if sequence is None:
            raise CEMError(self.note("{nodes} has no sequence yet. Call build_trails first.", [node]))
        return sequence

    def edge_sequence(self, edge: EdgeKey) -> tuple[int, int]:
        return self.node_sequence(edge[0]), self.node_sequence(edge[1])

    def sequence_last(self) -> int:
        return max(map(self.node_sequence, self.node))

    def number_of_sequences(self) -> int:
        return self.sequence_last() + 1

    def sequences(self, keys: bool = False) -> Iterator[Any]:
        """The nodes of each sequence, from the first to the last."""
        groups: dict[int, list[int]] = {}
        for node in self.node:
            groups.setdefault(self.node_sequence(node), []).append(node)
        for sequence in range(self.number_of_sequences()):
            nodes = tuple(groups.get(sequence, ()))
            yield (sequence, nodes) if keys else nodes

    def trail_sequences(self, key: Any) -> dict[int, int]:
        return {self.node_sequence(node): node for node in self.trail(key)}

    def trails_sequences(self) -> dict[int, dict[int, int]]:
        return {origin: self.trail_sequences(origin) for origin in self.attributes["_trails"]}

    # Edges by role

    def is_direct_deviation_edge(self, edge: EdgeKey) -> bool:
        return self.is_deviation_edge(edge) and self.node_sequence(edge[0]) == self.node_sequence(edge[1])

    def is_indirect_deviation_edge(self, edge: EdgeKey) -> bool:
        return self.is_deviation_edge(edge) and not self.is_direct_deviation_edge(edge)

    def direct_deviation_edges(self, data: bool = False) -> Iterator[Any]:
        return self._edges_where(self.is_direct_deviation_edge, data)

    def indirect_deviation_edges(self, data: bool = False) -> Iterator[Any]:
        return self._edges_where(self.is_indirect_deviation_edge, data)

    def connected_trail_edges(self, node: int) -> list[EdgeKey]:
        return list(filter(self.is_trail_edge, self.connected_edges(node)))

    def connected_deviation_edges(self, node: int) -> list[EdgeKey]:
        return list(filter(self.is_deviation_edge, self.connected_edges(node)))

    def number_of_trail_edges(self) -> int:
        return len(list(self.trail_edges()))

    def number_of_deviation_edges(self) -> int:
        return len(list(self.deviation_edges()))

    def number_of_direct_deviation_edges(self) -> int:
        return len(list(self.direct_deviation_edges()))

    def number_of_indirect_deviation_edges(self) -> int:
        return len(list(self.indirect_deviation_edges()))
