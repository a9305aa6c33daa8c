"""The variants of a problem. Variant n depends on the seed and on n alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from compas_cem.arrays import norms
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import FOUND_DENSITY
from compas_cem.equilibrium import static_equilibrium
from compas_cem.keys import EdgeKey, EdgePick, Key
from compas_cem.notes import CEMError
from compas_cem.optimization import LinkedParameter, Parameter, Problem
from compas_cem.optimization.picks import describe

# One number of a topology: a node or an edge, and the name of one of its attributes
Variable = tuple[Key, str]
EdgeVariable = tuple[EdgeKey, str]

_TRENDS = ("all alike", "towards +x", "towards +y", "along x over along y")
_MOST_FACTOR = 2.0


class Variation:
    """Draws variants of a problem. ``vary`` and ``states`` are as for ``explore``.

    Attributes:
        names: What is drawn, in words: each parameter, then each group of edges.
    """

    def __init__(
        self, problem: Problem, vary: Sequence[Parameter] | None, states: Sequence[Sequence[EdgePick]]
    ) -> None:
        self._problem = problem
        self._topology = problem.topology.copy()
        self._topology.build_trails(auxiliary_trails=True)
        self._topology._remember_drawn()

        prefix = ""
        if vary is None:
            prefix = "starting "
            vary = [] if states else [parameter for parameter in problem.parameters if _is_bounded(parameter)]
        self._ranges = [(parameter, *_range(parameter)) for parameter in vary]
        self._groups = [[self._signed_variable(edge) for edge in group] for group in states if len(group)]
        for parameter in vary:
            if not _is_bounded(parameter):
                raise CEMError(f"The {self._name(parameter)} has no range to draw from. Give it both bounds.")
        self._form = None  # of bars, whose force densities are drawn around this form's
        if not self._ranges and not self._groups and prefix and self._topology.has_bars():
            self._form = static_equilibrium(self._topology)
        elif not self._ranges and not self._groups:
            raise CEMError(
                "There is nothing to vary. Give parameters with both bounds, or edges whose state may change."
            )
        self.names = [prefix + self._name(parameter) for parameter in vary]
        self.names += [_group_name(group) for group in self._groups]
        self.names += [] if self._form is None else [f"starting force densities, {trend}" for trend in _TRENDS]

    def _signed_variable(self, pick: EdgePick) -> EdgeVariable:
        """The number whose sign is an edge's state."""
        edge = self._topology.find_edge(pick, "An edge whose state varies")
        if not self._topology.is_bar(edge):
            return edge, "length" if self._topology.is_trail_edge(edge) else "force"
        row = self._topology.edge[edge[0]][edge[1]]
        row["state"] = row.get("state") or 1
        return edge, "state"

    def _variable(self, parameter: Parameter) -> Variable:
        return parameter.find(self._topology), parameter.attribute

    def _name(self, parameter: Parameter) -> str:
        key, attribute = self._variable(_first_member(parameter))
        return f"{attribute} of {describe(key)}"

    def variant(self, seed: int, number: int) -> tuple[Problem, list[float]]:
        """One variant's problem, and the values that were drawn for it, in the order of ``names``."""
        rng = np.random.default_rng([seed, number])
        topology = self._topology.copy()

        changes: dict[Variable, float] = {}
        for parameter, low, high in self._ranges:
            step = rng.uniform(low, high)
            for member, factor in parameter.members():
                changes[self._variable(member)] = factor * step
                _set(topology, member, member.start_value(self._topology) + factor * step)

        flipped: set[EdgeVariable] = set()
        for group in self._groups:
            if rng.random() < 0.5:
                flipped.update(group)
        for edge, name in flipped:
            row = topology.edge[edge[0]][edge[1]]
            # A bar's given force density or force changes its sign with its state.
            signed = row.keys() & {"state", "density", "force"} if name == "state" else [name]
            row.update({name: -topology.edge_attribute(edge, name) for name in signed})

        values = [_first_member(parameter).start_value(topology) for parameter, _, _ in self._ranges]
        values += [math.copysign(1.0, topology.edge_attribute(*group[0])) for group in self._groups]
        if self._form is not None:
            values += _draw_densities(topology, self._form, rng)
        parameters = [self._with_new_bounds(parameter, changes, flipped) for parameter in self._problem.parameters]
        return Problem(topology, self._problem.constraints, parameters), values

    def _with_new_bounds(
        self, parameter: Parameter, changes: dict[Variable, float], flipped: set[EdgeVariable]
    ) -> Parameter:
        """Bounds are offsets from the start. They stay where they were when it moves, and flip with its sign."""
        if isinstance(parameter, LinkedParameter):
            members = []
            factors = []
            for member, factor in parameter.members():
                members.append(self._with_new_bounds(member, changes, flipped))
                factors.append(-factor if self._variable(member) in flipped else factor)
            return LinkedParameter(members, factors)

        variable = self._variable(parameter)
        change = changes.get(variable, 0)
        below = max(parameter.room_below + change, 0)
        above = max(parameter.room_above - change, 0)
        if variable in flipped:
            below, above = above, below
        key, _ = variable
        return type(parameter)(key, below, above)


def _draw_densities(topology: TopologyDiagram, form: FormDiagram, rng: np.random.Generator) -> list[float]:
    """Let the bars start from a form's force densities times a smooth field. Returns its factor for each trend."""
    xyz, (tails, heads) = form.nodes_array("xyz"), form.edge_ends()
    places = (xyz[tails] + xyz[heads] - 2 * xyz.mean(axis=0)) / np.ptp(xyz, axis=0).max()
    directions = (xyz[heads] - xyz[tails]) / np.maximum(norms(xyz[heads] - xyz[tails]), 1e-300)[:, None]
    trends = [np.ones(len(places)), places[:, 0], places[:, 1], directions[:, 0] ** 2 - directions[:, 1] ** 2]
    factors = _MOST_FACTOR ** rng.uniform(-1, 1, len(trends))
    for row, found, factor in zip(topology.edge_rows(), form.edge_rows(), np.exp(np.log(factors) @ trends).tolist()):
        row[FOUND_DENSITY] = factor * found["density"]
    return factors.tolist()


def _first_member(parameter: Parameter) -> Parameter:
    """The plain parameter by which a linked one is named and reported."""
    member, _ = parameter.members()[0]
    return member


def _group_name(group: list[EdgeVariable]) -> str:
    edge, _ = group[0]
    name = f"state of {describe(edge)}"
    return f"{name} and its group" if len(group) > 1 else name


def _range(parameter: Parameter) -> tuple[float, float]:
    """The least and the greatest change that keep every member within its bounds."""
    spans = [
        sorted([-member.room_below / factor, member.room_above / factor]) for member, factor in parameter.members()
    ]
    return max(low for low, _ in spans), min(high for _, high in spans)


def _is_bounded(parameter: Parameter) -> bool:
    low, high = _range(parameter)
    return math.isfinite(high - low)


def _set(topology: TopologyDiagram, parameter: Parameter, value: float) -> None:
    key = parameter.find(topology)
    if isinstance(key, tuple):
        topology.edge_attribute(key, parameter.attribute, float(value))
    else:
        topology.node_attribute(key, parameter.attribute, float(value))
