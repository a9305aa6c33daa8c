"""A COMPAS graph whose nodes and edges can be named by their geometry, and whose edges have no direction."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np
from compas.datastructures import Graph

from compas_cem.codes import Code
from compas_cem.geometry import LARGEST, XYZ, PointIndex, as_number, as_point, as_polyline, is_finite
from compas_cem.keys import EdgeKey, is_key
from compas_cem.notes import ERROR, CEMError, Note, coordinates, some

MOST_NODES, MOST_EDGES = 100_000, 200_000


def check_size(nodes: int, edges: int) -> None:
    for number, most, noun in ((nodes, MOST_NODES, "nodes"), (edges, MOST_EDGES, "edges")):
        if number > most:
            raise CEMError(f"The model has more than the limit of {most:,} {noun}. Coarsen it, or solve it in parts.")


def column(rows: list[dict[str, Any]], name: str, default: Any = None) -> list[Any]:
    return list(map(dict.get, rows, repeat(name), repeat(default)))


def numbers(values: list[Any]) -> np.ndarray:
    """Floats, with NaN for whatever is no number: a check can then name the element."""
    try:
        return np.fromiter(values, float, len(values))
    except (TypeError, ValueError, OverflowError):
        return np.array(
            [value if isinstance(value, (int, float)) and abs(value) < LARGEST else np.nan for value in values]
        )


class SpatialGraph(Graph):
    node: dict[int, dict[str, Any]]
    edge: dict[int, dict[int, dict[str, Any]]]
    adjacency: dict[int, dict[int, None]]
    attributes: dict[str, Any]
    default_node_attributes: dict[str, Any]
    default_edge_attributes: dict[str, Any]
    _index: PointIndex | None = None

    @property
    def tolerance(self) -> float:
        """Points closer to each other than this are one node."""
        return self.attributes.get("tolerance", 1e-3)

    @tolerance.setter
    def tolerance(self, value: float) -> None:
        tolerance = as_number(value, "The tolerance")
        if tolerance < 1e-12:
            raise CEMError(f"The tolerance is {value}. Give a small positive distance, such as 0.001.")
        self.attributes["tolerance"] = tolerance
        self._index = None

    @property
    def tol(self) -> str:
        """The tolerance as a number of decimals, such as ``"3f"``."""
        return f"{max(0, round(-math.log10(self.tolerance)))}f"

    @tol.setter
    def tol(self, value: str | int) -> None:
        self.tolerance = 10.0 ** -int(str(value).rstrip("f"))

    def gkey(self, xyz: Sequence[float]) -> str:
        decimals = int(self.tol[:-1])
        return ",".join(f"{round(value, decimals) + 0.0:.{decimals}f}" for value in xyz)

    @property
    def gkey_node(self) -> dict[str, int]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return {self.gkey(self.node_xyz(key)): key for key in self.node}

    # Nodes

    def node_xyz(self, key: int, xyz: Sequence[float] | None = None) -> XYZ:
        """Get a node's position, after setting it if one is given."""
        if xyz is not None:
            self.update_node_xyz(key, xyz)
        return self._node_vector(key, "xyz")

    def update_node_xyz(self, key: int, xyz: Sequence[float]) -> None:
        self.node_attributes(key, "xyz", as_point(xyz, f"The position of node {key}"))

    def _node_vector(self, key: int, names: Iterable[str]) -> XYZ:
        attributes, defaults = self.node[key], self.default_node_attributes
        return [attributes[name] if name in attributes else defaults[name] for name in names]

    def node_attribute(self, key: int, name: str, value: Any = None) -> Any:
        if value is not None and name in ("x", "y", "z"):
            self._index = None
        return super().node_attribute(key, name, value)

    def node_attributes(self, key: int, names: Any = None, values: Any = None) -> Any:
        if not names or (values is not None and not {"x", "y", "z"}.isdisjoint(names)):
            self._index = None
        return super().node_attributes(key, names, values)

    def delete_node(self, key: int) -> None:
        for other in self.adjacency.pop(key, ()):
            self.edge[other].pop(key, None)
            del self.adjacency[other][key]
        self.node.pop(key, None)
        self.edge.pop(key, None)
        self._index = None

    def _new_node(self, key: int | None, attributes: dict[str, Any]) -> int:
        if key in self.node:
            self._index = None
        else:  # COMPAS reads coordinates without their defaults.
            attributes = {**{axis: self.default_node_attributes[axis] for axis in "xyz"}, **attributes}
        key = int(Graph.add_node(self, key, attributes))  # pyright: ignore[reportArgumentType]
        if self._index is not None:
            self._index.add(key, self.node_xyz(key))
        return key

    def real_nodes(self) -> Iterable[int]:
        return self.node

    def node_key(self, value: Any) -> int | None:
        """A key as it is, or the key of the node at a point; None if there is no node there."""
        if is_key(value):
            return int(value)
        if self._index is None:
            self._index = PointIndex(2 * self.tolerance)
            for key in self.real_nodes():
                self._index.add(key, self.node_xyz(key))
        point = as_point(value)
        for distance, key in self._index.within(point):
            if distance < self.tolerance * (1 - 1e-9) or self._rounds_to(key, point):
                return key
        return None

    def _rounds_to(self, key: int, point: XYZ) -> bool:
        # Without a tolerance of the user's, whatever compas-cem 0.8.6 matched by rounding matches too.
        return "tolerance" not in self.attributes and self.gkey(point) == self.gkey(self.node_xyz(key))

    def node_exists(self, value: Any) -> bool:
        return self.node_key(value) in self.node

    def _picked_node(self, value: Any) -> int | None:
        return self.node_key(value)

    def find_node(self, value: Any, what: str = "The point") -> int:
        """The key of a node that is given by key or by point, or an error that says how far off the point is."""
        key = self._picked_node(value)
        if key is not None and key in self.node:
            return key
        if key is not None:
            raise CEMError(f"{what} names node {key}, which is not in the diagram. Use an existing node.")
        point = as_point(value)
        text = f"{what} at {coordinates(point)} is on no node."
        nearest = min(self.real_nodes(), key=lambda key: math.dist(point, self.node_xyz(key)), default=None)
        if nearest is not None:
            gap = math.dist(point, self.node_xyz(nearest))
            text += f" The nearest, {self.describe_node(nearest)}, is {gap:.4g} away."
        raise CEMError(Note(f"{text} Move it onto the end of an edge.", points=[point]))

    # Edges

    def _stored(self, edge: Any) -> EdgeKey:
        u, v = edge
        return (u, v) if v in self.edge.get(u, ()) else (v, u) if u in self.edge.get(v, ()) else (u, v)

    def find_edge(self, value: Any, what: str = "The line") -> EdgeKey:
        """The stored key of an edge that is given by two keys in any order, two points, or a line."""
        if isinstance(value, (tuple, list)) and len(value) == 2 and is_key(value[0]) and is_key(value[1]):
            u, v = self._stored((int(value[0]), int(value[1])))
            if v in self.edge.get(u, ()):
                return u, v
            raise CEMError(f"{what} names edge ({u}, {v}), which is not in the diagram. Use an existing edge.")
        if is_key(value):
            raise CEMError(f"{what} needs an edge, and got {reprlib.repr(value)}. Give two node keys, or a line.")
        points = as_polyline(value, what)
        line = [points[0], points[-1]]
        u, v = self._stored([self._picked_node(point) for point in line])
        if v in self.edge.get(u, ()):
            return u, v
        text = f"{what} from {coordinates(line[0])} to {coordinates(line[1])} is on no edge."
        raise CEMError(Note(f"{text} Use one of the lines that the diagram was built from.", lines=[line]))

    def has_edge(self, edge: Any, directed: bool = False) -> bool:
        return super().has_edge(edge, directed)

    def edge_attribute(self, key: Any, name: str, value: Any = None) -> Any:
        return super().edge_attribute(self._stored(key), name, value)

    def edge_attributes(self, key: Any, names: Any = None, values: Any = None) -> Any:
        return super().edge_attributes(self._stored(key), names, values)

    def unset_edge_attribute(self, key: Any, name: str) -> None:
        super().unset_edge_attribute(self._stored(key), name)

    def delete_edge(self, edge: Any) -> None:
        super().delete_edge(self._stored(edge))

    def connected_edges(self, node: int) -> list[EdgeKey]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return [self._stored((node, other)) for other in self.adjacency[node]]

    def edge_keys(self) -> list[EdgeKey]:
        return [(u, v) for u, others in self.edge.items() for v in others]

    def edge_rows(self) -> list[dict[str, Any]]:
        """Each edge's own attributes, in the order of ``edge_keys``."""
        return list(chain.from_iterable(map(dict.values, self.edge.values())))

    # Arrays

    def edge_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """For each edge, the places of its two nodes among all nodes."""
        place = dict(zip(self.node, range(len(self.node)))).__getitem__
        owners = np.fromiter(map(place, self.edge), np.int64, len(self.edge))
        first = np.repeat(owners, np.fromiter(map(len, self.edge.values()), np.intp, len(self.edge)))
        return first, np.fromiter(map(place, chain.from_iterable(self.edge.values())), np.int64, len(first))

    def nodes_array(self, names: Iterable[str], keys: Iterable[int] | None = None) -> np.ndarray:
        """(nodes, names)"""
        rows = list(self.node.values() if keys is None else map(self.node.__getitem__, keys))
        return np.stack([numbers(column(rows, name, self.default_node_attributes[name])) for name in names], axis=1)

    def edges_array(self, name: str) -> np.ndarray:
        return numbers(column(self.edge_rows(), name, self.default_edge_attributes[name]))

    # Words

    def describe_node(self, key: int) -> str:
        return f"node {key} at {coordinates(self.node_xyz(key))}"

    def describe_edge(self, edge: EdgeKey) -> str:
        u, v = edge
        return f"edge ({u}, {v}) from {coordinates(self.node_xyz(u))} to {coordinates(self.node_xyz(v))}"

    def note(
        self,
        text: str,
        nodes: Sequence[int] = (),
        edges: Sequence[EdgeKey] = (),
        level: str = ERROR,
        code: Code | None = None,
    ) -> Note:
        """A note about some nodes and edges. ``{nodes}`` and ``{edges}`` in the text become their descriptions."""
        text = text.replace("{nodes}", some(nodes, self.describe_node))
        text = text.replace("{edges}", some(edges, self.describe_edge))
        points = [self.node_xyz(key) for key in nodes]
        lines = [[self.node_xyz(u), self.node_xyz(v)] for u, v in edges]
        finite_lines = [line for line in lines if is_finite(line[0] + line[1])]
        return Note(text[0].upper() + text[1:], level, list(filter(is_finite, points)), finite_lines, code)
