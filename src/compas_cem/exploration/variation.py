"""The variants of a problem. Variant n depends on the seed and on n alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.optimization import LinkedParameter, Parameter, Problem
from compas_cem.optimization.picks import NODE, describe

Slot = tuple[Any, str]  # a node or an edge, and one of its attributes


class Variation:
    def __init__(self, problem: Problem, vary: Sequence[Parameter] | None, states: Sequence[Sequence[Any]]) -> None:
        topology = problem.topology.copy()
        topology.build_trails(auxiliary_trails=True)
        topology._remember_drawn()
        self._problem, self._topology = problem, topology
        prefix = "starting " * (vary is None)
        if vary is None:
            vary = [] if states else [item for item in problem.parameters if math.isfinite(sum(_range(item)))]
        self._ranges = [(parameter, *_range(parameter)) for parameter in vary]
        self._groups = [[self._value_slot(edge) for edge in group] for group in states if len(group)]
        for parameter, low, high in self._ranges:
            if not math.isfinite(high - low):
                raise CEMError(f"The {self._name(parameter)} has no range to draw from. Give it both bounds.")
        if not self._ranges and not self._groups:
            raise CEMError(
                "There is nothing to vary. Give parameters with both bounds, or edges whose state may change."
            )
        self.names = [prefix + self._name(parameter) for parameter in vary]
        self.names += [
            f"state of {describe(group[0][0])}" + " and its group" * (len(group) > 1) for group in self._groups
        ]

    def _value_slot(self, pick: Any) -> Slot:
        edge = self._topology.find_edge(pick, "An edge whose state varies")
        return edge, "length" if self._topology.is_trail_edge(edge) else "force"

    def _slot(self, parameter: Parameter) -> Slot:
        return parameter.find(self._topology), parameter.attribute

    def _name(self, parameter: Parameter) -> str:
        key, attribute = self._slot(parameter.members()[0][0])
        return f"{attribute} of {describe(key)}"

    def variant(self, seed: int, number: int) -> tuple[Problem, list[float]]:
        dice, topology = np.random.default_rng([seed, number]), self._topology.copy()
        moves: dict[Slot, float] = {}
        for parameter, low, high in self._ranges:
            step = dice.uniform(low, high)
            for member, factor in parameter.members():
                moves[self._slot(member)] = factor * step
                _set(topology, member, member.start_value(self._topology) + factor * step)
        flipped = {slot for group in self._groups if dice.random() < 0.5 for slot in group}
        for edge, name in flipped:
            topology.edge_attribute(edge, name, -topology.edge_attribute(edge, name))
        values = [parameter.members()[0][0].start_value(topology) for parameter, _, _ in self._ranges]
        values += [math.copysign(1.0, topology.edge_attribute(*group[0])) for group in self._groups]
        parameters = [self._rebound(parameter, moves, flipped) for parameter in self._problem.parameters]
        return Problem(topology, self._problem.constraints, parameters), values

    def _rebound(self, parameter: Parameter, moves: dict[Slot, float], flipped: set[Slot]) -> Parameter:
        """Bounds are offsets from the start. They stay where they were when it moves, and flip with its sign."""
        if isinstance(parameter, LinkedParameter):
            members, factors = zip(*parameter.members())
            signed = [-factor if self._slot(member) in flipped else factor for member, factor in zip(members, factors)]
            return LinkedParameter([self._rebound(member, moves, flipped) for member in members], signed)
        slot = self._slot(parameter)
        rooms = max(parameter.room_below + moves.get(slot, 0), 0), max(parameter.room_above - moves.get(slot, 0), 0)
        return type(parameter)(slot[0], *(rooms[::-1] if slot in flipped else rooms))


def _range(parameter: Parameter) -> tuple[float, float]:
    """The changes that keep every member within its bounds."""
    spans = [
        sorted([-member.room_below / factor, member.room_above / factor]) for member, factor in parameter.members()
    ]
    return max(low for low, _ in spans), min(high for _, high in spans)


def _set(topology: TopologyDiagram, parameter: Parameter, value: float) -> None:
    write = topology.node_attribute if parameter.element == NODE else topology.edge_attribute
    write(parameter.find(topology), parameter.attribute, float(value))
