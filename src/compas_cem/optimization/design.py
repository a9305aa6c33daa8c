"""The free parameters as one vector x of changes from the start, and their places in the state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.structure import State
from compas_cem.notes import WARNING, CEMError, Faults, Note
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.picks import NODE
from compas_cem.optimization.result import ParameterOutcome

# With keep_states, a trail edge keeps at least this share of its length.
SHORTEST = 1e-2


class Design:
    def __init__(self, compiled: Compiled, parameters: Sequence[Parameter], keep_states: bool, faults: Faults) -> None:
        self._compiled, self._structure = compiled, compiled.structure
        self.notes: list[Note] = []
        self.parameters: list[tuple[Parameter, Any]] = []  # each with its element's key
        for parameter in parameters:
            try:
                self.parameters.append((parameter, parameter.find(compiled.topology)))
            except CEMError as error:
                faults.notes += error.notes
        self._all_slots = np.array([self._slot(parameter, key) for parameter, key in self.parameters], int)
        self.active = self._effective()  # for each entry of x, its parameter
        self.slots = self._all_slots[self.active]
        self.scales = self._structure.scales[self.slots]
        self.low = -np.array([self.parameters[index][0].room_below for index in self.active], float)
        self.up = np.array([self.parameters[index][0].room_above for index in self.active], float)
        if keep_states:
            self._keep_signs()

    def _slot(self, parameter: Parameter, key: Any) -> int:
        count = len(self._compiled.nodes)
        if parameter.element != NODE:
            return 9 * count + self._compiled.edge_index[key]
        first = 6 * count if parameter.attribute.startswith("q") else 0
        return first + 3 * self._compiled.node_index[key] + "xyz".index(parameter.attribute[-1])

    def _effective(self) -> np.ndarray:
        topology, owners = self._compiled.topology, {}
        for index, ((parameter, key), slot) in enumerate(zip(self.parameters, self._all_slots.tolist())):
            if note := parameter.futility(topology, key):
                self.notes.append(note)
                continue
            if slot in owners:
                picked = ([key], []) if parameter.element == NODE else ([], [key])
                text = f"A {parameter.kind} is given twice for {{nodes}}{{edges}}. The last one counts."
                self.notes.append(topology.note(text, *picked, level=WARNING))
            owners[slot] = index
        return np.array(sorted(owners.values()), int)

    def _keep_signs(self) -> None:
        structure = self._structure
        is_edge = self.slots >= 9 * len(structure.xyz)
        is_length = np.isin(self.slots, structure.slots.values[structure.is_trail])
        to_zero = -structure.start.flat[self.slots] * is_edge * np.where(is_length, 1 - SHORTEST, 1.0)
        self.low = np.where(to_zero < 0, np.maximum(self.low, to_zero), self.low)
        self.up = np.where(to_zero > 0, np.minimum(self.up, to_zero), self.up)

    def __len__(self) -> int:
        return len(self.active)

    def clip(self, x: np.ndarray) -> np.ndarray:
        return np.clip(x, self.low, self.up)

    def state(self, x: np.ndarray) -> State:
        """The structure as drawn, with the parameters changed."""
        flat = self._structure.start.flat.copy()
        flat[self.slots] += x
        return self._structure.state(flat)

    def changes_in(self, earlier: Iterable[ParameterOutcome]) -> np.ndarray:
        """The changes of an earlier solve, for the parameters that both have."""
        changes = {(outcome.kind, outcome.key): outcome.value - outcome.start for outcome in earlier}
        active = (self.parameters[index] for index in self.active)
        return self.clip(np.array([changes.get((parameter.kind, key), 0.0) for parameter, key in active], float))

    def on_bounds(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slack = 1e-10 * self.scales
        return x <= self.low + slack, x >= self.up - slack

    def projected(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The gradient, without the parts that push against a bound."""
        on_low, on_up = self.on_bounds(x)
        return np.where((on_low & (gradient > 0)) | (on_up & (gradient < 0)), 0.0, gradient)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each of the user's parameters: zero for those without effect."""
        spread = np.zeros(len(self.parameters), values.dtype)
        spread[self.active] = values
        return spread

    def outcomes(self, x: np.ndarray) -> list[ParameterOutcome]:
        on_low, on_up = map(self.spread, self.on_bounds(x))
        bounds = np.where(on_low, "lower", np.where(on_up, "upper", "")).tolist()
        starts, values = self._structure.start.flat[self._all_slots], self.state(x).flat[self._all_slots]
        return [
            ParameterOutcome(parameter.kind, key, start, value, bound)
            for (parameter, key), start, value, bound in zip(self.parameters, starts.tolist(), values.tolist(), bounds)
        ]

    def topology(self, x: np.ndarray) -> TopologyDiagram:
        """A copy of the topology with the parameters changed."""
        topology = self._compiled.diagram(type(self._compiled.topology))
        for index, value in zip(self.active.tolist(), self.state(x).flat[self.slots].tolist()):
            parameter, key = self.parameters[index]
            attributes = topology.node[key] if parameter.element == NODE else topology.edge[key[0]][key[1]]
            attributes[parameter.attribute] = value
        return topology
