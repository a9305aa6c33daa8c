"""Constraints on a node's position or reaction."""

from __future__ import annotations

import math
from types import SimpleNamespace
from typing import cast

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import (
    XYZ,
    LineLike,
    PlaneLike,
    PointLike,
    VectorLike,
    as_plane,
    as_point,
    as_polyline,
)
from compas_cem.keys import NodeKey, NodePick
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import NodeConstraint, Target
from compas_cem.optimization.constraints.classic import FormData, VectorConstraint
from compas_cem.solver.vectors import anp, constant, dot, norm, scaled, unit
from compas_cem.solver.views import Nodes


class PositionConstraint(NodeConstraint, VectorConstraint):
    """The base of those whose residual is the (k, 3) vector from the nearest point of the target to the node."""

    unit = "length"

    def reference(self, data: FormData) -> Floats:
        return data["node_xyz"][self._key]

    def target(self, reference: Floats | None = None) -> Target:
        if reference is None:
            return self._target
        node = SimpleNamespace(xyz=anp.array([anp.array(reference)]))
        return (node.xyz - self.residual(node, np.array([self._target])))[0]


class PointConstraint(PositionConstraint):
    """The node lies at a point.

    Args:
        node: The node, as its key or its point.
        point: Where it should be, in the model's unit of length.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    _checked = staticmethod(as_point)

    def __init__(
        self,
        node: NodePick | None = None,
        point: PointLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, point, weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, point: Floats) -> Floats:
        return node.xyz - point


def distinct_points(polyline: LineLike, what: str) -> list[XYZ]:
    """The points of a polyline, without those that repeat the one before."""
    points = [as_point(point, what) for point in as_polyline(polyline, what)]
    points = [point for point, previous in zip(points, [None, *points]) if point != previous]
    if len(points) < 2:
        raise CEMError(f"{what} has no length. Give two different points.")
    return points


def _two_points(line: LineLike, what: str) -> list[XYZ]:
    points = distinct_points(line, what)
    if len(points) > 2:
        raise CEMError(f"{what} has {len(points)} points. Give two, or use a PolylineConstraint.")
    return points


class LineConstraint(PositionConstraint):
    """The node lies on an endless line.

    Args:
        node: The node, as its key or its point.
        line: A line, or two points on it.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    _checked = staticmethod(_two_points)

    def __init__(
        self,
        node: NodePick | None = None,
        line: LineLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, line, weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, line: Floats) -> Floats:
        start, end = line[:, 0], line[:, 1]
        offset, along = node.xyz - start, unit(end - start)
        return offset - scaled(dot(offset, along), along)


class PlaneConstraint(PositionConstraint):
    """The node lies on a plane.

    Args:
        node: The node, as its key or its point.
        plane: A plane, a frame, or a point and a normal.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    _checked = staticmethod(as_plane)

    def __init__(
        self,
        node: NodePick | None = None,
        plane: PlaneLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, plane, weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, plane: Floats) -> Floats:
        point, normal = plane[:, 0], plane[:, 1]
        return scaled(dot(node.xyz - point, normal), normal)


def _from_segment(xyz: Floats, start: Floats, vector: Floats) -> Floats:
    """(..., 3) from the nearest point of each segment to its own point."""
    share = anp.clip(dot(xyz - start, vector) / dot(vector, vector), 0.0, 1.0)
    return xyz - start - scaled(share, vector)


class PolylineConstraint(PositionConstraint):
    """The node lies on a polyline, between its ends.

    Args:
        node: The node, as its key or its point.
        polyline: A polyline, or its points.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    _checked = staticmethod(distinct_points)

    def __init__(
        self,
        node: NodePick | None = None,
        polyline: LineLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, polyline, weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, polyline: Floats) -> Floats:
        starts, vectors = polyline[:, :-1], np.diff(polyline, axis=1)  # each (k, segments, 3)
        distances = norm(_from_segment(constant(node.xyz)[:, None], starts, vectors))
        nearest = np.arange(len(polyline)), distances.argmin(axis=1)
        return _from_segment(node.xyz, starts[nearest], vectors[nearest])


class SupportConstraint(NodeConstraint):
    """The base of the constraints on a reaction, whose node must be a support."""

    unit = "force"

    def find(self, topology: TopologyDiagram) -> NodeKey:
        node = cast(NodeKey, super().find(topology))
        if not topology.is_node_support(node):
            text = f"A {self.kind} is on {{nodes}}, which is no support. Pick a support."
            raise CEMError(topology.note(text, [node]))
        return node


class ReactionForceConstraint(SupportConstraint, VectorConstraint):
    """A support has a reaction.

    Args:
        node: The support, as its key or its point.
        vector: The force of the support on the structure, in the model's unit: positive z holds it up.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    _checked = staticmethod(as_point)

    def __init__(
        self,
        node: NodePick | None = None,
        vector: VectorLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, vector, weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, vector: Floats) -> Floats:
        return node.reaction - vector

    def _size(self) -> float:
        return math.hypot(*self._target or ())

    def reference(self, data: FormData) -> Floats:
        return data["reaction_forces"][self._key]
