"""A COMPAS graph whose nodes and edges can be named by their geometry, and whose edges have no direction."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from operator import eq

import numpy as np
from compas.datastructures import Graph

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.codes import Code
from compas_cem.elements import Attributes, AttributeValue
from compas_cem.geometry import LARGEST, XYZ, PointIndex, PointLike, as_number, as_point, as_polyline, is_finite
from compas_cem.keys import EdgeKey, EdgePick, NodeKey, NodePick, is_key
from compas_cem.notes import ERROR, CEMError, Note, coordinates, some
from compas_cem.wording import shown

Trail = tuple[NodeKey, ...]  # from the origin to the support

MOST_NODES = 100_000
MOST_EDGES = 200_000

DEFAULT_TOLERANCE = 1e-3
_LEAST_TOLERANCE = 1e-12
# Points that are exactly one tolerance apart stay two nodes, however their distance is rounded.
_JUST_BELOW = 1 - 1e-9


def check_size(nodes: int, edges: int) -> None:
    """Refuse a model with more nodes or edges than the limits."""
    for number, most, noun in ((nodes, MOST_NODES, "nodes"), (edges, MOST_EDGES, "edges")):
        if number > most:
            text = f"The model has more than the limit of {most:,} {noun}. Coarsen it, or solve it in parts."
            raise CEMError(text, code=Code.TOO_LARGE)


def column(rows: list[Attributes], name: str, default: object = None) -> list[AttributeValue]:
    """One attribute of each node or edge. Mapping the built-in is much faster than a comprehension."""
    return list(map(dict.get, rows, repeat(name), repeat(default)))


def equal(items: Sequence[object], value: object) -> Bools:
    """(k,) whether each of k items is the value."""
    return np.fromiter(map(eq, items, repeat(value)), bool, len(items))


def numbers(values: list[AttributeValue]) -> Floats:
    """(k,) the k values as floats, with NaN for whatever is no number: a check can then name the element."""
    try:
        return np.fromiter(values, float, len(values))
    except (TypeError, ValueError, OverflowError):
        return np.array([value if _is_finite_number(value) else np.nan for value in values])


def numeric_column(rows: list[Attributes], name: str, default: float | None = None) -> Floats:
    """(k,) the ``numbers`` of a ``column``, without the list between them."""
    try:
        return np.fromiter(map(dict.get, rows, repeat(name), repeat(default)), float, len(rows))
    except (TypeError, ValueError, OverflowError):
        return numbers(column(rows, name, default))


def _is_finite_number(value: object) -> bool:
    return isinstance(value, (int, float)) and abs(value) < LARGEST


class _SplitLine(CEMError):
    """A line that is to pick one edge, and runs along several."""

    edges: list[EdgeKey]


class SpatialGraph(Graph):
    """A graph with whole numbers as keys, which finds nodes by their points and edges by their ends in any order."""

    node: dict[NodeKey, Attributes]
    edge: dict[NodeKey, dict[NodeKey, Attributes]]
    adjacency: dict[NodeKey, dict[NodeKey, None]]
    attributes: Attributes
    default_node_attributes: Attributes
    default_edge_attributes: Attributes

    # Built when a point is first looked up, and dropped whenever a node may have moved.
    _index: PointIndex[NodeKey] | None = None

    @property
    def tolerance(self) -> float:
        """Points closer to each other than this, in the model's unit of length, are one node."""
        return self.attributes.get("tolerance", DEFAULT_TOLERANCE)

    @tolerance.setter
    def tolerance(self, value: float) -> None:
        tolerance = as_number(value, "The tolerance")
        if tolerance < _LEAST_TOLERANCE:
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

    def gkey(self, xyz: Iterable[float]) -> str:
        """Round a point to the decimals of ``tol``.

        Args:
            xyz: The point.

        Returns:
            Its geometric key, such as ``"1.000,0.000,2.500"``.
        """
        decimals = int(self.tol[:-1])
        # Adding 0.0 turns -0.0 into 0.0.
        return ",".join(f"{round(value, decimals) + 0.0:.{decimals}f}" for value in xyz)

    @property
    def gkey_node(self) -> dict[str, NodeKey]:  # pyright: ignore[reportIncompatibleMethodOverride]
        """The key of each node, under its geometric key."""
        return {self.gkey(self.node_xyz(key)): key for key in self.node}

    # Nodes

    def node_xyz(self, key: NodeKey, xyz: PointLike | None = None) -> XYZ:
        """Get a node's position, after setting it if one is given.

        Args:
            key: The node.
            xyz: Its new position, if it is to move.

        Returns:
            Its x, y and z, in the model's unit of length.
        """
        if xyz is not None:
            self.update_node_xyz(key, xyz)
        return self._node_vector(key, "xyz")

    def update_node_xyz(self, key: NodeKey, xyz: PointLike) -> None:
        """Move a node.

        Args:
            key: The node.
            xyz: Its new position, in the model's unit of length.
        """
        self.node_attributes(key, "xyz", as_point(xyz, f"The position of node {key}"))

    def _node_vector(self, key: NodeKey, names: Iterable[str]) -> XYZ:
        attributes = self.node[key]
        defaults = self.default_node_attributes
        return [attributes[name] if name in attributes else defaults[name] for name in names]

    def node_attribute(self, key: NodeKey, name: str, value: object = None) -> AttributeValue:
        """Get or set one attribute of a node.

        Args:
            key: The node.
            name: The attribute.
            value: Its new value, if it is to be set.

        Returns:
            Its value, or None after setting it.
        """
        if value is not None and name in ("x", "y", "z"):
            self._index = None
        return super().node_attribute(key, name, value)

    def node_attributes(
        self, key: NodeKey, names: Sequence[str] | None = None, values: Iterable[object] | None = None
    ) -> AttributeValue:
        """Get or set several attributes of a node.

        Args:
            key: The node.
            names: The attributes. By default all.
            values: A new value for each name, if they are to be set.

        Returns:
            A list of their values; with no names, a live view of all attributes; None after setting them.
        """
        # The caller may move the node through a live view, too.
        if not names or (values is not None and not {"x", "y", "z"}.isdisjoint(names)):
            self._index = None
        return super().node_attributes(key, names, values)

    def delete_node(self, key: NodeKey) -> None:
        """Delete a node and its edges.

        Args:
            key: The node. Nothing happens if there is no such node.
        """
        for other in self.adjacency.pop(key, ()):
            self.edge[other].pop(key, None)
            del self.adjacency[other][key]
        self.node.pop(key, None)
        self.edge.pop(key, None)
        self._index = None

    def _new_node(self, key: NodeKey | None, attributes: Attributes) -> NodeKey:
        """Add a node, under the next free key if none is given; or update the node that has this key."""
        if key in self.node:
            self._index = None
        else:
            # COMPAS reads coordinates without their defaults.
            default_position = {axis: self.default_node_attributes[axis] for axis in "xyz"}
            attributes = {**default_position, **attributes}
        key = int(Graph.add_node(self, key, attributes))  # pyright: ignore[reportArgumentType]
        if self._index is not None:
            self._index.add(key, self.node_xyz(key))
        return key

    def real_nodes(self) -> list[NodeKey]:
        """The nodes that a point can pick."""
        return list(self.node)

    def node_key(self, value: NodePick) -> NodeKey | None:
        """Look up the node at a point.

        Args:
            value: A point, or a key.

        Returns:
            The key of the node within the tolerance of the point, or None. A key comes back as it is.
        """
        if is_key(value):
            return int(value)
        if self._index is None:
            # Twice the tolerance, because two points that round alike can be further apart than one.
            self._index = PointIndex(2 * self.tolerance)
            for key in self.real_nodes():
                self._index.add(key, self.node_xyz(key))
        point = as_point(value)
        for distance, key in self._index.within(point):
            if distance < self.tolerance * _JUST_BELOW or self._rounds_to(key, point):
                return key
        return None

    def _rounds_to(self, key: NodeKey, point: XYZ) -> bool:
        # Without a tolerance of the user's, whatever compas-cem 0.8.6 matched by rounding matches too.
        return "tolerance" not in self.attributes and self.gkey(point) == self.gkey(self.node_xyz(key))

    def node_exists(self, value: NodePick) -> bool:
        """Check for a node.

        Args:
            value: A key, or a point.

        Returns:
            Whether a node has that key, or is within the tolerance of that point.
        """
        return self.node_key(value) in self.node

    def _picked_node(self, value: NodePick) -> NodeKey | None:
        """The node that a load, a support, a constraint or a parameter means."""
        return self.node_key(value)

    def find_node(self, value: NodePick, what: str = "The point") -> NodeKey:
        """Find a node that must be there.

        Args:
            value: Its key, or the point at which it is or was drawn.
            what: What picks the node, as the subject of an error's sentence.

        Returns:
            Its key.

        Raises:
            CEMError: If there is no such node. It says how far the nearest is from the point.
        """
        key = self._picked_node(value)
        if key is None:
            raise CEMError(self._stray_point_note(as_point(value), what))
        if key not in self.node:
            text = f"{what} names node {key}, which is not in the diagram. Use an existing node."
            raise CEMError(text, code=Code.NO_SUCH_NODE)
        return key

    def _stray_point_note(self, point: XYZ, what: str) -> Note:
        text = f"{what} at {coordinates(point)} is on no node."
        nearest = min(self.real_nodes(), key=lambda key: math.dist(point, self.node_xyz(key)), default=None)
        if nearest is not None:
            gap = math.dist(point, self.node_xyz(nearest))
            text += f" The nearest, {self.describe_node(nearest)}, is {gap:.4g} away."
        return Note(f"{text} Move it onto the end of an edge.", points=[point], code=Code.NO_SUCH_NODE)

    # Edges

    def _stored(self, edge: Sequence[NodeKey]) -> EdgeKey:
        """An edge's ends in the order in which it is stored; as given, if there is no such edge."""
        u, v = edge
        if v not in self.edge.get(u, ()) and u in self.edge.get(v, ()):
            return v, u
        return u, v

    def _edge_row(self, edge: Sequence[NodeKey]) -> Attributes:
        """An edge's own attributes, with no defaults. Its ends may be in any order."""
        u, v = edge
        others = self.edge.get(u, ())
        return others[v] if v in others else self.edge[v][u]

    def _are_joined(self, u: NodeKey, v: NodeKey) -> bool:
        return v in self.adjacency.get(u, ())

    def find_edge(self, value: EdgePick, what: str = "The line") -> EdgeKey:
        """Find an edge that must be there.

        Args:
            value: Its two keys in any order, its two end points, or a line along it.
            what: What picks the edge, as the subject of an error's sentence.

        Returns:
            Its key, with the ends in their stored order.

        Raises:
            CEMError: If there is no such edge.
        """
        if isinstance(value, (tuple, list)) and len(value) == 2 and is_key(value[0]) and is_key(value[1]):
            u, v = self._stored((int(value[0]), int(value[1])))
            if v in self.edge.get(u, ()):
                return u, v
            text = f"{what} names edge ({u}, {v}), which is not in the diagram. Use an existing edge."
            raise CEMError(text, code=Code.NO_SUCH_EDGE)
        if is_key(value):
            raise CEMError(f"{what} needs an edge, and got {shown(value)}. Give two node keys, or a line.")
        points = as_polyline(value, what)
        return self._edge_between(points[0], points[-1], what)

    def find_edges(self, value: EdgePick, what: str = "The line") -> list[EdgeKey]:
        """Find an edge that must be there, or the edges into which a drawn line was split.

        Args:
            value: As for ``find_edge``.
            what: What picks the edges, as the subject of an error's sentence.

        Returns:
            Their keys in order along the line, each with its ends in their stored order.

        Raises:
            CEMError: If there are no such edges.
        """
        try:
            return [self.find_edge(value, what)]
        except _SplitLine as error:
            return error.edges

    def _edges_along(self, u: NodeKey, v: NodeKey) -> list[EdgeKey]:
        """The edges that were drawn in a straight line from one node to another; none if there are no such."""
        drawn = self.attributes.get("_drawn", ())
        places = dict(zip(self.node, range(0, len(drawn), 3)))

        def place(key: NodeKey) -> Floats:
            return np.array(drawn[places[key] : places[key] + 3] if key in places else self.node_xyz(key))

        def is_on_way(node: NodeKey, other: NodeKey) -> bool:
            rest, step = place(v) - place(node), place(other) - place(node)
            is_ahead = 0 < step @ rest <= rest @ rest
            return bool(is_ahead and math.hypot(*np.cross(step, rest)) <= 2 * self.tolerance * math.hypot(*rest))

        edges: list[EdgeKey] = []
        while u != v and len(edges) < len(self.node):
            ahead = [other for other in self.adjacency[u] if other == v or is_on_way(u, other)]
            if not ahead:
                return []
            following = min(ahead, key=lambda other: math.dist(place(other), place(v)))
            edges.append(self._stored((u, following)))
            u = following
        return edges if u == v else []

    def _edge_between(self, start: XYZ, end: XYZ, what: str) -> EdgeKey:
        u = self._picked_node(start)
        v = self._picked_node(end)
        if u is not None and v is not None:
            if self.has_edge((u, v)):
                return self._stored((u, v))
            if edges := self._edges_along(u, v):
                text = (
                    f"{what} from {coordinates(start)} to {coordinates(end)} needs one edge, and that line is split "
                    f"into {len(edges)}: {{edges}}. Draw and pick each of them by itself."
                )
                error = _SplitLine(self.note(text, edges=edges, code=Code.NO_SUCH_EDGE))
                error.edges = edges
                raise error
        text = (
            f"{what} from {coordinates(start)} to {coordinates(end)} is on no edge. "
            "Use one of the lines that the diagram was built from."
        )
        raise CEMError(Note(text, lines=[[start, end]], code=Code.NO_SUCH_EDGE))

    def has_edge(self, edge: Sequence[NodeKey], directed: bool = False) -> bool:
        """Check for an edge.

        Args:
            edge: The keys of its two ends.
            directed: Whether they must be in their stored order.

        Returns:
            Whether the diagram has that edge.
        """
        return super().has_edge(edge, directed)

    def edge_attribute(self, key: Sequence[NodeKey], name: str, value: object = None) -> AttributeValue:
        """Get or set one attribute of an edge.

        Args:
            key: The keys of its two ends, in any order.
            name: The attribute.
            value: Its new value, if it is to be set.

        Returns:
            Its value, or None after setting it.
        """
        return super().edge_attribute(self._stored(key), name, value)

    def edge_attributes(
        self, key: Sequence[NodeKey], names: Sequence[str] | None = None, values: Sequence[object] | None = None
    ) -> AttributeValue:
        """Get or set several attributes of an edge.

        Args:
            key: The keys of its two ends, in any order.
            names: The attributes. By default all.
            values: A new value for each name, if they are to be set.

        Returns:
            A list of their values; with no names, a live view of all attributes; None after setting them.
        """
        return super().edge_attributes(self._stored(key), names, values)

    def unset_edge_attribute(self, key: Sequence[NodeKey], name: str) -> None:
        """Let an attribute of an edge fall back to its default.

        Args:
            key: The keys of its two ends, in any order.
            name: The attribute.
        """
        super().unset_edge_attribute(self._stored(key), name)

    def delete_edge(self, edge: Sequence[NodeKey]) -> None:
        """Delete an edge, and keep its nodes.

        Args:
            edge: The keys of its two ends, in any order.
        """
        super().delete_edge(self._stored(edge))

    def connected_edges(self, node: NodeKey) -> list[EdgeKey]:  # pyright: ignore[reportIncompatibleMethodOverride]
        """List the edges at a node.

        Args:
            node: The node's key.

        Returns:
            Their keys, each with its ends in their stored order.
        """
        return [self._stored((node, other)) for other in self.adjacency[node]]

    def edge_keys(self) -> list[EdgeKey]:
        """The keys of all edges, in the order that every array of edges has."""
        return [(u, v) for u, others in self.edge.items() for v in others]

    def edge_rows(self) -> list[Attributes]:
        """Each edge's own attributes, in the order of ``edge_keys``. They are no copies, and have no defaults."""
        return list(chain.from_iterable(map(dict.values, self.edge.values())))

    # Arrays. Every solve makes these, so they are built from iterators, with no loop in Python.

    def edge_ends(self) -> tuple[Ints, Ints]:
        """For each of the m edges, the index among all nodes of its first end (m,), and that of its second (m,)."""
        owners, others = self.edge, chain.from_iterable(self.edge.values())
        if list(self.node) != list(range(len(self.node))):  # Most often, a node's key is its index.
            index_of = dict(zip(self.node, range(len(self.node)))).__getitem__
            owners, others = map(index_of, owners), map(index_of, others)
        edges_per_owner = np.fromiter(map(len, self.edge.values()), np.intp, len(self.edge))
        first = np.fromiter(owners, np.int64, len(self.edge)).repeat(edges_per_owner)
        return first, np.fromiter(others, np.int64, len(first))

    def nodes_array(self, names: Iterable[str], keys: Iterable[NodeKey] | None = None) -> Floats:
        """Gather numeric attributes of nodes.

        Args:
            names: k attributes, such as ``"xyz"`` or ``["rx", "ry", "rz"]``.
            keys: n nodes. By default all, in their order.

        Returns:
            (n, k) their values, with NaN for whatever is no number.
        """
        rows = list(self.node.values() if keys is None else map(self.node.__getitem__, keys))
        return np.array([numeric_column(rows, name, self.default_node_attributes[name]) for name in names]).T.copy()

    def edges_array(self, name: str) -> Floats:
        """Gather a numeric attribute of all edges.

        Args:
            name: The attribute, such as ``"force"`` or ``"length"``.

        Returns:
            (m,) its values in the order of ``edge_keys``, with NaN for whatever is no number.
        """
        return numeric_column(self.edge_rows(), name, self.default_edge_attributes[name])

    # Messages

    def describe_node(self, key: NodeKey) -> str:
        """Name a node for a message.

        Args:
            key: The node.

        Returns:
            Words such as ``node 3 at (1, 0, 2)``.
        """
        return f"node {key} at {coordinates(self.node_xyz(key))}"

    def describe_edge(self, edge: EdgeKey) -> str:
        """Name an edge for a message.

        Args:
            edge: The keys of its two ends.

        Returns:
            Words such as ``edge (3, 4) from (1, 0, 2) to (1, 0, 0)``.
        """
        u, v = edge
        return f"edge ({u}, {v}) from {coordinates(self.node_xyz(u))} to {coordinates(self.node_xyz(v))}"

    def note(
        self,
        text: str,
        nodes: Sequence[NodeKey] = (),
        edges: Sequence[EdgeKey] = (),
        level: str = ERROR,
        code: Code | None = None,
    ) -> Note:
        """Write a note about some nodes and edges.

        Args:
            text: Its sentence, in which ``{nodes}`` and ``{edges}`` become the descriptions of the first few.
            nodes: The nodes that it concerns.
            edges: The edges that it concerns.
            level: ``"error"``, ``"warning"`` or ``"remark"``.
            code: Its kind, by which programs filter notes.

        Returns:
            The note, with the points and lines that a host should highlight.
        """
        text = text.replace("{nodes}", some(nodes, self.describe_node))
        text = text.replace("{edges}", some(edges, self.describe_edge))
        places = {key: self._node_vector(key, "xyz") for key in set(nodes).union(*edges)}
        if not is_finite([sum(map(abs, chain.from_iterable(places.values())))]):
            places = {key: xyz for key, xyz in places.items() if is_finite(xyz)}
        points = [places[key][:] for key in nodes if key in places]
        lines = [[places[u][:], places[v][:]] for u, v in edges if u in places and v in places]
        return Note(text[0].upper() + text[1:], level, points, lines, code)
