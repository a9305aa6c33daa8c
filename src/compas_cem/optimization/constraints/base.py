"""The base of all constraints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable, Union

from compas.data import Data

from compas_cem.arrays import Floats
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.geometry import (
    as_number,
)
from compas_cem.notes import CEMError, Note
from compas_cem.optimization.picks import (
    EDGE,
    NODE,
    FoundKey,
    PlainPick,
    find,
    plain_pick,
)
from compas_cem.solver.formulas import ElementFunction

# A residual's unit, as powers of length and force
DIMENSIONS = {
    "length": (1, 0),
    "force": (0, 1),
    "force * length": (1, 1),
    "root of force * length": (0.5, 0.5),
    "radians": (0, 0),
}

Target = Any  # plain numbers that can be stored, nested as each kind has them
# What a residual is applied to: the index of a node or edge (or of several), and its target.
# A target of None stands for the node's position in the starting form.
Row = tuple[Union[int, list[int]], Target]


class Constraint(Data):
    """The base of all constraints. Each adds ``weight / 2 * |residual|^2`` to the objective.

    Args:
        key: The node or edge, as its key or its geometry.
        target: What ``residual`` or ``reference`` is to compare with: a number, or a list of them.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = ""  # NODE or EDGE
    unit = ""  # a key of DIMENSIONS
    one_sided = False  # whether only a positive residual is an error
    is_aim = False  # whether it is minimized, and not expected to vanish
    # Turns a target into plain numbers, or refuses it. It gets the target, and what to call that in an error.
    _checked: Callable[[Target, str], Target] = staticmethod(lambda target, what: target)

    def __init__(
        self,
        key: PlainPick = None,
        target: Target = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        if hard and self.is_aim:
            raise CEMError(f"{self.kind} is minimized, so it cannot be hard. Make the other constraints hard instead.")
        self.hard = bool(hard)
        self._key = self._plain(key)
        self._target: Target = None
        if target is not None:
            self._target = self._checked(target, f"The target of {self.kind}({self._key})")
        self.weight = weight

    @staticmethod
    def residual(elements: Any, target: Floats, /) -> Floats:
        """Work out what is left to correct, for all k constraints of this kind at once, in ``autograd.numpy``.

        Args:
            elements: Their k nodes or edges. See ``NodeConstraint`` and ``EdgeConstraint`` for what those have.
            target: (k, ...) their targets.

        Returns:
            (k,) or (k, r), zero where a constraint is met. It should be smooth there: a vector, never its length.
        """
        raise NotImplementedError

    def find(self, topology: TopologyDiagram) -> FoundKey:
        """Look its node or edge up.

        Args:
            topology: The structure to look in.

        Returns:
            The key, as the topology stores it. That of a group has a tuple for each member.
        """
        return find(topology, self._key, self.element, self.kind)

    @property
    def kind(self) -> str:
        """The name of its class."""
        return type(self).__name__

    def key(self) -> PlainPick:
        """Its node or edge as it was given: a key, a point or two points; for a group, a list of those."""
        return self._key

    def target(self, reference: Floats | None = None) -> Target:
        """Give its target.

        Args:
            reference: The present value. Where many values meet the constraint, this picks the nearest.

        Returns:
            The target, as plain numbers in the model's units.
        """
        return self._target

    @property
    def weight(self) -> float:
        """How much it counts if not all constraints can be met; 0 or more."""
        return self._weight

    @weight.setter
    def weight(self, value: float) -> None:
        weight = as_number(value, f"The weight of {self.kind}({self._key})")
        if weight < 0:
            raise CEMError(f"The weight of {self.kind}({self._key}) is {value}. Give 0 or more.")
        self._weight = weight

    # What a kind may override, for ``to_arrays``

    def _plain(self, key: PlainPick) -> PlainPick:
        return plain_pick(key, self.element, f"a {self.kind}") if self.element else key

    def _function(self, topology: TopologyDiagram, key: FoundKey) -> ElementFunction:
        """The residual for this element. Constraints with the same one are evaluated together."""
        return self.residual

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        if self._target is None:
            raise CEMError(f"{self.kind}({key}) has no target. Give it one.")
        return [(self._index_of(compiled)[key], self._target)]

    def _size(self) -> float:
        """The size of a target that is a length or a force. A small one is the measure of its own error."""
        return 0.0

    def _review(self, form: FormDiagram) -> list[Note]:
        """What it has to say of the best form, beyond its error."""
        return []

    def _index_of(self, compiled: Compiled) -> Mapping[Any, int]:
        """Each node's or edge's row in the solver's arrays."""
        return compiled.node_index if self.element == NODE else compiled.edge_index

    # Storage

    @property
    def __data__(self) -> dict[str, Any]:
        return {"key": self._key, "target": self._target, "weight": self.weight, "hard": self.hard}

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Constraint:
        constraint = cls.__new__(cls)  # Each kind's constructor has names of its own for these.
        Constraint.__init__(constraint, **data)
        return constraint

    def __repr__(self) -> str:
        hard = ", hard=True" if self.hard else ""
        return f"{self.kind}(key={self._key}, target={self._target}, weight={self.weight}{hard})"


class NodeConstraint(Constraint):
    """The base of a kind of your own on a node. Give it a ``unit``, and a static ``residual(node, target)``.

    That can read ``node.xyz``, ``node.load`` and ``node.reaction``, each of shape (k, 3).

    Args:
        key: The node, as its key or its point.
        target: A number, or a list of them.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = NODE


class EdgeConstraint(Constraint):
    """The base of a kind of your own on an edge. Give it a ``unit``, and a static ``residual(edge, target)``.

    That can read ``edge.start``, ``end`` and ``vector``, each (k, 3); ``length``, (k,) and never negative; and
    ``force``, (k,) and positive in tension.

    Args:
        key: The edge, as two node keys or as its line.
        target: A number, or a list of them.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = EDGE
