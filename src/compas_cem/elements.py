"""Nodes and edges, as they are handed to a diagram. An edge's ends are node keys or points."""

from __future__ import annotations

import math
from typing import Any, TypeVar

from compas.data import Data

from compas_cem.geometry import LineLike, PlaneLike, PointLike, as_polyline, as_xyz
from compas_cem.keys import NodeKey, NodePick

__all__ = ["DeviationEdge", "Edge", "Node", "TrailEdge"]

AttributeValue = Any  # As in any COMPAS graph, a user may attach values of any kind.
Attributes = dict[str, AttributeValue]

EdgeType = TypeVar("EdgeType", bound="Edge")


class Node(Data):
    """A joint between bars.

    Args:
        key: Its key in the diagram. By default it gets the next free one.
        xyz: Its position, in the model's unit of length.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, key: NodeKey | None = None, xyz: PointLike = (0.0, 0.0, 0.0), **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.key = key
        self.xyz = as_xyz(xyz, "A node's position")
        self.attributes: Attributes = {}

    @classmethod
    def from_point(cls, point: PointLike, **kwargs: AttributeValue) -> Node:
        """Make a node at a point.

        Args:
            point: Its position, in the model's unit of length.
            **kwargs: Its ``key`` and its ``name``.

        Returns:
            The node.
        """
        return cls(xyz=point, **kwargs)

    @property
    def __data__(self) -> dict[str, object]:
        return {"key": self.key, "xyz": self.xyz}

    def __repr__(self) -> str:
        return f"Node(key={self.key}, xyz={self.xyz})"


class Edge(Data):
    """A bar between two nodes. ``TrailEdge`` and ``DeviationEdge`` give it its role.

    Args:
        u: One end, as a node's key or as a point.
        v: The other end.
        attrs: The attributes that the edge gets in a diagram.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, u: NodePick, v: NodePick, attrs: Attributes, **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.u = u
        self.v = v
        self.attributes = dict(attrs)

    @classmethod
    def from_line(cls: type[EdgeType], line: LineLike, *args: AttributeValue, **kwargs: AttributeValue) -> EdgeType:
        """Make an edge between the two ends of a line.

        Args:
            line: A line, or two points. Of a polyline, only the ends count.
            *args: What the class takes after its ends, such as a length or a force.
            **kwargs: The same, by name.

        Returns:
            The edge.
        """
        points = as_polyline(line)
        return cls(points[0], points[-1], *args, **kwargs)

    @property
    def __data__(self) -> dict[str, object]:
        return {"u": self.u, "v": self.v, "attrs": self.attributes}

    @classmethod
    def __from_data__(cls, data: Attributes) -> Edge:
        # All kinds of edge are stored alike, whatever their own constructors take.
        edge = cls.__new__(cls)
        Edge.__init__(edge, **data)
        return edge

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.attributes.items() if name != "type")
        return f"{type(self).__name__}({self.u}, {self.v}, {values})"


class TrailEdge(Edge):
    """An edge on a load path. Its length is given, and form-finding finds its force.

    Args:
        u: One end, as a node's key or as a point.
        v: The other end.
        length: Its signed length, in the model's unit: positive is tension, negative compression.
        plane: If given, the edge ends on this plane instead, and the length only says which state is expected.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(
        self, u: NodePick, v: NodePick, length: float, plane: PlaneLike | None = None, **kwargs: str | None
    ) -> None:
        super().__init__(u, v, {"type": "trail", "length": length, "plane": plane}, **kwargs)

    @classmethod
    def from_polyline(
        cls, polyline: LineLike, length: float | None = None, plane: PlaneLike | None = None, state: int = -1
    ) -> list[TrailEdge]:
        """Make a trail edge of each segment of a polyline.

        Args:
            polyline: A polyline, a line, or two points or more.
            length: The signed length of every edge: positive is tension. By default each keeps its drawn length.
            plane: The plane on which every edge ends, if any.
            state: The sign that drawn lengths get: 1 for tension, -1 for compression.

        Returns:
            The edges, in the order of the segments.
        """
        points = as_polyline(polyline)
        edges = []
        for start, end in zip(points, points[1:]):
            signed_length = math.copysign(math.dist(start, end), state) if length is None else length
            edges.append(cls(start, end, signed_length, plane))
        return edges


class DeviationEdge(Edge):
    """An edge between trails. Its force is given, and form-finding finds its length.

    Args:
        u: One end, as a node's key or as a point.
        v: The other end.
        force: Its signed force, in the model's unit: positive is tension, negative compression.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, u: NodePick, v: NodePick, force: float, **kwargs: str | None) -> None:
        super().__init__(u, v, {"type": "deviation", "force": force}, **kwargs)

    @classmethod
    def from_polyline(cls, polyline: LineLike, force: float) -> list[DeviationEdge]:
        """Make a deviation edge of each segment of a polyline.

        Args:
            polyline: A polyline, a line, or two points or more.
            force: The signed force of every edge: positive is tension.

        Returns:
            The edges, in the order of the segments.
        """
        points = as_polyline(polyline)
        return [cls(start, end, force) for start, end in zip(points, points[1:])]
