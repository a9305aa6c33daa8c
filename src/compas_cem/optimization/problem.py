"""A topology, with what it should satisfy and what may change."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from compas_cem.data import Stored
from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints import Constraint
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.short_bars import without_short_bars
from compas_cem.wording import shown


class Problem(Stored):
    """What ``optimize`` solves. It can be saved, and sent to the service.

    Args:
        topology: The structure, with the values to start from. It is held as it is, not copied.
        constraints: What the form should satisfy, and the aims that it should minimize.
        parameters: The lengths, forces, origins and loads that may change.
        name: A title, for reports.
    """

    def __init__(
        self,
        topology: TopologyDiagram,
        constraints: Iterable[Constraint] = (),
        parameters: Iterable[Parameter] = (),
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self.topology = topology
        self.constraints = list(constraints)
        self.parameters = list(parameters)
        _check_types([topology], TopologyDiagram)
        _check_types(self.constraints, Constraint)
        _check_types(self.parameters, Parameter)
        self.topology, self.constraints, self.parameters = without_short_bars(
            topology, self.constraints, self.parameters
        )

    @property
    def __data__(self) -> dict[str, Any]:
        return self.versioned(topology=self.topology, constraints=self.constraints, parameters=self.parameters)

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Problem:
        cls.checked_version(data)
        return cls(data["topology"], data["constraints"], data["parameters"])

    def __str__(self) -> str:
        return f"Problem with {len(self.constraints)} constraints and {len(self.parameters)} parameters"


def _check_types(items: Iterable[object], expected: type) -> None:
    for item in items:
        if not isinstance(item, expected):
            found = f"{type(item).__name__} {shown(item)}"
            raise CEMError(f"A problem was given the {found} in place of a {expected.__name__}. Check the order.")
