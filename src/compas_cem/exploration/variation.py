"""The variants of a problem. Variant n depends on the seed and on n alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from compas_cem.arrays import norms
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import FOUND_DENSITY
from compas_cem.equilibrium import static_equilibrium
from compas_cem.keys import EdgeKey, EdgePick, Key
from compas_cem.notes import WARNING, CEMError
from compas_cem.optimization import LinkedParameter, Parameter, Problem
from compas_cem.optimization.parameters import stored_value
from compas_cem.optimization.picks import describe

# One number of a topology: a node or an edge, and the name of one of its attributes
Variable = tuple[Key, str]
EdgeVariable = tuple[EdgeKey, str]
Interval = tuple[float, float]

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

        # Of two parameters on one number, the later one counts.
        self._bounds = {
            self._variable(member): (member.bound_low(self._topology), member.bound_up(self._topology))
            for parameter in problem.parameters
            for member, _ in parameter.members()
        }

        prefix = ""
        if vary is None:
            prefix = "starting "
            vary = [] if states else [parameter for parameter in problem.parameters if self._is_bounded(parameter)]
        self._ranges = [(parameter, *self._range(parameter)) for parameter in vary]
        self._groups = [[self._signed_variable(edge) for edge in group] for group in states if len(group)]
        for parameter in vary:
            if not self._is_bounded(parameter):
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

    def _range(self, parameter: Parameter) -> Interval:
        """The least and the greatest change that keep every member within its own bounds and within the problem's."""
        spans = []
        for member, factor in parameter.members():
            start = member.start_value(self._topology)
            low, high = self._bounds.get(self._variable(member), (-math.inf, math.inf))
            changes = max(-member.room_below, low - start), min(member.room_above, high - start)
            spans.append(sorted(change / factor for change in changes))
        return max(low for low, _ in spans), min(high for _, high in spans)

    def _is_bounded(self, parameter: Parameter) -> bool:
        low, high = self._range(parameter)
        return math.isfinite(high - low)

    def variant(self, seed: int, number: int) -> tuple[Problem, list[float]]:
        """One variant's problem, and the values that were drawn for it, in the order of ``names``."""
        rng = np.random.default_rng([seed, number])
        topology = self._topology.copy()

        for parameter, low, high in self._ranges:
            step = rng.uniform(low, high)
            for member, factor in parameter.members():
                _set(topology, self._variable(member), member.start_value(self._topology) + factor * step)

        flipped: set[EdgeVariable] = set()
        for group in self._groups:
            if rng.random() < 0.5:
                flipped.update(group)
        for edge, name in flipped:
            row = topology.edge[edge[0]][edge[1]]
            # A bar's given force density or force changes its sign with its state.
            signed = row.keys() & {"state", "density", "force"} if name == "state" else [name]
            row.update({name: -topology.edge_attribute(edge, name) for name in signed})
        bounds = self._bounds_after(flipped, topology)

        values = [stored_value(topology, *self._variable(_first_member(parameter))) for parameter, _, _ in self._ranges]
        values += [math.copysign(1.0, topology.edge_attribute(*group[0])) for group in self._groups]
        if self._form is not None:
            values += _draw_densities(topology, self._form, rng)
        parameters = [self._bounded(parameter, topology, bounds, flipped) for parameter in self._problem.parameters]
        return Problem(topology, self._problem.constraints, parameters), values

    def _bounds_after(self, flipped: set[EdgeVariable], topology: TopologyDiagram) -> dict[Variable, Interval]:
        """A variant's bounds, into which its flipped values are moved.

        They are the problem's. Only where those leave no room for an edge's new state do they flip too, with a warning.
        """
        bounds, mirrored = dict(self._bounds), []
        for edge, name in sorted(variable for variable in flipped if variable in bounds):
            (low, high), value = bounds[edge, name], topology.edge_attribute(edge, name)
            if high <= 0 < value or value < 0 <= low:
                bounds[edge, name] = -high, -low
                mirrored.append(edge)
            else:
                topology.edge_attribute(edge, name, min(max(value, low), high))
        if mirrored:
            text = (
                "The problem's bounds do not let {edges} change state, so in this variant they limit only the size of "
                "the length or force. To keep the bounds as they are, leave it out of the states that vary."
            )
            topology.notes.append(topology.note(text, edges=mirrored, level=WARNING, code=Code.BOUNDS_MIRRORED))
        return bounds

    def _bounded(
        self,
        parameter: Parameter,
        topology: TopologyDiagram,
        bounds: dict[Variable, Interval],
        flipped: set[EdgeVariable],
    ) -> Parameter:
        """A parameter of the problem for a variant's topology. Its bounds are offsets from the start there."""
        if isinstance(parameter, LinkedParameter):
            members = []
            factors = []
            for member, factor in parameter.members():
                members.append(self._bounded(member, topology, bounds, flipped))
                factors.append(-factor if self._variable(member) in flipped else factor)
            return LinkedParameter(members, factors)

        key, attribute = variable = self._variable(parameter)
        (low, high), start = bounds[variable], stored_value(topology, key, attribute)
        return type(parameter)(key, max(start - low, 0), max(high - start, 0))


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


def _set(topology: TopologyDiagram, variable: Variable, value: float) -> None:
    key, attribute = variable
    if isinstance(key, tuple):
        topology.edge_attribute(key, attribute, float(value))
    else:
        topology.node_attribute(key, attribute, float(value))
