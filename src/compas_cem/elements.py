"""Nodes and edges, as they are handed to a diagram. An edge's ends are node keys or points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from compas.data import Data

from compas_cem.geometry import as_polyline, as_xyz

__all__ = ["DeviationEdge", "Edge", "Node", "TrailEdge"]


class Node(Data):
    def __init__(self, key: int | None = None, xyz: Sequence[float] = (0.0, 0.0, 0.0), **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.key = key
        self.xyz = as_xyz(xyz, "A node's position")
        self.attributes: dict[str, Any] = {}

    @classmethod
    def from_point(cls, point: Any, **kwargs: Any) -> Node:
        return cls(xyz=point, **kwargs)

    @property
    def __data__(self) -> dict[str, Any]:
        return {"key": self.key, "xyz": self.xyz}

    def __repr__(self) -> str:
        return f"Node(key={self.key}, xyz={self.xyz})"


class Edge(Data):
    def __init__(self, u: Any, v: Any, attrs: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.u, self.v = u, v
        self.attributes = dict(attrs)

    @classmethod
    def from_line(cls, line: Any, *args: Any, **kwargs: Any) -> Any:
        points = as_polyline(line)
        return cls(points[0], points[-1], *args, **kwargs)

    @property
    def __data__(self) -> dict[str, Any]:
        return {"u": self.u, "v": self.v, "attrs": self.attributes}

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Edge:
        edge = cls.__new__(cls)
        Edge.__init__(edge, **data)
        return edge

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.attributes.items() if name != "type")
        return f"{type(self).__name__}({self.u}, {self.v}, {values})"


class TrailEdge(Edge):
    """An edge on a load path, of given signed length: positive is tension, negative compression.

    With a plane, the edge ends on that plane instead, and the length only says which state is expected.
    """

    def __init__(self, u: Any, v: Any, length: float, plane: Any = None, **kwargs: Any) -> None:
        super().__init__(u, v, {"type": "trail", "length": length, "plane": plane}, **kwargs)

    @classmethod
    def from_polyline(
        cls, polyline: Any, length: float | None = None, plane: Any = None, state: int = -1
    ) -> list[TrailEdge]:
        """One edge per segment. Without a length, each keeps its drawn length, with the sign of ``state``."""
        points = as_polyline(polyline)
        return [
            cls(start, end, math.copysign(math.dist(start, end), state) if length is None else length, plane)
            for start, end in zip(points, points[1:])
        ]


class DeviationEdge(Edge):
    """An edge between trails, of given signed force: positive is tension, negative compression."""

    def __init__(self, u: Any, v: Any, force: float, **kwargs: Any) -> None:
        super().__init__(u, v, {"type": "deviation", "force": force}, **kwargs)

    @classmethod
    def from_polyline(cls, polyline: Any, force: float) -> list[DeviationEdge]:
        """One edge per segment."""
        points = as_polyline(polyline)
        return [cls(start, end, force) for start, end in zip(points, points[1:])]
