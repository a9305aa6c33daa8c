"""A topology, with what it should satisfy and what may change."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable
from typing import Any

from compas_cem.data import Stored
from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints import Constraint
from compas_cem.optimization.parameters import Parameter


class Problem(Stored):
    def __init__(
        self,
        topology: TopologyDiagram,
        constraints: Iterable[Constraint] = (),
        parameters: Iterable[Parameter] = (),
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self.topology, self.constraints, self.parameters = topology, list(constraints), list(parameters)
        for items, cls in (([topology], TopologyDiagram), (self.constraints, Constraint), (self.parameters, Parameter)):
            for item in items:
                if not isinstance(item, cls):
                    found = f"{type(item).__name__} {reprlib.repr(item)}"
                    raise CEMError(f"A problem was given the {found} in place of a {cls.__name__}. Check the order.")

    @property
    def __data__(self) -> dict[str, Any]:
        return self.versioned(topology=self.topology, constraints=self.constraints, parameters=self.parameters)

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Problem:
        cls.checked_version(data)
        return cls(data["topology"], data["constraints"], data["parameters"])

    def __str__(self) -> str:
        return f"Problem with {len(self.constraints)} constraints and {len(self.parameters)} parameters"
