"""Constraints on an edge's direction, length, force or load path."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import as_direction, as_number
from compas_cem.optimization.constraints.base import EdgeConstraint
from compas_cem.optimization.constraints.classic import FloatConstraint, VectorConstraint
from compas_cem.solver.vectors import anp, dot, norm, unit
from compas_cem.solver.views import Edges


def _span(data: Mapping[str, Any], edge: Any) -> Any:
    return anp.array(data["node_xyz"][edge[1]]) - anp.array(data["node_xyz"][edge[0]])


class EdgeDirectionConstraint(EdgeConstraint, VectorConstraint):
    """The edge is parallel to a vector, either way."""

    unit = "radians"
    checked = staticmethod(as_direction)

    def __init__(self, edge: Any = None, vector: Any = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edge, vector, weight, **kwargs)

    @staticmethod
    def residual(edge: Edges, vector: np.ndarray) -> Any:
        return unit(edge.vector) - np.where(dot(edge.vector, vector) < 0, -1.0, 1.0)[:, None] * vector

    def reference(self, data: Mapping[str, Any]) -> Any:
        return unit(_span(data, self._key))

    def target(self, reference: Any = None) -> Any:
        is_opposed = reference is not None and dot(anp.array(reference), np.array(self._target)) < 0
        return -np.array(self._target) if is_opposed else self._target


class EdgeLengthConstraint(EdgeConstraint, FloatConstraint):
    """The edge has a length, whatever its sign."""

    unit = "length"
    checked = staticmethod(as_number)

    def __init__(self, edge: Any = None, length: float | None = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edge, length, weight, **kwargs)

    @staticmethod
    def residual(edge: Edges, length: np.ndarray) -> Any:
        return edge.length - np.abs(length)

    def reference(self, data: Mapping[str, Any]) -> Any:
        return norm(_span(data, self._key))


class EdgeForceConstraint(EdgeConstraint, FloatConstraint):
    """The edge has a signed force: positive is tension."""

    unit = "force"
    checked = staticmethod(as_number)

    def __init__(self, edge: Any = None, force: float | None = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edge, force, weight, **kwargs)

    @staticmethod
    def residual(edge: Edges, force: np.ndarray) -> Any:
        return edge.force - force

    @staticmethod
    def unloaded(edge: Edges, force: np.ndarray) -> Any:
        """The length of a trail vector has a kink at zero. The vector itself has none."""
        return edge.trail_vector

    def formula(self, topology: TopologyDiagram, key: Any) -> Callable[..., Any]:
        return self.unloaded if self._target == 0 and topology.is_trail_edge(key) else self.residual

    def reference(self, data: Mapping[str, Any]) -> Any:
        return data["trail_forces"][self._key]


class LoadPathConstraint(EdgeConstraint):
    """The edge has a load path: its length times the size of its force."""

    unit = "force * length"
    checked = staticmethod(as_number)

    def __init__(self, edge: Any = None, load_path: float | None = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edge, load_path, weight, **kwargs)

    @staticmethod
    def residual(edge: Edges, load_path: np.ndarray) -> Any:
        return anp.abs(edge.force) * edge.length - np.abs(load_path)


class TrailEdgeForceConstraint(EdgeForceConstraint):
    """``EdgeForceConstraint``, as compas-cem 0.8.6 names it."""


class DeviationEdgeLengthConstraint(EdgeLengthConstraint):
    """``EdgeLengthConstraint``, as compas-cem 0.8.6 names it."""
