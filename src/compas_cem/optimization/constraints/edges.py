"""Constraints on an edge's direction, length, force or load path."""

from __future__ import annotations

from typing import cast

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import (
    VectorLike,
    as_direction,
    as_number,
)
from compas_cem.keys import EdgeKey, EdgePick
from compas_cem.optimization.constraints.base import EdgeConstraint, Target
from compas_cem.optimization.constraints.classic import FloatConstraint, FormData, VectorConstraint
from compas_cem.optimization.picks import (
    FoundKey,
)
from compas_cem.solver.formulas import ElementFunction
from compas_cem.solver.trails.views import TrailEdges
from compas_cem.solver.vectors import anp, dot, norm, unit
from compas_cem.solver.views import Edges


def _edge_vector(data: FormData, edge: EdgeKey) -> Floats:
    return anp.array(data["node_xyz"][edge[1]]) - anp.array(data["node_xyz"][edge[0]])


def unloaded(edge: TrailEdges, _: Floats) -> Floats:
    """(k, 3) the residual of a trail edge that is to carry nothing. Its force has a kink at zero; t has none."""
    return edge.trail_vector


class EdgeDirectionConstraint(EdgeConstraint, VectorConstraint):
    """The edge is parallel to a vector, either way. Its error is about the angle between them, in radians.

    Args:
        edge: The edge, as two node keys or as its line.
        vector: The direction, of any length.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "radians"
    _checked = staticmethod(as_direction)

    def __init__(
        self,
        edge: EdgePick | None = None,
        vector: VectorLike | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edge, vector, weight, hard=hard, name=name)

    @staticmethod
    def residual(edge: Edges, vector: Floats) -> Floats:
        return unit(edge.vector) - np.where(dot(edge.vector, vector) < 0, -1.0, 1.0)[:, None] * vector

    def reference(self, data: FormData) -> Floats:
        return unit(_edge_vector(data, self._key))

    def target(self, reference: Floats | None = None) -> Target:
        is_opposed = reference is not None and dot(anp.array(reference), np.array(self._target)) < 0
        return -np.array(self._target) if is_opposed else self._target


class EdgeLengthConstraint(EdgeConstraint, FloatConstraint):
    """The edge has a length.

    Args:
        edge: The edge, as two node keys or as its line.
        length: The length, in the model's unit. Its sign is ignored.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "length"
    _checked = staticmethod(as_number)

    def __init__(
        self,
        edge: EdgePick | None = None,
        length: float | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edge, length, weight, hard=hard, name=name)

    @staticmethod
    def residual(edge: Edges, length: Floats) -> Floats:
        return edge.length - np.abs(length)

    def _size(self) -> float:
        return abs(self._target or 0.0)

    def reference(self, data: FormData) -> Floats:
        return norm(_edge_vector(data, self._key))


class EdgeForceConstraint(EdgeConstraint, FloatConstraint):
    """The edge has a signed force.

    Args:
        edge: The edge, as two node keys or as its line.
        force: The force, in the model's unit: positive is tension.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "force"
    _checked = staticmethod(as_number)

    def __init__(
        self,
        edge: EdgePick | None = None,
        force: float | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edge, force, weight, hard=hard, name=name)

    @staticmethod
    def residual(edge: Edges, force: Floats) -> Floats:
        return edge.force - force

    def _size(self) -> float:
        return abs(self._target or 0.0)

    def reference(self, data: FormData) -> Floats:
        return data["trail_forces"][self._key]

    def _function(self, topology: TopologyDiagram, key: FoundKey) -> ElementFunction:
        return unloaded if self._target == 0 and topology.is_trail_edge(cast(EdgeKey, key)) else self.residual


class LoadPathConstraint(EdgeConstraint):
    """The edge has a load path: its length times the size of its force.

    Args:
        edge: The edge, as two node keys or as its line.
        load_path: The product, in the model's units of force times length. Its sign is ignored.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "force * length"
    _checked = staticmethod(as_number)

    def __init__(
        self,
        edge: EdgePick | None = None,
        load_path: float | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edge, load_path, weight, hard=hard, name=name)

    @staticmethod
    def residual(edge: Edges, load_path: Floats) -> Floats:
        return anp.abs(edge.force) * edge.length - np.abs(load_path)

    def _size(self) -> float:
        return abs(self._target or 0.0)


class TrailEdgeForceConstraint(EdgeForceConstraint):
    """``EdgeForceConstraint``, as compas-cem 0.8.6 names it.

    Args:
        edge: The edge, as two node keys or as its line.
        force: The force, in the model's unit: positive is tension.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """


class DeviationEdgeLengthConstraint(EdgeLengthConstraint):
    """``EdgeLengthConstraint``, as compas-cem 0.8.6 names it.

    Args:
        edge: The edge, as two node keys or as its line.
        length: The length, in the model's unit. Its sign is ignored.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """
