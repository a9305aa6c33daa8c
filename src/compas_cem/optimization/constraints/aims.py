"""What is to be as small as can be. An aim is never met, so it has no say in whether a result has converged."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.optimization.constraints.base import Start
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.picks import EDGE, NODE
from compas_cem.solver.views import Edges, Nodes


class LeastLoadPath(GroupConstraint):
    """Adds the weight times the total load path of some edges, or of all bars, to the objective."""

    element, unit, is_aim = EDGE, "root of force * length", True

    def __init__(self, edges: Iterable[Any] | None = None, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edges, None, weight, **kwargs)

    def everything(self, topology: TopologyDiagram) -> list[Any]:
        return topology.bars()

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        structure = start.compiled.structure
        return [(place, 1e-9 * structure.force_scale * structure.length_scale) for place in self.places(key, start)]

    @staticmethod
    def residual(edge: Edges, negligible: np.ndarray) -> Any:
        return (4 * (edge.force * edge.length) ** 2 + negligible**2) ** 0.25


class StayNearStart(GroupConstraint):
    """Keeps some nodes, or all, near the form that the starting values give; with ``drawn``, near the drawing."""

    element, unit, is_aim = NODE, "length", True
    checked = staticmethod(lambda drawn, what: bool(drawn))

    def __init__(
        self, nodes: Iterable[Any] | None = None, weight: float = 1.0, drawn: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(nodes, drawn, weight, **kwargs)

    def everything(self, topology: TopologyDiagram) -> list[Any]:
        return topology.real_nodes()

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        xyz = start.compiled.structure.xyz if self._target else start.state.xyz
        return [(place, xyz[place]) for place in self.places(key, start)]

    @staticmethod
    def residual(node: Nodes, point: np.ndarray) -> Any:
        return node.xyz - point
