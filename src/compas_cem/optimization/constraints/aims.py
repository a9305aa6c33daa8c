"""What is to be as small as can be. An aim is never met, so it has no say in whether the constraints are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.arrays import Floats
from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.keys import EdgePick, Key, NodePick
from compas_cem.optimization.constraints.base import Row
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.picks import (
    EDGE,
    NODE,
    FoundKey,
)
from compas_cem.solver.views import Edges, Nodes


class LeastLoadPath(GroupConstraint):
    """An aim: the least material. It adds its weight times the sum of ``|force| * length`` to the objective.

    Args:
        edges: The edges, each as two node keys or as its line. By default, all bars.
        weight: How much it counts against the other aims, and against constraints that are not hard.
        hard: Must be False: an aim is never met.
        name: A name of your own.
    """

    element = EDGE
    unit = "root of force * length"
    is_aim = True

    def __init__(
        self,
        edges: Iterable[EdgePick] | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edges, None, weight, hard=hard, name=name)

    def _everything(self, topology: TopologyDiagram) -> Sequence[Key]:
        return topology.bars()

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        smoothing = 1e-9 * compiled.structure.force_scale * compiled.structure.length_scale
        return [(index, smoothing) for index in self._indices(key, compiled)]

    @staticmethod
    def residual(edge: Edges, smoothing: Floats) -> Floats:
        # Half its square is the load path, but for the kink at zero force.
        return (4 * (edge.force * edge.length) ** 2 + smoothing**2) ** 0.25


class StayNearStart(GroupConstraint):
    """An aim: the least move. It adds half its weight times the sum of squared distances to the objective.

    Args:
        nodes: The nodes, as keys or points. By default, all.
        weight: How much it counts against the other aims, and against constraints that are not hard.
        drawn: True stays near the drawing, False near the form that the starting values give.
        hard: Must be False: an aim is never met.
        name: A name of your own.
    """

    element = NODE
    unit = "length"
    is_aim = True
    _checked = staticmethod(lambda drawn, what: bool(drawn))

    def __init__(
        self,
        nodes: Iterable[NodePick] | None = None,
        weight: float = 1.0,
        drawn: bool = False,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(nodes, drawn, weight, hard=hard, name=name)

    def _everything(self, topology: TopologyDiagram) -> Sequence[Key]:
        return topology.real_nodes()

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        is_drawn = self._target
        return [(index, compiled.structure.xyz[index] if is_drawn else None) for index in self._indices(key, compiled)]

    @staticmethod
    def residual(node: Nodes, point: Floats) -> Floats:
        return node.xyz - point
