"""What topology and form diagrams share: nodes with loads and reactions, edges with lengths and forces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from copy import copy, deepcopy
from itertools import chain, compress, count, repeat
from typing import Callable, Literal, TypeVar, Union, overload

import numpy as np
from compas.datastructures import Mesh
from compas.geometry import Plane, Transformation

from compas_cem.codes import Code
from compas_cem.data.stored import Stored, StoredData
from compas_cem.data.versions import NEWEST_VERSION
from compas_cem.diagrams.anchors import FORMER_FEET, FormerFoot, former_feet, migrate_anchors
from compas_cem.diagrams.attributes import (
    ANCHOR,
    BAR,
    DEVIATION,
    LOAD,
    ORIGIN,
    REACTION,
    SUPPORT,
    TRAIL,
    checked_edge_attributes,
    checked_node_attributes,
    copied_attributes,
)
from compas_cem.diagrams.faces import (
    MESHES,
    ArrivingMeshes,
    NodeFace,
    drop_faces_at,
    faces_in_model,
    faces_on_nodes,
    indexed,
    keep_faces,
    restore_faces,
)
from compas_cem.diagrams.graph import SpatialGraph, check_size
from compas_cem.diagrams.reading import read_notes, restore_trails
from compas_cem.diagrams.transformation import Motion
from compas_cem.elements import Attributes, AttributeValue, Edge, Node
from compas_cem.geometry import XYZ, PointIndex, Unchecked, as_plane, as_point, as_xyz, is_finite
from compas_cem.keys import EdgeKey, NodeKey, NodePick, is_key
from compas_cem.loads import BarLoad, FaceLoad
from compas_cem.notes import WARNING, CEMError, Note, coordinates, warn
from compas_cem.surfaces import Surface, vertices_and_faces

__all__ = ["DEVIATION", "LOAD", "ORIGIN", "REACTION", "SUPPORT", "TRAIL", "Diagram", "EdgeListing", "EdgeWithData"]

EdgeWithData = tuple[EdgeKey, MutableMapping[str, AttributeValue]]
EdgeListing = Iterator[Union[EdgeKey, EdgeWithData]]

DiagramType = TypeVar("DiagramType", bound="Diagram")

# Attributes of a diagram that hold nothing mutable, so that a shallow copy will do
_SHALLOW = ("_trails", "_auxiliary_trails", "_drawn", FORMER_FEET, MESHES, "face_loads")


class Diagram(Stored, SpatialGraph):
    """A graph of bars. Lengths and forces are signed, positive for tension, and are in the model's own units.

    Args:
        *args: As for a COMPAS graph: the default attributes of nodes, those of edges, and a name.
        **kwargs: The same by name. Any other keyword becomes an attribute of the diagram.

    Attributes:
        notes: The warnings and remarks on this diagram, each with its code and its geometry.
    """

    # The nodes where they were drawn. Built when a point first picks one.
    _drawn_index: PointIndex[NodeKey] | None = None

    def __init__(self, *args: AttributeValue, **kwargs: AttributeValue) -> None:
        super().__init__(*args, **kwargs)
        for name, value in {**dict.fromkeys(LOAD + REACTION, 0.0), "_k": None, "type": None}.items():
            self.default_node_attributes.setdefault(name, value)
        for name, value in {"type": None, "length": 0.0, "force": 0.0}.items():
            self.default_edge_attributes.setdefault(name, value)
        self.attributes.setdefault("_auxiliary_trails", {})
        self.notes: list[Note] = []
        self._arriving_meshes = ArrivingMeshes()

    def __str__(self) -> str:
        return f"{type(self).__name__} with {len(self.node)} nodes and {self.number_of_edges()} edges"

    @property
    def warnings(self) -> list[str]:
        """The texts of those notes that are warnings."""
        return [note.text for note in self.notes if note.level == WARNING]

    # Picking nodes that have moved

    def _remember_drawn(self) -> None:
        """Call this before nodes move, so that the points where they were drawn still pick them."""
        self.attributes.setdefault("_drawn", tuple(self.nodes_array("xyz").ravel().tolist()))

    def delete_node(self, key: NodeKey) -> None:
        """Delete a node and its edges.

        Args:
            key: The node. Nothing happens if there is no such node.
        """
        self._delete_nodes([key])

    def _delete_nodes(self, keys: Iterable[NodeKey]) -> None:
        """Many at once, since the faces and the drawn places are gone through for each call."""
        deleted = self.node.keys() & set(keys)
        if not deleted:
            return
        if "_drawn" in self.attributes:
            drawn = list(self.attributes["_drawn"])
            for place in reversed(list(compress(count(0, 3), map(deleted.__contains__, self.node)))):
                del drawn[place : place + 3]
            self.attributes["_drawn"] = tuple(drawn)
            self._drawn_index = None
        drop_faces_at(self, deleted)
        for key in deleted:
            super().delete_node(key)

    def _picked_node(self, value: NodePick) -> NodeKey | None:
        node = self._drawn_node(value)
        if node is not None and "_drawn" in self.attributes and not is_key(value):
            self._warn_if_ambiguous(as_point(value), node)
        if node not in self.node and (foot := self._former_foot(value)):
            return foot.anchor
        return node

    def _warn_if_ambiguous(self, point: XYZ, drawn_there: NodeKey) -> None:
        there_now = self.node_key(point)
        if there_now not in (None, drawn_there) and math.dist(point, self.node_xyz(drawn_there)) >= self.tolerance:
            text = (
                f"The point {coordinates(point)} picks node {drawn_there}, which was drawn there, and not node "
                f"{there_now}, which is there now. Pick by key to be sure."
            )
            warn([Note(text, WARNING, [point, self.node_xyz(drawn_there)], code=Code.AMBIGUOUS_PICK)])

    def _drawn_node(self, value: NodePick) -> NodeKey | None:
        """A point picks the node that was drawn there, or else the node that is there now."""
        if "_drawn" not in self.attributes:
            return self.node_key(value)
        if self._drawn_index is None:
            self._drawn_index = self._index_of_drawn_nodes()
        drawn_there = None if is_key(value) else self._drawn_index.nearest(as_point(value))
        return self.node_key(value) if drawn_there is None else drawn_there

    def _index_of_drawn_nodes(self) -> PointIndex[NodeKey]:
        index: PointIndex[NodeKey] = PointIndex(self.tolerance)
        real_nodes = set(self.real_nodes())
        for node, xyz in zip(self.node, np.reshape(self.attributes["_drawn"], (-1, 3)).tolist()):
            if node in real_nodes:
                index.add(node, xyz)
        return index

    # Picking an anchor by the foot that it has replaced

    def _former_foot(self, value: NodePick) -> FormerFoot | None:
        """The foot that had this key or was at this point, unless a node has or is now."""
        if FORMER_FEET not in self.attributes or self._drawn_node(value) in self.node:
            return None
        for foot in former_feet(self):
            if foot.key == value if is_key(value) else math.dist(foot.xyz, as_point(value)) < self.tolerance:
                return foot
        return None

    def _former_short_bar(self, ends: Sequence[NodePick]) -> FormerFoot | None:
        """The foot to which a bar between these two keys or points led."""
        for end, other in (ends, reversed(ends)):
            foot = self._former_foot(end)
            if foot and foot.anchor == self._drawn_node(other):
                return foot
        return None

    def _node_vector(self, key: NodeKey, names: Iterable[str]) -> XYZ:
        if key not in self.node and is_key(key) and (foot := self._former_foot(key)):
            key = foot.anchor
        return SpatialGraph._node_vector(self, key, names)

    # Building

    def add_node(  # pyright: ignore[reportIncompatibleMethodOverride]
        self,
        node: Node | NodeKey | None = None,
        attr_dict: Attributes | None = None,
        *,
        key: NodeKey | None = None,
        **attributes: object,
    ) -> NodeKey:
        """Add a node, or update the one that has its key.

        Args:
            node: A ``Node``, or a plain key as COMPAS takes it. By default the next free key.
            attr_dict: Attributes for it.
            key: COMPAS's name for ``node``.
            **attributes: Further attributes, such as ``x``, ``y`` and ``z``.

        Returns:
            Its key.
        """
        if isinstance(node, Node):
            what = "A node's position" if node.key is None else f"The position of node {node.key}"
            position = dict(zip("xyz", as_point(node.xyz, what)))
            attributes = {**node.attributes, **position, **attributes}
            node = node.key
        if node is not None:
            key = node
        if key is not None and not is_key(key):
            raise CEMError(f"A node's key is {key!r}. Give a whole number, or Node(xyz=...) for a point.")
        return self._new_node(None if key is None else int(key), {**(attr_dict or {}), **attributes})

    def add_edge(  # pyright: ignore[reportIncompatibleMethodOverride]
        self,
        edge: Edge | NodePick,
        v: NodePick | None = None,
        attr_dict: Attributes | None = None,
        **attributes: object,
    ) -> EdgeKey:
        """Add an edge. An end that is a point joins the node there, or makes one.

        Args:
            edge: A ``TrailEdge`` or a ``DeviationEdge``; or, as COMPAS takes it, the first end of a plain edge.
            v: The second end of a plain edge.
            attr_dict: A plain edge's attributes.
            **attributes: Further attributes of a plain edge.

        Returns:
            Its key.

        Raises:
            CEMError: If the edge is there already, joins a node to itself, or has a value that is not finite.
        """
        if not isinstance(edge, Edge):
            return self._join(edge, v, {**(attr_dict or {}), **attributes})
        key = self._join(edge.u, edge.v, edge.attributes)
        if edge.surface:
            points = [as_xyz(end) for end in (edge.u, edge.v) if not is_key(end)]
            if self._arriving_meshes.is_completed_by(edge.surface, points):
                keep_faces(self, faces_in_model(self, edge.surface))
        return key

    def _join(self, first: NodePick, second: NodePick | None, attributes: Attributes) -> EdgeKey:
        """Add an edge between two keys or points. Nothing is added unless all checks pass."""
        ends = [end if is_key(end) else as_xyz(end, "An edge's end") for end in (first, second)]
        line = [self.node_xyz(self.find_node(end, "An edge")) if is_key(end) else end for end in ends]
        try:
            if not is_finite(line[0] + line[1]):
                raise CEMError("It has a coordinate that is not finite. Draw it again.", code=Code.NOT_FINITE)
            attributes = self._checked_edge(attributes)
            u = self.node_key(ends[0])
            v = self.node_key(ends[1])
            if u == v and (u is not None or math.dist(*line) < self.tolerance):
                raise CEMError("It joins a node to itself. Delete it, or lower the tolerance.", code=Code.BAD_EDGE)
            if u is not None and v is not None and self._are_joined(u, v):
                raise CEMError("It is there twice. Delete one of the two.", code=Code.BAD_EDGE)
        except CEMError as error:
            keys = f" ({first}, {second})" if is_key(first) and is_key(second) else ""
            text = f"Edge{keys} from {coordinates(line[0])} to {coordinates(line[1])}: {error}"
            lines = [line] if is_finite(line[0] + line[1]) else []
            raise CEMError(Note(text, lines=lines, code=error.notes[0].code)) from None
        if u is None:
            u = self._new_node(None, dict(zip("xyz", line[0])))
        if v is None:
            v = self._new_node(None, dict(zip("xyz", line[1])))
        SpatialGraph.add_edge(self, u, v, attributes)
        return u, v

    def _checked_edge(self, attributes: Attributes) -> Attributes:
        return checked_edge_attributes(attributes)

    def copy(self: DiagramType, cls: type[DiagramType] | None = None, copy_guid: bool = False) -> DiagramType:
        """Copy the diagram with all its attributes and notes.

        Args:
            cls: The class of the copy. By default this diagram's own.
            copy_guid: Whether the copy keeps this diagram's identity.

        Returns:
            A diagram that can be changed without changing this one.
        """
        other = self._rebuilt(cls or type(self), copied_attributes)
        if copy_guid:
            other._guid = self.guid
        return other

    def _rebuilt(self, cls: type[DiagramType], copied: Callable[[Attributes], Attributes]) -> DiagramType:
        """A copy in which ``copied`` has copied the attributes of each node and edge."""
        return self._with_rows(cls, map(copied, self.node.values()), map(copied, self.edge_rows()))

    def _with_rows(
        self, cls: type[DiagramType], nodes: Iterable[Attributes], edges: Iterable[Attributes]
    ) -> DiagramType:
        """A copy whose nodes and edges have these attributes, in their order.

        Every solve makes one, so it fills COMPAS's dictionaries directly.
        """
        other = cls(self.default_node_attributes, self.default_edge_attributes, name=self._name)
        for name, value in self.attributes.items():
            other.attributes[name] = copy(value) if name in _SHALLOW else deepcopy(value)
        other.node = dict(zip(self.node, nodes))
        rows = iter(edges)
        for u, ends in self.edge.items():
            other.edge[u] = from_u = {}
            for v in ends:
                from_u[v] = next(rows)
        other.adjacency = dict(zip(self.adjacency, map(dict.copy, self.adjacency.values())))
        other._max_node = self._max_node
        other.notes = list(self.notes)
        return other

    def transform(self, transformation: Transformation) -> None:
        """Move the nodes, planes and rollers. Lengths follow, and the points that pick nodes move too.

        A topology's loads keep their directions. A form's forces turn and stretch with it, so it stays in equilibrium.

        Args:
            transformation: A COMPAS transformation.
        """
        self._move(Motion(self, transformation))
        for edge in self.edge_keys():
            plane = self.edge_plane(edge)
            if plane is not None:
                self.edge_attribute(edge, "plane", plane.transformed(transformation))

    def _move(self, motion: Motion) -> None:
        motion.move_geometry()
        self._drawn_index = None
        self.notes = list(map(motion.moved_note, self.notes))

    # Faces

    def add_mesh(self, mesh: Unchecked) -> None:
        """Keep a mesh's faces, which then follow the nodes. They add no edges, and carry nothing.

        Args:
            mesh: A COMPAS mesh, or its vertices and faces. Each vertex picks a node.

        Raises:
            CEMError: If a face has a corner on no node.
        """
        keep_faces(self, faces_on_nodes(self, *vertices_and_faces(mesh, "The mesh"), "The mesh"))

    def faces(self) -> list[NodeFace]:
        """The faces of all meshes, each as the keys of the nodes around it."""
        return [face for mesh in self.attributes.get(MESHES, ()) for face in mesh]

    def surfaces(self) -> list[Surface]:
        """As ``meshes``, but as plain lists of vertices and faces."""
        parts = map(indexed, self.attributes.get(MESHES, ()))
        return [Surface(self.nodes_array("xyz", nodes).tolist(), faces) for nodes, faces in parts]

    def meshes(self) -> list[Mesh]:
        """The meshes that it came from, in its present shape. A vertex has its node's key.

        Each face has the attribute ``"deviation"``: how far its furthest corner is from its mean plane.
        """
        meshes = []
        for faces, surface in zip(self.attributes.get(MESHES, ()), self.surfaces()):
            mesh = Mesh(default_face_attributes={"deviation": 0.0})
            for node, xyz in zip(indexed(faces)[0], surface.vertices):
                mesh.add_vertex(node, dict(zip("xyz", xyz)))
            for face, deviation in zip(faces, surface.deviations().tolist()):
                mesh.add_face(list(face), deviation=deviation)
            meshes.append(mesh)
        return meshes

    # Storage

    @property
    def __data__(self) -> StoredData:
        graph = SpatialGraph.__data__.__get__(self)
        # The codes stand beside the notes, whose rows of four fields release 1.0.0 must still read.
        data = self.versioned(**graph, notes=self.notes, note_codes=[note.code.value for note in self.notes])
        return {**data, "version": NEWEST_VERSION} if self._needs_version_2() else data

    def _needs_version_2(self) -> bool:
        """Whether it holds what a reader of version 1 would misread."""
        is_new_support = (self.free_directions(node) or self.is_node_anchor(node) for node in self.support_nodes())
        return self.has_bars() or "face_loads" in self.attributes or any(is_new_support)

    @classmethod
    def __from_data__(cls: type[DiagramType], data: StoredData) -> DiagramType:
        """The data may have been edited, so its values pass the checks that a user's own would."""
        cls.checked_version(data)
        check_size(len(data["node"]), sum(map(len, data["edge"].values())))
        diagram = cls(
            checked_node_attributes(data.get("default_node_attributes") or {}, "every node"),
            checked_edge_attributes(data.get("default_edge_attributes") or {}),
        )
        diagram._read_attributes(data.get("attributes") or {})
        for key, attributes in data["node"].items():
            diagram._new_node(int(key), checked_node_attributes(attributes, f"node {key}"))
        for u, others in data["edge"].items():
            for v, attributes in others.items():
                diagram._join(int(u), int(v), attributes)
        migrate_anchors(diagram)
        restore_trails(diagram)
        restore_faces(diagram)
        diagram._max_node = max(diagram._max_node, int(data.get("max_node", -1)))
        diagram.notes = read_notes(data.get("notes", ()), data.get("note_codes", ()))
        return diagram

    def _read_attributes(self, attributes: Attributes) -> None:
        self.attributes.update(attributes)
        if "tolerance" in attributes:
            self.tolerance = attributes["tolerance"]
        for name, kind in (("bar_loads", BarLoad), ("face_loads", FaceLoad)):
            if not all(isinstance(load, kind) for load in attributes.get(name, ())):
                text = f"The diagram's {name} hold something that is no such load. Save it again."
                raise CEMError(text, code=Code.DAMAGED_FILE)

    # Nodes

    def real_nodes(self) -> list[NodeKey]:
        """The keys of all nodes but the feet of auxiliary trails, which are their temporary supports."""
        feet = {trail[-1] for trail in self.attributes["_auxiliary_trails"].values()}
        return [key for key in self.node if key not in feet]

    def is_node_support(self, node: NodeKey) -> bool:
        """Check for a support.

        Args:
            node: The node's key.

        Returns:
            Whether it is supported. The foot of an auxiliary trail is.
        """
        return self.node[node].get("type") == SUPPORT

    def is_node_anchor(self, node: NodeKey) -> bool:
        """Check for a support that is a trail by itself, and so stays where it is drawn.

        Args:
            node: The node's key.

        Returns:
            Whether it is one. An anchor is both a support and an origin.
        """
        return bool(self.node[node].get(ANCHOR)) and self.is_node_support(node)

    def free_directions(self, node: NodeKey) -> list[XYZ]:
        """Get the directions in which a roller gives no reaction.

        Args:
            node: The node's key.

        Returns:
            One or two unit vectors, square to each other; none for a pinned support, or for any other node.
        """
        return self.node[node].get("_free") or []

    def is_node_origin(self, node: NodeKey) -> bool:
        """Check for an origin.

        Args:
            node: The node's key.

        Returns:
            Whether a trail starts there, as one does at an anchor. None does until the trails are built.
        """
        return self.node[node].get("type") == ORIGIN or self.is_node_anchor(node)

    def is_node_loaded(self, node: NodeKey, min_force: float = 1e-6) -> bool:
        """Check for a load.

        Args:
            node: The node's key.
            min_force: The size up to which a load does not count, in the model's unit of force.

        Returns:
            Whether its load is larger than that.
        """
        return math.hypot(*self.node_load(node)) > min_force

    def support_nodes(self) -> Iterator[NodeKey]:
        """The keys of the supported nodes, the feet of auxiliary trails among them."""
        return filter(self.is_node_support, self.node)

    def origin_nodes(self) -> Iterator[NodeKey]:
        """The keys of the nodes at which trails start."""
        return filter(self.is_node_origin, self.node)

    def loaded_nodes(self, min_force: float = 1e-6) -> Iterator[NodeKey]:
        """Iterate over the nodes that have a load.

        Args:
            min_force: The size up to which a load does not count, in the model's unit of force.

        Returns:
            Their keys.
        """
        return (node for node in self.node if self.is_node_loaded(node, min_force))

    def number_of_support_nodes(self) -> int:
        """How many ``support_nodes`` there are."""
        return len(list(self.support_nodes()))

    def number_of_loaded_nodes(self) -> int:
        """How many ``loaded_nodes`` there are."""
        return len(list(self.loaded_nodes()))

    def node_load(self, node: NodeKey) -> XYZ:
        """Get a node's load.

        Args:
            node: The node's key.

        Returns:
            The force on it, in the model's unit. In a form, this includes its share of self-weight and wind.
        """
        return self._node_vector(node, LOAD)

    def reaction_force(self, node: NodeKey) -> XYZ:
        """Get a node's reaction.

        Args:
            node: The node's key.

        Returns:
            The force of its support on the structure, in the model's unit. It is zero until a form is found.
        """
        return self._node_vector(node, REACTION)

    # Edges

    def edge_force(self, edge: Sequence[NodeKey]) -> float:
        """Get an edge's force.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            The force in the model's unit: positive is tension, negative compression.
        """
        try:
            return self.edge_attribute(edge, "force")
        except KeyError:
            foot = self._former_short_bar(edge)
            if foot is None:
                raise
            return math.copysign(math.hypot(*self.reaction_force(foot.anchor)), foot.length)

    def edge_length_2(self, edge: Sequence[NodeKey]) -> float:
        """Get an edge's signed length. COMPAS's own ``edge_length`` is the distance between its ends.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            The length in the model's unit: positive is tension, negative compression.
        """
        return self.edge_attribute(edge, "length")

    def edge_plane(self, edge: Sequence[NodeKey]) -> Plane | None:
        """Get the plane on which a trail edge ends.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            The plane, or None if it has none.
        """
        plane = self.edge_attribute(edge, "plane")
        if plane is None or isinstance(plane, Plane):
            return plane
        return Plane(*as_plane(plane))

    def is_edge_supported(self, edge: Sequence[NodeKey]) -> bool:
        """Check whether an edge touches a support.

        Args:
            edge: The keys of its two ends.

        Returns:
            Whether either end is supported.
        """
        return any(self.is_node_support(node) for node in edge)

    def _role(self, edge: Sequence[NodeKey]) -> str | None:
        try:
            return self._edge_row(edge)["type"]
        except KeyError:  # COMPAS knows the default, and what to raise if there is no such edge.
            return self.edge_attribute(edge, "type")

    def is_trail_edge(self, edge: Sequence[NodeKey]) -> bool:
        """Check an edge's role.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is a trail edge. The edge of an auxiliary trail is one.
        """
        return self._role(edge) == TRAIL

    def is_deviation_edge(self, edge: Sequence[NodeKey]) -> bool:
        """Check an edge's role.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is a deviation edge.
        """
        return self._role(edge) == DEVIATION

    def is_auxiliary_trail_edge(self, edge: Sequence[NodeKey]) -> bool:
        """Check whether an edge is a temporary prop, and no part of the structure.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is the one edge of an auxiliary trail.
        """
        u, v = edge
        trails = self.attributes["_auxiliary_trails"]
        return trails.get(u) == (u, v) or trails.get(v) == (v, u)

    def is_bar(self, edge: Sequence[NodeKey]) -> bool:
        """Check an edge's role.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Whether it is a ``Bar``, which has no role in a trail.
        """
        return self._role(edge) == BAR

    def has_bars(self) -> bool:
        """Whether any edge is a ``Bar``. The structure is then solved all at once, and has no trails."""
        rows = chain.from_iterable(map(dict.values, self.edge.values()))
        return BAR in map(dict.get, rows, repeat("type"))

    def bars(self) -> list[EdgeKey]:
        """The keys of all edges but the auxiliary trails."""
        return [edge for edge in self.edge_keys() if not self.is_auxiliary_trail_edge(edge)]

    def _edges_where(self, holds: Callable[[EdgeKey], bool], data: bool) -> EdgeListing:
        edges = filter(holds, self.edge_keys())
        if data:
            return ((edge, self.edge_attributes(edge)) for edge in edges)
        return edges

    @overload
    def trail_edges(self, data: Literal[False] = False) -> Iterator[EdgeKey]: ...
    @overload
    def trail_edges(self, data: Literal[True]) -> Iterator[EdgeWithData]: ...
    def trail_edges(self, data: bool = False) -> EdgeListing:
        """Iterate over the trail edges, those of auxiliary trails among them.

        Args:
            data: Whether each key comes with the edge's attributes.

        Returns:
            Their keys, or pairs of key and attributes.
        """
        return self._edges_where(self.is_trail_edge, data)

    @overload
    def deviation_edges(self, data: Literal[False] = False) -> Iterator[EdgeKey]: ...
    @overload
    def deviation_edges(self, data: Literal[True]) -> Iterator[EdgeWithData]: ...
    def deviation_edges(self, data: bool = False) -> EdgeListing:
        """Iterate over the deviation edges.

        Args:
            data: Whether each key comes with the edge's attributes.

        Returns:
            Their keys, or pairs of key and attributes.
        """
        return self._edges_where(self.is_deviation_edge, data)

    @overload
    def auxiliary_trail_edges(self, data: Literal[False] = False) -> Iterator[EdgeKey]: ...
    @overload
    def auxiliary_trail_edges(self, data: Literal[True]) -> Iterator[EdgeWithData]: ...
    def auxiliary_trail_edges(self, data: bool = False) -> EdgeListing:
        """Iterate over the edges of the auxiliary trails.

        Args:
            data: Whether each key comes with the edge's attributes.

        Returns:
            Their keys, or pairs of key and attributes.
        """
        return self._edges_where(self.is_auxiliary_trail_edge, data)


def stated_units(diagram: Diagram) -> tuple[str, str]:
    """Its units of length and of force. One that the model does not state is empty."""
    units = diagram.attributes.get("units")  # A script may keep something of its own under that name.
    length, force = units if isinstance(units, (list, tuple)) and len(units) == 2 else ("", "")
    return length, force
