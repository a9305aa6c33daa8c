"""The constraints and parameters in marks."""

from __future__ import annotations

from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.marks.mark import FREEDOMS, PREFIX, TARGETS, Mark, Target
from compas_cem.marks.values import NO, YES, Units, is_yes, parts
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, LinkedParameter, Parameter


class Rules:
    """Marks that give a group or a link the same name belong together."""

    def __init__(self, topology: TopologyDiagram, units: Units) -> None:
        self._topology, self._units = topology, units
        self._constraints: list[Constraint] = []
        self._parameters: list[Parameter] = []
        self._groups: dict[Any, tuple[Any, list[Any], list[Any], dict[str, Any]]] = {}
        self._links: dict[str, list[tuple[Parameter, float]]] = {}

    def constraints(self) -> list[Constraint]:
        return self._constraints + [
            kind(keys, *target, **options) for kind, keys, target, options in self._groups.values()
        ]

    def parameters(self) -> list[Parameter]:
        links = self._links.values()
        return self._parameters + [
            LinkedParameter([member for member, _ in link], [factor for _, factor in link]) for link in links
        ]

    def add(self, mark: Mark) -> None:
        if len(mark.points) == 1:
            keys = [self._topology.find_node(mark.points[0], "The marked point")]
        else:
            keys = [self._topology.find_edge(segment, "The marked line") for segment in mark.segments]
        for name in filter(mark.values.__contains__, TARGETS):
            self._add_constraints(mark, name, keys)
        for name in filter(mark.values.__contains__, FREEDOMS):
            if str(mark.values[name]).lower() not in NO:
                self._add_parameters(mark, name, keys)

    def _add_constraints(self, mark: Mark, name: str, keys: list[Any]) -> None:
        (kind, shape, _), value = TARGETS[name], mark.values[name]
        options = {
            "weight": self._units.number(mark.values.get(f"{name}_weight", 1.0), "", f"{PREFIX}{name}_weight"),
            "hard": is_yes(mark.values.get(f"{name}_hard", False), f"{PREFIX}{name}_hard"),
        }
        if shape == "mesh" and isinstance(value, str):
            raise CEMError(f"{PREFIX}{name} cannot be typed. Give a mesh target in Grasshopper, Blender or Python.")
        if shape in ("group", "mesh"):
            group = name, id(value) if shape == "mesh" else str(value).lower()
            self._groups.setdefault(group, (kind, [], [value] * (shape == "mesh"), options))[1].extend(keys)
        else:
            target = self._target(mark, value, PREFIX + name, TARGETS[name])
            self._constraints += [kind(key, *target, **options) for key in keys]

    def _limits(self, value: Any, dimension: str, what: str, remedy: str) -> list[float | None]:
        if len(limits := parts(value)) != 2:
            raise CEMError(f"{what} is '{str(value)[:60]}'. Write {remedy}: 1 | 2, or none for no limit.")
        return [
            None if str(limit).lower() == "none" else self._units.number(limit, dimension, what) for limit in limits
        ]

    def _target(self, mark: Mark, value: Any, what: str, target: Target) -> list[Any]:
        """The constraint's arguments after its key."""
        if target.shape == "range":
            return self._limits(value, target.unit, what, "the least and the greatest")
        if target.shape in ("number", "vector"):
            return [getattr(self._units, target.shape)(value, target.unit, what)]
        vectors = np.array(
            [
                self._units.vector(part, "length", what)
                for part in ([value] if target.shape == "point" else parts(value))
            ]
        )
        points = vectors + mark.points[0]
        if target.shape in ("point", "polyline"):
            return [points[0] if target.shape == "point" else points]
        if len(vectors) != 2:
            raise CEMError(f"{what} needs an offset and a direction. Write them as 0; 0; 0 | 0; 0; 1")
        return [[points[0], vectors[1] + (points[0] if target.shape == "line" else 0)]]

    def _add_parameters(self, mark: Mark, name: str, keys: list[Any]) -> None:
        (kind, dimension), value, what = FREEDOMS[name], mark.values[name], PREFIX + name
        rooms = (
            []
            if str(value).lower() in YES[:2]
            else self._limits(value, dimension, what, "yes, or how far it may fall and rise")
        )
        parameters = [kind(key, *rooms) for key in keys]
        if f"{name}_link" not in mark.values:
            self._parameters += parameters
            return
        link, factor, *_ = *parts(mark.values[f"{name}_link"]), 1.0
        factor = self._units.number(factor, "", f"The factor in {what}_link")
        self._links.setdefault(str(link).lower(), []).extend((parameter, factor) for parameter in parameters)
