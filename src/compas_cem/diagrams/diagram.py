"""What topology and form diagrams share: nodes with loads and reactions, edges with lengths and forces."""

from __future__ import annotations

import math
from collections.abc import Iterator
from copy import copy, deepcopy
from typing import Any, Callable, TypeVar

import numpy as np
from compas.geometry import Plane, transform_points

from compas_cem.data import Stored
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.elements import Edge, Node
from compas_cem.geometry import XYZ, PointIndex, as_number, as_plane, as_point, as_xyz, is_finite
from compas_cem.keys import EdgeKey, is_key
from compas_cem.notes import WARNING, CEMError, Note, coordinates

LOAD, REACTION = ("qx", "qy", "qz"), ("rx", "ry", "rz")
SUPPORT, ORIGIN = "support", "_origin"
TRAIL, DEVIATION = "trail", "deviation"
_FLAT = ("_trails", "_auxiliary_trails", "_drawn")  # attributes that hold nothing mutable
_IMMUTABLE = {float, int, str, bool, type(None)}

D = TypeVar("D", bound="Diagram")


def _copied(attributes: dict[str, Any]) -> dict[str, Any]:
    if _IMMUTABLE.issuperset(map(type, attributes.values())):
        return attributes.copy()
    return {
        name: Plane(value.point, value.normal) if type(value) is Plane else deepcopy(value)
        for name, value in attributes.items()
    }


class Diagram(Stored, SpatialGraph):
    """A graph of bars. Lengths and forces are signed: positive is tension, negative compression."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, value in {**dict.fromkeys(LOAD + REACTION, 0.0), "_k": None, "type": None}.items():
            self.default_node_attributes.setdefault(name, value)
        for name, value in {"type": None, "length": 0.0, "force": 0.0}.items():
            self.default_edge_attributes.setdefault(name, value)
        self.attributes.setdefault("_auxiliary_trails", {})
        self.notes: list[Note] = []

    def __str__(self) -> str:
        return f"{type(self).__name__} with {len(self.node)} nodes and {self.number_of_edges()} edges"

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self.notes if note.level == WARNING]

    _drawn_index: PointIndex | None = None

    def _remember_drawn(self) -> None:
        """Before nodes move, so that the points where they were drawn still pick them."""
        self.attributes.setdefault("_drawn", tuple(self.nodes_array("xyz").ravel().tolist()))

    def _picked_node(self, value: Any) -> int | None:
        """A point picks the node that was drawn there, or else the node that is there now."""
        if "_drawn" not in self.attributes:
            return self.node_key(value)
        if self._drawn_index is None:
            self._drawn_index = PointIndex(self.tolerance)
            real, drawn = set(self.real_nodes()), np.reshape(self.attributes["_drawn"], (-1, 3)).tolist()
            for node, xyz in zip(self.node, drawn):
                if node in real:
                    self._drawn_index.add(node, xyz)
        drawn_there = None if is_key(value) else self._drawn_index.nearest(as_point(value))
        return self.node_key(value) if drawn_there is None else drawn_there

    # Building

    def add_node(self, node: Any = None, attr_dict: dict | None = None, *, key: Any = None, **attributes: Any) -> int:  # pyright: ignore[reportIncompatibleMethodOverride]
        """Add a ``Node``, or a plain key with attributes as COMPAS does."""
        if isinstance(node, Node):
            xyz = as_point(node.xyz, "A node's position" if node.key is None else f"The position of node {node.key}")
            node, attributes = node.key, {**node.attributes, **dict(zip("xyz", xyz)), **attributes}
        key = key if node is None else node
        if key is not None and not is_key(key):
            raise CEMError(f"A node's key is {key!r}. Give a whole number, or Node(xyz=...) for a point.")
        return self._new_node(key if key is None else int(key), {**(attr_dict or {}), **attributes})

    def add_edge(self, edge: Any, v: Any = None, attr_dict: dict | None = None, **attributes: Any) -> EdgeKey:  # pyright: ignore[reportIncompatibleMethodOverride]
        """Add a ``TrailEdge`` or ``DeviationEdge``. An end that is a point joins the node there, or makes one."""
        if not isinstance(edge, Edge):
            edge = Edge(edge, v, {**(attr_dict or {}), **attributes})
        ends = [end if is_key(end) else as_xyz(end, "An edge's end") for end in (edge.u, edge.v)]
        line = [self.node_xyz(self.find_node(end, "An edge")) if is_key(end) else end for end in ends]
        try:
            if not is_finite(line[0] + line[1]):
                raise CEMError("It has a coordinate that is not finite. Draw it again.")
            attributes = self._checked(edge.attributes)
            u, v = (self.node_key(end) for end in ends)
            if u == v and (u is not None or math.dist(*line) < self.tolerance):
                raise CEMError("It joins a node to itself. Delete it, or lower the tolerance.")
            if v in self.adjacency.get(u, ()):  # pyright: ignore[reportCallIssue, reportArgumentType]
                raise CEMError("It is there twice. Delete one of the two.")
        except CEMError as error:
            keys = f" ({edge.u}, {edge.v})" if all(map(is_key, ends)) else ""
            text = f"Edge{keys} from {coordinates(line[0])} to {coordinates(line[1])}: {error}"
            raise CEMError(Note(text, lines=[line] if is_finite(line[0] + line[1]) else [])) from None
        u, v = (self._new_node(None, dict(zip("xyz", xyz))) if key is None else key for key, xyz in zip((u, v), line))
        SpatialGraph.add_edge(self, u, v, attributes)
        return u, v

    @staticmethod
    def _checked(attributes: dict[str, Any]) -> dict[str, Any]:
        checked = dict(attributes)
        for name in checked.keys() & {"length", "force"}:
            checked[name] = as_number(checked[name], f"Its {name}")
        if checked.get("plane") is not None:
            checked["plane"] = Plane(*as_plane(checked["plane"], "Its plane"))
        return checked

    def copy(self: D, cls: Any = None, copy_guid: bool = False) -> D:
        other = self._rebuilt(cls or type(self), _copied)
        if copy_guid:
            other._guid = self.guid
        return other

    def _rebuilt(self, cls: Any, copied: Callable[[dict[str, Any]], dict[str, Any]]) -> Any:
        other = cls(self.default_node_attributes, self.default_edge_attributes, name=self._name)
        for name, value in self.attributes.items():
            other.attributes[name] = copy(value) if name in _FLAT else deepcopy(value)
        other.node = dict(zip(self.node, map(copied, self.node.values())))
        other.edge = dict(zip(self.edge, map(dict.copy, self.edge.values())))
        for others in other.edge.values():
            for v in others:
                others[v] = copied(others[v])
        other.adjacency = dict(zip(self.adjacency, map(dict.copy, self.adjacency.values())))
        other._max_node, other.notes = self._max_node, list(self.notes)
        return other

    def transform(self, transformation: Any) -> None:
        """Move the nodes and the edges' planes. Loads and reactions keep their directions."""
        keys = list(self.node)
        for key, xyz in zip(keys, transform_points([self.node_xyz(key) for key in keys], transformation)):
            self.update_node_xyz(key, xyz)
        for edge in self.edge_keys():
            if plane := self.edge_plane(edge):
                self.edge_attribute(edge, "plane", plane.transformed(transformation))

    # Storage

    @property
    def __data__(self) -> dict[str, Any]:
        return self.versioned(**SpatialGraph.__data__.__get__(self), notes=self.notes)

    @classmethod
    def __from_data__(cls: type[D], data: dict[str, Any]) -> D:
        from compas_cem.diagrams.reading import read_diagram

        return read_diagram(cls, cls.checked_version(data))

    # Nodes

    def real_nodes(self) -> list[int]:
        """All nodes but the feet of auxiliary trails."""
        feet = {trail[-1] for trail in self.attributes["_auxiliary_trails"].values()}
        return [key for key in self.node if key not in feet]

    def is_node_support(self, node: int) -> bool:
        return self.node[node].get("type") == SUPPORT

    def is_node_origin(self, node: int) -> bool:
        return self.node[node].get("type") == ORIGIN

    def is_node_loaded(self, node: int, min_force: float = 1e-6) -> bool:
        return math.hypot(*self.node_load(node)) > min_force

    def support_nodes(self) -> Iterator[int]:
        return filter(self.is_node_support, self.node)

    def origin_nodes(self) -> Iterator[int]:
        return filter(self.is_node_origin, self.node)

    def loaded_nodes(self, min_force: float = 1e-6) -> Iterator[int]:
        return (node for node in self.node if self.is_node_loaded(node, min_force))

    def number_of_support_nodes(self) -> int:
        return len(list(self.support_nodes()))

    def number_of_loaded_nodes(self) -> int:
        return len(list(self.loaded_nodes()))

    def node_load(self, node: int) -> XYZ:
        return self._node_vector(node, LOAD)

    def reaction_force(self, node: int) -> XYZ:
        return self._node_vector(node, REACTION)

    # Edges

    def edge_force(self, edge: Any) -> float:
        return self.edge_attribute(edge, "force")

    def edge_length_2(self, edge: Any) -> float:
        """The signed length."""
        return self.edge_attribute(edge, "length")

    def edge_plane(self, edge: Any) -> Plane | None:
        plane = self.edge_attribute(edge, "plane")
        return plane if plane is None or isinstance(plane, Plane) else Plane(*as_plane(plane))

    def is_edge_supported(self, edge: Any) -> bool:
        return any(self.is_node_support(node) for node in edge)

    def is_trail_edge(self, edge: Any) -> bool:
        return self.edge_attribute(edge, "type") == TRAIL

    def is_deviation_edge(self, edge: Any) -> bool:
        return self.edge_attribute(edge, "type") == DEVIATION

    def is_auxiliary_trail_edge(self, edge: Any) -> bool:
        u, v = edge
        trails = self.attributes["_auxiliary_trails"]
        return trails.get(u) == (u, v) or trails.get(v) == (v, u)

    def bars(self) -> list[EdgeKey]:
        """All edges but the auxiliary trails."""
        return [edge for edge in self.edge_keys() if not self.is_auxiliary_trail_edge(edge)]

    def _edges_where(self, holds: Any, data: bool) -> Iterator[Any]:
        return ((edge, self.edge_attributes(edge)) if data else edge for edge in self.edge_keys() if holds(edge))

    def trail_edges(self, data: bool = False) -> Iterator[Any]:
        return self._edges_where(self.is_trail_edge, data)

    def deviation_edges(self, data: bool = False) -> Iterator[Any]:
        return self._edges_where(self.is_deviation_edge, data)

    def auxiliary_trail_edges(self, data: bool = False) -> Iterator[Any]:
        return self._edges_where(self.is_auxiliary_trail_edge, data)
