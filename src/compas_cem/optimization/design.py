"""The free parameters as one vector x of changes from the start, and their places in the state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.notes import WARNING, CEMError, Faults, Note
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.picks import NODE
from compas_cem.optimization.result import ParameterOutcome
from compas_cem.solver.trails.structure import State

# With keep_states, a trail edge keeps at least this share of its length.
SHORTEST = 1e-2


class Design:
    def __init__(self, compiled: Compiled, parameters: Sequence[Parameter], keep_states: bool, faults: Faults) -> None:
        self._compiled, self._structure = compiled, compiled.structure
        self.notes: list[Note] = []
        self.parameters: list[tuple[Parameter, Any]] = []  # the plain ones, each with its element's key
        links = []  # for each of those, its driver and its factor
        for driver, given in enumerate(parameters):
            for parameter, factor in given.members():
                try:
                    self.parameters.append((parameter, parameter.find(compiled.topology)))
                    links.append((driver, factor))
                except CEMError as error:
                    faults.notes += error.notes
        self._all_slots = np.array([self._slot(parameter, key) for parameter, key in self.parameters], int)
        self._active = self._effective()
        drivers, factors = np.reshape(links, (-1, 2))[self._active].T
        # Each entry of x is the change of a driver's first member. Each active parameter follows one entry.
        _, firsts, self.columns = np.unique(drivers, return_index=True, return_inverse=True)
        self.leads, self.driven_slots = self._active[firsts], self._all_slots[self._active]
        self.slots, self.factors = self.driven_slots[firsts], factors / factors[firsts][self.columns]
        self.scales = self._structure.scales[self.slots]

        active = [self.parameters[index][0] for index in self._active]
        low, up = (
            -np.array([item.room_below for item in active], float),
            np.array([item.room_above for item in active], float),
        )
        self._rooms = self._keeping_signs(low, up) if keep_states else (low, up)
        self.low, self.up = np.full(len(firsts), -np.inf), np.full(len(firsts), np.inf)
        limits = np.sort(self._rooms / self.factors, axis=0)
        np.maximum.at(self.low, self.columns, limits[0])
        np.minimum.at(self.up, self.columns, limits[1])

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

    def _keeping_signs(self, low: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        structure, slots = self._structure, self.driven_slots
        is_edge = slots >= 9 * len(structure.xyz)
        is_length = np.isin(slots, structure.slots.values[structure.is_trail])
        to_zero = -structure.start.flat[slots] * is_edge * np.where(is_length, 1 - SHORTEST, 1.0)
        return np.where(to_zero < 0, np.maximum(low, to_zero), low), np.where(to_zero > 0, np.minimum(up, to_zero), up)

    def __len__(self) -> int:
        return len(self.leads)

    def clip(self, x: np.ndarray) -> np.ndarray:
        return np.clip(x, self.low, self.up)

    def state(self, x: np.ndarray) -> State:
        """The structure as drawn, with the parameters changed."""
        flat = self._structure.start.flat.copy()
        flat[self.driven_slots] += self.factors * x[self.columns]
        return self._structure.state(flat)

    def changes_in(self, earlier: Iterable[ParameterOutcome]) -> np.ndarray:
        """The changes of an earlier solve, for the parameters that both have."""
        changes = {(outcome.kind, outcome.key): outcome.value - outcome.start for outcome in earlier}
        active = (self.parameters[index] for index in self.leads)
        return self.clip(np.array([changes.get((parameter.kind, key), 0.0) for parameter, key in active], float))

    def on_bounds(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slack = 1e-10 * self.scales
        return x <= self.low + slack, x >= self.up - slack

    def projected(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The gradient, without the parts that push against a bound."""
        on_low, on_up = self.on_bounds(x)
        return np.where((on_low & (gradient > 0)) | (on_up & (gradient < 0)), 0.0, gradient)

    def held(self, x: np.ndarray, column: int) -> int:
        """The plain parameter whose bound holds an entry of x."""
        driven = np.flatnonzero(self.columns == column)
        gaps = np.abs(np.array(self._rooms)[:, driven] / self.factors[driven] - x[column]).min(axis=0)
        return int(self._active[driven[gaps.argmin()]])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """One value for each plain parameter: zero for those that have no effect, or follow another."""
        spread = np.zeros(len(self.parameters), values.dtype)
        spread[self.leads] = values
        return spread

    def outcomes(self, x: np.ndarray) -> list[ParameterOutcome]:
        changes, slack = self.factors * x[self.columns], 1e-10 * self._structure.scales[self.driven_slots]
        bounds = np.full(len(self.parameters), "", object)
        bounds[self._active[changes >= self._rooms[1] - slack]] = "upper"
        bounds[self._active[changes <= self._rooms[0] + slack]] = "lower"
        starts, values = self._structure.start.flat[self._all_slots], self.state(x).flat[self._all_slots]
        return [
            ParameterOutcome(parameter.kind, key, start, value, bound)
            for (parameter, key), start, value, bound in zip(self.parameters, starts.tolist(), values.tolist(), bounds)
        ]

    def topology(self, x: np.ndarray) -> TopologyDiagram:
        """A copy of the topology with the parameters changed."""
        topology = self._compiled.diagram(type(self._compiled.topology))
        for index, value in zip(self._active.tolist(), self.state(x).flat[self.driven_slots].tolist()):
            parameter, key = self.parameters[index]
            attributes = topology.node[key] if parameter.element == NODE else topology.edge[key[0]][key[1]]
            attributes[parameter.attribute] = value
        return topology
