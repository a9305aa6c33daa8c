"""The constraints and parameters in marks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.keys import Key
from compas_cem.marks.mark import FREEDOMS, MESH_AIMS, PREFIX, TARGETS, Mark, Target
from compas_cem.marks.values import NO, Units, is_yes, parts
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, LinkedParameter, Parameter

# What a constraint's class takes after its key. That differs from class to class, and each checks its own.
TargetArguments = Sequence[Any]

_YES = ("yes", "true")  # and not 1, which is a value

# Any other target or freedom holds for each piece of a line that is split.
_OF_WHOLE_LINES = ("target_length", "target_length_range", "target_load_path", "target_equal_length")


class _Group(NamedTuple):
    """One constraint on the nodes or edges of several marks."""

    kind: type[Constraint]
    keys: list[Key]
    target: TargetArguments
    weight: float
    hard: bool

    def constraint(self) -> Constraint:
        arguments: TargetArguments = [self.keys, *self.target]
        return self.kind(*arguments, weight=self.weight, hard=self.hard)


class _Link(NamedTuple):
    """Parameters that change together, each by its own factor."""

    parameters: list[Parameter]
    factors: list[float]


class Rules:
    """Gathers constraints and parameters. Marks that give a group or a link the same name belong together."""

    def __init__(self, topology: TopologyDiagram, units: Units) -> None:
        self._topology = topology
        self._units = units
        self._constraints: list[Constraint] = []
        self._parameters: list[Parameter] = []
        self._groups: dict[tuple[str, str | int], _Group] = {}
        self._links: dict[str, _Link] = {}

    def constraints(self) -> list[Constraint]:
        """Those on single nodes and edges, then those on groups."""
        return self._constraints + [group.constraint() for group in self._groups.values()]

    def parameters(self) -> list[Parameter]:
        """The single ones, then the linked ones."""
        return self._parameters + [LinkedParameter(link.parameters, link.factors) for link in self._links.values()]

    def add(self, mark: Mark) -> None:
        """Read the targets and freedoms of a mark, for its node or for each of its edges."""
        keys: list[Key]
        if mark.faces and mark.values.keys().isdisjoint((TARGETS.keys() | FREEDOMS.keys()) - set(MESH_AIMS)):
            keys = []  # Its edges need not be bars.
        elif mark.is_point:
            keys = [self._topology.find_node(mark.points[0], "The marked point")]
        elif mark.values.keys().isdisjoint(_OF_WHOLE_LINES):
            keys = [edge for ends in mark.segments for edge in self._topology.find_edges(ends, "The marked line")]
        else:
            keys = [self._topology.find_edge(segment, "The marked line") for segment in mark.segments]
        for name in TARGETS:
            if name in mark.values:
                self._add_constraints(mark, name, keys)
        for name in FREEDOMS:
            if name in mark.values and str(mark.values[name]).lower() not in NO:
                self._add_parameters(mark, name, keys)

    def _add_constraints(self, mark: Mark, name: str, keys: list[Key]) -> None:
        target = TARGETS[name]
        value = mark.values[name]
        what = PREFIX + name
        weight = self._units.number(mark.values.get(f"{name}_weight", 1.0), "", f"{what}_weight")
        hard = is_yes(mark.values.get(f"{name}_hard", False), f"{what}_hard")
        if target.shape == "faces":
            if str(value).lower() not in NO:
                leeway = None if str(value).lower() in _YES else self._units.number(value, "", what)
                arguments: TargetArguments = [mark.surface, weight, leeway]
                self._constraints.append(target.kind(*arguments, hard=hard))
        elif target.shape == "mesh":
            if isinstance(value, str):
                raise CEMError(f"{what} cannot be typed. Give a mesh target in Grasshopper, Blender or Python.")
            group = _Group(target.kind, [], [value], weight, hard)
            self._groups.setdefault((name, id(value)), group).keys.extend(keys)
        elif target.shape == "group":
            group = _Group(target.kind, [], [], weight, hard)
            self._groups.setdefault((name, str(value).lower()), group).keys.extend(keys)
        else:
            arguments = self._target_arguments(mark, value, what, target)
            self._constraints += [target.kind(key, *arguments, weight=weight, hard=hard) for key in keys]

    def _target_arguments(self, mark: Mark, value: object, what: str, target: Target) -> TargetArguments:
        if target.shape == "range":
            return self._units.limits(value, target.unit, what, "the least and the greatest")
        if target.shape == "number":
            return [self._units.number(value, target.unit, what)]
        if target.shape == "vector":
            return [self._units.vector(value, target.unit, what)]

        # The rest are places, given as offsets from the mark.
        origin = np.array(mark.points[0])
        if target.shape == "point":
            return [origin + self._units.vector(value, "length", what)]
        vectors = np.array([self._units.vector(part, "length", what) for part in parts(value)])
        if target.shape == "polyline":
            return [origin + vectors]
        if len(vectors) != 2:
            raise CEMError(f"{what} needs an offset and a direction. Write them as 0; 0; 0 | 0; 0; 1")
        point = origin + vectors[0]
        direction = vectors[1] + 0.0  # Adding zero turns -0 into 0.
        return [[point, point + direction]] if target.shape == "line" else [[point, direction]]

    def _add_parameters(self, mark: Mark, name: str, keys: list[Key]) -> None:
        freedom = FREEDOMS[name]
        value = mark.values[name]
        what = PREFIX + name
        below = above = None
        if str(value).lower() not in _YES:
            below, above = self._units.limits(value, freedom.unit, what, "yes, or how far it may fall and rise")
        parameters = [freedom.kind(key, below, above) for key in keys]
        if f"{name}_link" not in mark.values:
            self._parameters += parameters
            return

        link_name, *factors = parts(mark.values[f"{name}_link"])
        factor = self._units.number(factors[0], "", f"The factor in {what}_link") if factors else 1.0
        link = self._links.setdefault(str(link_name).lower(), _Link([], []))
        link.parameters.extend(parameters)
        link.factors.extend([factor] * len(parameters))
