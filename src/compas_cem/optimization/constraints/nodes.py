"""Constraints on a node's position or reaction."""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from autograd.tracer import getval

from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import as_plane, as_point, as_polyline
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import NodeConstraint
from compas_cem.optimization.constraints.classic import VectorConstraint
from compas_cem.solver.vectors import anp, dot, norm, scaled, unit
from compas_cem.solver.views import Nodes


class PositionConstraint(NodeConstraint, VectorConstraint):
    """Its residual is the vector from the nearest point of the target to the node."""

    unit = "length"

    def reference(self, data: Mapping[str, Any]) -> Any:
        return data["node_xyz"][self._key]

    def target(self, reference: Any = None) -> Any:
        """The target, or its point that is nearest to ``reference``."""
        if reference is None:
            return self._target
        node = SimpleNamespace(xyz=anp.array([anp.array(reference)]))
        return (node.xyz - self.residual(node, np.array([self._target])))[0]


class PointConstraint(PositionConstraint):
    """The node lies at a point."""

    checked = staticmethod(as_point)

    def __init__(self, node: Any = None, point: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(node, point, weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, point: np.ndarray) -> Any:
        return node.xyz - point


def distinct_points(target: Any, what: str) -> list[list[float]]:
    points = [as_point(point, what) for point in as_polyline(target, what)]
    points = [point for point, previous in zip(points, [None, *points]) if point != previous]
    if len(points) < 2:
        raise CEMError(f"{what} has no length. Give two different points.")
    return points


class LineConstraint(PositionConstraint):
    """The node lies on the endless line through two points."""

    def __init__(self, node: Any = None, line: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(node, line, weight, **kwargs)

    @staticmethod
    def checked(target: Any, what: str) -> Any:
        points = distinct_points(target, what)
        if len(points) > 2:
            raise CEMError(f"{what} has {len(points)} points. Give two, or use a PolylineConstraint.")
        return points

    @staticmethod
    def residual(node: Nodes, line: np.ndarray) -> Any:
        offset, along = node.xyz - line[:, 0], unit(line[:, 1] - line[:, 0])
        return offset - scaled(dot(offset, along), along)


class PlaneConstraint(PositionConstraint):
    """The node lies on a plane."""

    checked = staticmethod(as_plane)

    def __init__(self, node: Any = None, plane: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(node, plane, weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, plane: np.ndarray) -> Any:
        return scaled(dot(node.xyz - plane[:, 0], plane[:, 1]), plane[:, 1])


class PolylineConstraint(PositionConstraint):
    """The node lies on a polyline, between its ends."""

    checked = staticmethod(distinct_points)

    def __init__(self, node: Any = None, polyline: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(node, polyline, weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, polyline: np.ndarray) -> Any:
        def from_segment(xyz: Any, start: np.ndarray, span: np.ndarray) -> Any:
            share = anp.clip(dot(xyz - start, span) / dot(span, span), 0.0, 1.0)
            return xyz - start - scaled(share, span)

        starts, spans = polyline[:, :-1], np.diff(polyline, axis=1)
        nearest = np.arange(len(polyline)), norm(from_segment(getval(node.xyz)[:, None], starts, spans)).argmin(axis=1)
        return from_segment(node.xyz, starts[nearest], spans[nearest])


class SupportConstraint(NodeConstraint):
    unit = "force"

    def find(self, topology: TopologyDiagram) -> Any:
        node = super().find(topology)
        if not topology.is_node_support(node):
            raise CEMError(
                topology.note(f"A {self.kind} is on {{nodes}}, which is no support. Pick a support.", [node])
            )
        return node


class ReactionForceConstraint(SupportConstraint, VectorConstraint):
    """The force of a support on the structure equals a vector."""

    checked = staticmethod(as_point)

    def __init__(self, node: Any = None, vector: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(node, vector, weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, vector: np.ndarray) -> Any:
        return node.reaction - vector

    def reference(self, data: Mapping[str, Any]) -> Any:
        return data["reaction_forces"][self._key]
