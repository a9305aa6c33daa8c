"""Nodes and edges, as they are handed to a diagram. An edge's ends are node keys or points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from compas.data import Data

from compas_cem.geometry import LineLike, MeshLike, PlaneLike, PointLike, as_polyline, as_xyz
from compas_cem.keys import NodeKey, NodePick
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface, as_surface

__all__ = ["Bar", "DeviationEdge", "Edge", "Node", "TrailEdge"]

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
    """A bar between two nodes. ``TrailEdge``, ``DeviationEdge`` and ``Bar`` are its kinds.

    Args:
        u: One end, as a node's key or as a point.
        v: The other end.
        attrs: The attributes that the edge gets in a diagram.
        **kwargs: The ``name`` that any COMPAS data may have.

    Attributes:
        surface: The mesh that it is an edge of, if any. A diagram keeps that mesh's faces.
    """

    surface: Surface | None = None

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
    """An edge of a trail. Its length is given, and form-finding finds its force.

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


class Bar(Edge):
    """An edge with no role in a trail. A topology that has one is solved all at once, on its supports as drawn.

    Whatever a bar leaves open, form-finding chooses, and ``optimize`` may change.

    Args:
        u: One end, as a node's key or as a point.
        v: The other end.
        state: 1 for tension, -1 for compression, 0 for either. A marked state always holds.
        density: Its force over its length, in the model's units. It is signed, and implies the state.
        force: Its signed force, in place of a density. It implies the state too.
        length: Its length in the form, which is positive.
        density_range: The least and the greatest size of its force density, each positive or None. A least size needs
            a state.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(
        self,
        u: NodePick,
        v: NodePick,
        state: int = 0,
        *,
        density: float | None = None,
        force: float | None = None,
        length: float | None = None,
        density_range: Sequence[float | None] = (None, None),
        **kwargs: str | None,
    ) -> None:
        try:
            least, greatest = density_range
        except (TypeError, ValueError):
            text = f"A bar's density_range is {density_range!r}. Give the least size and the greatest."
            raise CEMError(text) from None
        values = {
            "density": density,
            "force": force,
            "length": length,
            "least_density": least,
            "greatest_density": None if greatest == math.inf else greatest,
        }
        given = {name: value for name, value in values.items() if value is not None}
        super().__init__(u, v, {"type": "bar", "state": state, **given}, **kwargs)

    @classmethod
    def from_polyline(cls, polyline: LineLike, state: int = 0, **values: AttributeValue) -> list[Bar]:
        """Make a bar of each segment of a polyline.

        Args:
            polyline: A polyline, a line, or two points or more.
            state: 1 for tension, -1 for compression, 0 for either.
            **values: The ``density``, ``force``, ``length`` or ``density_range`` of every bar.

        Returns:
            The bars, in the order of the segments.
        """
        points = as_polyline(polyline)
        return [cls(start, end, state, **values) for start, end in zip(points, points[1:])]

    @classmethod
    def from_mesh(cls, mesh: MeshLike, state: int = 0, **values: AttributeValue) -> list[Bar]:
        """Make a bar of each edge of a mesh. A topology that gets them keeps the mesh's faces.

        Args:
            mesh: A COMPAS mesh.
            state: 1 for tension, -1 for compression, 0 for either.
            **values: The ``density``, ``force``, ``length`` or ``density_range`` of every bar.

        Returns:
            The bars, in the order of the mesh's edges. Their ends are points, not the mesh's keys.
        """
        if not hasattr(mesh, "vertex_coordinates"):
            raise CEMError(f"Bar.from_mesh got a {type(mesh).__name__}. Give a COMPAS mesh.")
        bars: list[Bar] = [
            cls(mesh.vertex_coordinates(u), mesh.vertex_coordinates(v), state, **values) for u, v in mesh.edges()
        ]
        # A COMPAS graph serves here too, and has no faces.
        surface = as_surface(mesh) if bars and hasattr(mesh, "faces") else None
        for bar in bars:
            bar.surface = surface
        return bars
