"""The base of all constraints."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable, NamedTuple

from compas.data import Data

from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.geometry import as_number
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import EDGE, NODE, find, plain_pick
from compas_cem.solver.trails.structure import State

# A residual's unit, as powers of length and force.
UNITS = {
    "length": (1, 0),
    "force": (0, 1),
    "force * length": (1, 1),
    "radians": (0, 0),
    "root of force * length": (0.5, 0.5),
    "": (0, 0),
}


class Start(NamedTuple):
    """The structure before any parameter has changed."""

    compiled: Compiled
    state: State  # in equilibrium

    def place(self, element: str, key: Any) -> int:
        return (self.compiled.node_index if element == NODE else self.compiled.edge_index)[key]


class Constraint(Data):
    """Adds ``weight / 2 * |residual|^2`` to the objective. With ``hard``, it holds whatever the others lose."""

    element = ""
    unit = ""
    one_sided = False  # whether only a positive residual is an error
    is_aim = False  # whether it is minimized, and not expected to vanish
    checked: Any = staticmethod(lambda target, what: target)  # turns a target into numbers, or refuses it

    def __init__(
        self, key: Any = None, target: Any = None, weight: float = 1.0, *, hard: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        if hard and self.is_aim:
            raise CEMError(f"{self.kind} is minimized, so it cannot be hard. Make the other constraints hard instead.")
        self._key, self.hard = self._plain(key), bool(hard)
        self._target = None if target is None else self.checked(target, f"The target of {self.kind}({self._key})")
        self.weight = weight

    def _plain(self, key: Any) -> Any:
        return plain_pick(key, self.element, f"a {self.kind}") if self.element else key

    @staticmethod
    def residual(elements: Any, target: Any) -> Any:
        """What is left to correct, in ``autograd.numpy``, for k nodes or edges and their k targets at once.

        Returns shape (k,) or (k, r). It should be smooth where it is zero: a vector, never its length.
        """
        raise NotImplementedError

    def formula(self, topology: TopologyDiagram, key: Any) -> Callable[..., Any]:
        """The residual for this element. Constraints with the same one are evaluated together."""
        return self.residual

    def find(self, topology: TopologyDiagram) -> Any:
        """The stored key of the node or edge."""
        return find(topology, self._key, self.element, self.kind)

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        """What ``residual`` is applied to: each element's place among the nodes or edges, and its target."""
        if self._target is None:
            raise CEMError(f"{self.kind}({key}) has no target. Give it one.")
        return [(start.place(self.element, key), self._target)]

    @property
    def kind(self) -> str:
        return type(self).__name__

    def key(self) -> Any:
        return self._key

    def target(self, reference: Any = None) -> Any:
        return self._target

    @property
    def weight(self) -> float:
        return self._weight

    @weight.setter
    def weight(self, value: float) -> None:
        weight = as_number(value, f"The weight of {self.kind}({self._key})")
        if weight < 0:
            raise CEMError(f"The weight of {self.kind}({self._key}) is {value}. Give 0 or more.")
        self._weight = weight

    @property
    def __data__(self) -> dict[str, Any]:
        return {"key": self._key, "target": self._target, "weight": self.weight, "hard": self.hard}

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Constraint:
        constraint = cls.__new__(cls)
        Constraint.__init__(constraint, **data)
        return constraint

    def __repr__(self) -> str:
        return f"{self.kind}(key={self._key}, target={self._target}, weight={self.weight}{', hard=True' * self.hard})"


class NodeConstraint(Constraint):
    """Its ``residual(node, target)`` reads ``node.xyz``, ``node.load`` and ``node.reaction``."""

    element = NODE


class EdgeConstraint(Constraint):
    """Its ``residual(edge, target)`` reads ``edge.start``, ``end``, ``vector``, ``length`` and ``force``."""

    element = EDGE
