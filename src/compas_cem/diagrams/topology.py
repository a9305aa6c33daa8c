"""The topology diagram: which edges are trails and which deviations, with their loads and supports."""

from __future__ import annotations

from collections.abc import ItemsView, Iterable, Iterator, Mapping, ValuesView
from typing import Literal, Union, overload

import numpy as np

from compas_cem.codes import Code
from compas_cem.diagrams.anchors import FormerFoot, replace_foot
from compas_cem.diagrams.attributes import ANCHOR, BAR, DEVIATION, LOAD, ORIGIN, SUPPORT, TRAIL, checked_bar
from compas_cem.diagrams.diagram import Diagram, EdgeListing, EdgeWithData
from compas_cem.diagrams.faces import faces_on_nodes, indexed, keep_faces
from compas_cem.diagrams.graph import Trail
from compas_cem.diagrams.polyedges import QuadMeshLike, roles_of
from compas_cem.diagrams.routes import Layout, layouts_of
from compas_cem.diagrams.trails import find_trails
from compas_cem.elements import Attributes, AttributeValue, Edge, Node, TrailEdge
from compas_cem.geometry import XYZ, VectorLike, as_direction, as_number, as_point
from compas_cem.keys import EdgeKey, NodeKey, NodePick, is_key
from compas_cem.loads import BarLoad, FaceLoad, Load
from compas_cem.notes import REMARK, WARNING, CEMError, warn
from compas_cem.supports import NodeSupport

TrailListing = Union[ValuesView[Trail], ItemsView[NodeKey, Trail]]
SequenceNodes = tuple[NodeKey, ...]

_MOST_SEQUENCES = 10**9  # They are sent to the service as 32-bit integers.


class TopologyDiagram(Diagram):
    """The input to form-finding: trail edges of given length, deviation edges of given force, loads and supports.

    A trail runs from an origin node to a support, and is keyed by its origin. A node's sequence is its step along its
    trail, plus the trail's shift.

    Args:
        *args: As for a COMPAS graph: the default attributes of nodes, those of edges, and a name.
        **kwargs: The same by name. Any other keyword becomes an attribute of the diagram.
    """

    # In 0.8.6 a mesh's topology comes without trails, so a script may set how auxiliary ones lie before it builds them.
    _has_provisional_feet = False

    def __init__(self, *args: AttributeValue, **kwargs: AttributeValue) -> None:
        super().__init__(*args, **kwargs)
        for name, value in {"_trails": {}, "_aux_length": -1.0, "_aux_vector": [1.0, 1.0, 1.0]}.items():
            self.attributes.setdefault(name, value)

    @classmethod
    def from_dualquadmesh(
        cls,
        mesh: QuadMeshLike,
        supports: Iterable[NodePick],
        trail_length: float | None = None,
        trail_state: int = -1,
        deviation_force: float = 1.0,
        deviation_state: int = -1,
    ) -> TopologyDiagram:
        """Make a topology of a mesh's edges, in which the straight lines of edges that end on a support are trails.

        A line between two supports is two trails, with a deviation edge in its middle. A line that runs along the
        supports is left out. Nodes that are on no trail get auxiliary trails. If such trails would cross, or miss a
        support, then others are routed through all of the mesh's edges instead, which needs SciPy.

        Args:
            mesh: A COMPAS mesh. The nodes keep the keys of its vertices.
            supports: The vertices at which trails end.
            trail_length: The length of every trail edge, in the model's unit. By default each keeps its own.
            trail_state: 1 for trail edges in tension, -1 for compression. It multiplies the length.
            deviation_force: The force in every deviation edge, in the model's unit.
            deviation_state: 1 for deviation edges in tension, -1 for compression. It multiplies the force.

        Returns:
            The topology, with its trails built and with no loads.
        """
        force = as_number(deviation_force, "deviation_force") * as_number(deviation_state, "deviation_state")
        state = as_number(trail_state, "trail_state")
        length = None if trail_length is None else as_number(trail_length, "trail_length")
        supports = list(supports)

        supported = set(cls._of_mesh(mesh, supports, {}).support_nodes())
        topology = cls._of_mesh(mesh, supports, roles_of(mesh, supported))
        if find_trails(topology).faults:
            topology = cls._of_mesh(mesh, supports, dict.fromkeys(mesh.edges()))
            topology._apply_layout(layouts_of(topology, np.ones(topology.number_of_edges()))[0])
        else:
            topology.build_trails(auxiliary_trails=True)

        for edge in topology.bars():
            if topology.is_trail_edge(edge):
                topology.edge_attribute(edge, "length", state * (length or topology.edge_length(edge)))
            else:
                topology.edge_attribute(edge, "force", force)
        topology._has_provisional_feet = True
        return topology

    @classmethod
    def _of_mesh(
        cls, mesh: QuadMeshLike, supports: list[NodePick], roles: Mapping[EdgeKey, str | None]
    ) -> TopologyDiagram:
        """The vertices that a mesh's edges join, their supports, and those edges that are among the ``roles``."""
        topology = cls()
        for vertex in mesh.vertices():
            if mesh.vertex_neighbors(vertex):
                topology.add_node(Node(vertex, mesh.vertex_coordinates(vertex)))
        for (u, v), role in roles.items():
            topology.add_edge(Edge(u, v, {"type": role} if role else {}))
        for support in supports:
            topology.add_support(NodeSupport(support))
        keep_faces(topology, (tuple(mesh.face_vertices(face)) for face in mesh.faces()))
        return topology

    def _apply_layout(self, layout: Layout) -> None:
        """Give the edges their roles, and build and shift the trails."""
        for row in self.edge_rows():
            row["type"] = DEVIATION
        for path in layout.paths:
            for edge in zip(path, path[1:]):
                self.edge_attribute(edge, "type", TRAIL)

        anchors = [path[0] for path in layout.paths if len(path) == 1 and self.is_node_support(path[0])]
        for node in anchors:
            self.node[node][ANCHOR] = True
        self.build_trails(auxiliary_trails=True)

        for path, shift in zip(layout.paths, layout.shifts):
            self.shift_trail(path[-1], shift)
        if anchors:
            text = "No trail ends at the support on {nodes}, so it is an anchor: it stays where it is drawn."
            self.notes.append(self.note(text, anchors, level=REMARK, code=Code.SUPPORT_ANCHORED))

    def _checked_edge(self, attributes: Attributes) -> Attributes:
        return checked_bar(attributes) if attributes.get("type") == BAR else super()._checked_edge(attributes)

    # Loads and supports

    def add_support(self, support: NodeSupport) -> None:
        """Support a node. One that has an auxiliary trail loses that, and becomes an anchor: a trail of one node.

        Args:
            support: The support, which picks its node by key or by point.

        Raises:
            CEMError: If there is no such node.
        """
        node = self.find_node(support.node, "The support")
        auxiliary = self.attributes["_auxiliary_trails"]
        # The node may be either end of an auxiliary trail.
        for origin in (node, *self.adjacency[node]):
            if node in auxiliary.get(origin, ()):
                _, foot = auxiliary.pop(origin)
                replace_foot(self, origin, foot)
                if origin in self.attributes["_trails"]:
                    self.attributes["_trails"][origin] = (origin,)
                node = origin
                break
        self.node[node]["type"] = SUPPORT
        self.node[node].pop("_free", None)
        if support.free:
            self.node[node]["_free"] = [list(direction) for direction in support.free]

    def _restore_feet(self, feet: Iterable[FormerFoot]) -> None:
        """Give anchors their short bars back, as real trail edges to real supports."""
        for foot in feet:
            row = self.node[foot.anchor]
            row["type"] = ORIGIN
            row.pop(ANCHOR, None)
            roller = {"_free": row.pop("_free")} if "_free" in row else {}
            self._new_node(foot.key, {**dict(zip("xyz", foot.xyz)), "type": SUPPORT, **roller})
            self.add_edge(TrailEdge(foot.anchor, foot.key, foot.length))
        self.build_trails(auxiliary_trails=True)

    def add_load(self, load: Load) -> None:
        """Load a node, or add a load that follows the form.

        Args:
            load: A ``NodeLoad``, which replaces any earlier load on its node with a warning; or a ``SelfWeight``,
                ``WindLoad``, ``AreaLoad`` or ``PressureLoad``, which is added to the others.

        Raises:
            CEMError: If there is no such node.
        """
        if isinstance(load, BarLoad):
            self.attributes["bar_loads"] = [*self.bar_loads, load]
            return
        if isinstance(load, FaceLoad):
            self._add_face_load(load)
            return
        node = self.find_node(load.node, "The load")
        vector = as_point(load.vector, f"The load on {self.describe_node(node)}")
        if any(self.node_load(node)):
            text = "{nodes} had a load already, which the new one replaces. To apply both, add their sum."
            warn([self.note(text, [node], level=WARNING, code=Code.LOAD_REPLACED)])
        self.node[node].update(zip(LOAD, vector))

    def _add_face_load(self, load: FaceLoad) -> None:
        """It is kept with its vertices as keys, so that it stays on its nodes wherever they go."""
        faces = faces_on_nodes(self, load.vertices, load.faces, "The loaded mesh")
        if not faces:
            raise CEMError("The loaded mesh's faces are smaller than the tolerance. Lower that, or scale the mesh.")
        load.check_faces(faces, self.note)
        keep_faces(self, faces)
        self.attributes["face_loads"] = [*self.face_loads, load.moved_to(*indexed(faces))]

    @property
    def face_loads(self) -> list[FaceLoad]:
        """The loads on faces. Their ``vertices`` are the keys of nodes."""
        return self.attributes.get("face_loads", [])

    @property
    def bar_loads(self) -> list[BarLoad]:
        """The loads along all bars: self-weight and wind."""
        return self.attributes.get("bar_loads", [])

    # Trails

    @property
    def auxiliary_trail_length(self) -> float:
        """The signed length of new auxiliary trails, in the model's unit: positive is tension."""
        return self.attributes["_aux_length"]

    @auxiliary_trail_length.setter
    def auxiliary_trail_length(self, length: float) -> None:
        self.attributes["_aux_length"] = as_number(length, "The auxiliary trails' length")

    @property
    def auxiliary_trail_vector(self) -> XYZ:
        """The direction along which new auxiliary trails are drawn, by their signed length."""
        return self.attributes["_aux_vector"]

    @auxiliary_trail_vector.setter
    def auxiliary_trail_vector(self, vector: VectorLike) -> None:
        self.attributes["_aux_vector"] = as_point(vector, "The auxiliary trails' vector")

    def build_trails(self, auxiliary_trails: bool = False) -> None:
        """Find the trails and number the sequences. Shifts are kept. A topology with a ``Bar`` needs none.

        Args:
            auxiliary_trails: Whether each node that is on no trail gets a trail to a temporary support.

        Raises:
            CEMError: With every breach of the rules on trails. The diagram then stays as it was.
        """
        if self.has_bars():
            self._remove_trails()
            return
        earlier = [trail for trail in self.attributes["_auxiliary_trails"].values() if self.has_edge(trail)]
        # A node that has since been put on a real trail no longer needs its auxiliary one.
        spare_feet = [foot for origin, foot in earlier if len(self.connected_trail_edges(origin)) > 1]
        trails, free_nodes, faults = find_trails(self, frozenset(spare_feet))
        if free_nodes and not auxiliary_trails:
            text = "No trail passes through {nodes}. Draw trail edges to a support, or switch auxiliary trails on."
            faults.append(self.note(text, free_nodes, code=Code.NODE_WITHOUT_TRAIL))
        if not self.node:
            raise CEMError("The topology is empty. Add trail edges or deviation edges.")
        if faults:
            raise CEMError(*faults)

        self._delete_nodes(spare_feet)
        if self._has_provisional_feet:
            for origin, foot in (trail for trail in earlier if trail[-1] in self.node):
                self.node[foot].update(zip("xyz", self._foot_of(origin)))
                self.edge_attribute((origin, foot), "length", self.auxiliary_trail_length)
            self._has_provisional_feet = False
        added = [self._add_auxiliary_trail(node) for node in free_nodes]
        self.attributes["_auxiliary_trails"] = {trail[0]: trail for trail in earlier + added if trail[-1] in self.node}
        self._set_trails(trails + added)
        self._index = None

    def _remove_trails(self) -> None:
        """Bars are solved all at once, so any trails from before the first bar was added have no meaning."""
        self._delete_nodes(foot for _, foot in self.auxiliary_trails())
        self.attributes["_auxiliary_trails"] = {}
        self._set_trails([])
        for row in self.node.values():
            row.pop("_k", None)

    def _add_auxiliary_trail(self, node: NodeKey) -> Trail:
        foot = self._new_node(None, {**dict(zip("xyz", self._foot_of(node))), "type": SUPPORT})
        return self.add_edge(TrailEdge(node, foot, self.auxiliary_trail_length))

    def _foot_of(self, node: NodeKey) -> XYZ:
        """Where a node's auxiliary trail is drawn to end."""
        direction = as_direction(self.auxiliary_trail_vector, "The auxiliary trails' vector")
        return [value + self.auxiliary_trail_length * step for value, step in zip(self.node_xyz(node), direction)]

    def _set_trails(self, trails: list[Trail]) -> None:
        """Mark the origins and number the sequences. A trail keeps its shift if its origin was one before."""
        shifts = {node: self.node[node].get("_k") or 0 for node in self.origin_nodes()}
        by_origin = {trail[0]: trail for trail in trails}
        self.attributes["_trails"] = by_origin
        for former_origin in shifts.keys() - by_origin.keys():
            # An anchor at which a trail now ends is a support like any other.
            del self.node[former_origin][ANCHOR if self.is_node_anchor(former_origin) else "type"]
        for origin in by_origin:
            if not self.is_node_anchor(origin):
                self.node[origin]["type"] = ORIGIN
            self.shift_trail(origin, shifts.get(origin, 0))

    def shift_trail(self, key: NodePick, sequence: int) -> None:
        """Let a trail start at another sequence, which can make indirect deviation edges direct.

        Args:
            key: The trail's origin, by key or by point.
            sequence: The origin's new sequence, from 0.
        """
        trail = self.trail(key)
        if not is_key(sequence) or not 0 <= sequence < _MOST_SEQUENCES:
            text = f"The trail from {{nodes}} cannot start at sequence {sequence}. Give a whole number from 0."
            raise CEMError(self.note(text, [trail[0]]))
        for step, node in enumerate(trail):
            self.node[node]["_k"] = int(sequence) + step

    def has_trails(self) -> bool:
        """Whether the trails have been built."""
        return bool(self.attributes["_trails"])

    def trail(self, key: NodePick) -> Trail:
        """Get one trail.

        Args:
            key: Its origin, by key or by point.

        Returns:
            The keys of its nodes, from the origin to the support.

        Raises:
            CEMError: If no trail starts there.
        """
        origin = self.find_node(key, "The origin")
        if origin not in self.attributes["_trails"]:
            text = "No trail starts at {nodes}. Pick the end of a trail that has no support, once trails are built."
            raise CEMError(self.note(text, [origin]))
        return self.attributes["_trails"][origin]

    @overload
    def trails(self, keys: Literal[False] = False) -> ValuesView[Trail]: ...
    @overload
    def trails(self, keys: Literal[True]) -> ItemsView[NodeKey, Trail]: ...
    def trails(self, keys: bool = False) -> TrailListing:
        """Get all trails, the auxiliary ones among them.

        Args:
            keys: Whether each comes with its origin.

        Returns:
            The nodes of each from its origin to its support, or pairs of origin and nodes.
        """
        trails = self.attributes["_trails"]
        return trails.items() if keys else trails.values()

    @overload
    def auxiliary_trails(self, keys: Literal[False] = False) -> ValuesView[Trail]: ...
    @overload
    def auxiliary_trails(self, keys: Literal[True]) -> ItemsView[NodeKey, Trail]: ...
    def auxiliary_trails(self, keys: bool = False) -> TrailListing:
        """Get the auxiliary trails.

        Args:
            keys: Whether each comes with its origin.

        Returns:
            The two nodes of each, which are its origin and its foot; or pairs of origin and nodes.
        """
        trails = self.attributes["_auxiliary_trails"]
        return trails.items() if keys else trails.values()

    def number_of_trails(self) -> int:
        """How many trails there are, the auxiliary ones among them."""
        return len(self.trails())

    def number_of_auxiliary_trails(self) -> int:
        """How many auxiliary trails there are."""
        return len(self.auxiliary_trails())

    # Sequences

    def node_sequence(self, node: NodeKey) -> int:
        """Get the step of form-finding at which a node is placed.

        Args:
            node: The node's key.

        Returns:
            Its sequence, from 0.

        Raises:
            CEMError: If the trails have not been built, or the topology has bars.
        """
        sequence = self.node[node].get("_k")
        if sequence is None and self.has_bars():
            raise CEMError(self.note("{nodes} has no sequence: a topology with bars is solved all at once.", [node]))
        if sequence is None:
            raise CEMError(self.note("{nodes} has no sequence yet. Call build_trails first.", [node]))
        return sequence

    def edge_sequence(self, edge: EdgeKey) -> tuple[int, int]:
        """Get the sequences of an edge's ends.

        Args:
            edge: The keys of its two ends.

        Returns:
            Their sequences, in the same order.
        """
        return self.node_sequence(edge[0]), self.node_sequence(edge[1])

    def sequence_last(self) -> int:
        """The highest sequence of any node; -1 in a topology with bars, which has none."""
        return -1 if self.has_bars() else max(map(self.node_sequence, self.node))

    def number_of_sequences(self) -> int:
        """How many sequences there are, from 0 to the last."""
        return self.sequence_last() + 1

    @overload
    def sequences(self, keys: Literal[False] = False) -> Iterator[SequenceNodes]: ...
    @overload
    def sequences(self, keys: Literal[True]) -> Iterator[tuple[int, SequenceNodes]]: ...
    def sequences(self, keys: bool = False) -> Iterator[SequenceNodes | tuple[int, SequenceNodes]]:
        """Iterate over the sequences, from the first to the last.

        Args:
            keys: Whether each comes with its number.

        Yields:
            The keys of its nodes, or a pair of its number and those keys.
        """
        if self.has_bars():
            return
        groups: dict[int, list[NodeKey]] = {}
        for node in self.node:
            groups.setdefault(self.node_sequence(node), []).append(node)
        for sequence in range(self.number_of_sequences()):
            nodes = tuple(groups.get(sequence, ()))
            yield (sequence, nodes) if keys else nodes

    def trail_sequences(self, key: NodePick) -> dict[int, NodeKey]:
        """Get the sequences along one trail.

        Args:
            key: Its origin, by key or by point.

        Returns:
            The key of each of its nodes, under that node's sequence.
        """
        return {self.node_sequence(node): node for node in self.trail(key)}

    def trails_sequences(self) -> dict[NodeKey, dict[int, NodeKey]]:
        """The ``trail_sequences`` of each trail, under its origin."""
        return {origin: self.trail_sequences(origin) for origin in self.attributes["_trails"]}

    # Edges by role

    def is_direct_deviation_edge(self, edge: EdgeKey) -> bool:
        """Check for a deviation edge that one pass of form-finding balances.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is a deviation edge between nodes of the same sequence.
        """
        return self._is_sequenced_deviation(edge) and self.node_sequence(edge[0]) == self.node_sequence(edge[1])

    def is_indirect_deviation_edge(self, edge: EdgeKey) -> bool:
        """Check for a deviation edge that makes form-finding iterate.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is a deviation edge between nodes of different sequences.
        """
        return self._is_sequenced_deviation(edge) and not self.is_direct_deviation_edge(edge)

    def _is_sequenced_deviation(self, edge: EdgeKey) -> bool:
        """Among bars there are no sequences, so a deviation edge is neither direct nor indirect."""
        return self.is_deviation_edge(edge) and (self.has_trails() or not self.has_bars())

    @overload
    def direct_deviation_edges(self, data: Literal[False] = False) -> Iterator[EdgeKey]: ...
    @overload
    def direct_deviation_edges(self, data: Literal[True]) -> Iterator[EdgeWithData]: ...
    def direct_deviation_edges(self, data: bool = False) -> EdgeListing:
        """Iterate over the deviation edges between nodes of the same sequence.

        Args:
            data: Whether each key comes with the edge's attributes.

        Returns:
            Their keys, or pairs of key and attributes.
        """
        return self._edges_where(self.is_direct_deviation_edge, data)

    @overload
    def indirect_deviation_edges(self, data: Literal[False] = False) -> Iterator[EdgeKey]: ...
    @overload
    def indirect_deviation_edges(self, data: Literal[True]) -> Iterator[EdgeWithData]: ...
    def indirect_deviation_edges(self, data: bool = False) -> EdgeListing:
        """Iterate over the deviation edges between nodes of different sequences.

        Args:
            data: Whether each key comes with the edge's attributes.

        Returns:
            Their keys, or pairs of key and attributes.
        """
        return self._edges_where(self.is_indirect_deviation_edge, data)

    def connected_trail_edges(self, node: NodeKey) -> list[EdgeKey]:
        """List the trail edges at a node.

        Args:
            node: The node's key.

        Returns:
            Their keys.
        """
        return list(filter(self.is_trail_edge, self.connected_edges(node)))

    def connected_deviation_edges(self, node: NodeKey) -> list[EdgeKey]:
        """List the deviation edges at a node.

        Args:
            node: The node's key.

        Returns:
            Their keys.
        """
        return list(filter(self.is_deviation_edge, self.connected_edges(node)))

    def number_of_trail_edges(self) -> int:
        """How many trail edges there are, those of auxiliary trails among them."""
        return len(list(self.trail_edges()))

    def number_of_deviation_edges(self) -> int:
        """How many deviation edges there are."""
        return len(list(self.deviation_edges()))

    def number_of_direct_deviation_edges(self) -> int:
        """How many deviation edges join nodes of the same sequence."""
        return len(list(self.direct_deviation_edges()))

    def number_of_indirect_deviation_edges(self) -> int:
        """How many deviation edges join nodes of different sequences."""
        return len(list(self.indirect_deviation_edges()))
