"""From marks to a problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import numpy as np
from compas.geometry import Plane

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.diagrams.graph import check_size
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import as_direction
from compas_cem.loads import NodeLoad
from compas_cem.marks.mark import FREEDOMS, ON_CURVES, ON_POINTS, PREFIX, TARGETS, VERSION, Mark, Target
from compas_cem.marks.values import NO, YES, Units, is_yes, parts
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization import Constraint, Parameter, Problem
from compas_cem.optimization.picks import NODE
from compas_cem.supports import NodeSupport

STATES = {"compression": -1, "tension": 1}
ANCHOR = "anchor"


def _allowed(is_point: bool) -> set[str]:
    targets = [name for name, target in TARGETS.items() if (target.kind.element == NODE) == is_point]
    freedoms = [name for name, (kind, _) in FREEDOMS.items() if (kind.element == NODE) == is_point]
    return {
        "version",
        *(ON_POINTS if is_point else ON_CURVES),
        *targets,
        *freedoms,
        *(f"{name}_weight" for name in targets),
    }


_ALLOWED = {True: _allowed(True), False: _allowed(False)}


def problem_from_marks(marks: Sequence[Mark], tolerance: float, units: Units, auxiliary_trails: bool = True) -> Problem:
    """Raises one ``CEMError`` with all that is wrong. Remarks are in the topology's ``notes``."""
    return _Reader(marks, units).problem(tolerance, auxiliary_trails)


class _Reader:
    def __init__(self, marks: Sequence[Mark], units: Units) -> None:
        self._marks, self._units, self._faults = marks, units, Faults()

    @contextmanager
    def _blaming(self, mark: Mark) -> Iterator[None]:
        try:
            yield
        except CEMError as error:
            self._faults.notes += [note if note.points or note.lines else mark.note(note.text) for note in error.notes]

    def _having(self, *names: str) -> list[Mark]:
        return [mark for mark in self._marks if not mark.values.keys().isdisjoint(names)]

    def _number(self, mark: Mark, name: str, dimension: str, default: float = 0.0) -> float:
        return self._units.number(mark.values.get(name, default), dimension, PREFIX + name)

    def problem(self, tolerance: float, auxiliary_trails: bool) -> Problem:
        check_size(0, sum(len(mark.points) - 1 for mark in self._having("role", "length", "force")))
        edges, loads, supports = [], [], []
        for mark in self._marks:
            with self._blaming(mark):
                self._check_names(mark)
                edges += self._edges(mark)
                if "load" in mark.values:
                    loads.append(
                        NodeLoad(mark.points[0], self._units.vector(mark.values["load"], "force", f"{PREFIX}load"))
                    )
                if self._support(mark) is True:
                    supports.append(NodeSupport(mark.points[0]))
        self._faults.raise_any()  # An edge that could not be read would show as further, false faults.
        topology = weld(edges, loads, supports, tolerance, self._faults)
        with self._faults.gather():
            topology.build_trails(auxiliary_trails)
        self._faults.raise_any()

        constraints, parameters = [], []
        for mark in self._having("support", "shift", "plane"):
            with self._blaming(mark):
                self._adjust(topology, mark)
        for mark in self._having(*TARGETS, *FREEDOMS):
            with self._blaming(mark):
                constraints += self._constraints(topology, mark)
                parameters += self._parameters(topology, mark)
        self._faults.raise_any()
        topology.build_trails(auxiliary_trails)
        return Problem(topology, constraints, parameters)

    def _check_names(self, mark: Mark) -> None:
        if self._number(mark, "version", "", VERSION) > VERSION:
            raise CEMError(f"Its marks are of format version {mark.values['version']}. Update compas_cem.")
        is_point = len(mark.points) == 1
        for name in mark.values.keys() - _ALLOWED[is_point]:
            if name in _ALLOWED[not is_point]:
                raise CEMError(f"{PREFIX}{name} belongs on a {'curve' if is_point else 'point'}. Move it there.")
            guesses = get_close_matches(name, _ALLOWED[is_point], 1)
            remedy = f"Did you mean {PREFIX}{guesses[0]}?" if guesses else "Delete it."
            raise CEMError(f"{PREFIX}{name[:60]} means nothing to compas_cem. {remedy}")

    def _support(self, mark: Mark) -> bool | str:
        value = mark.values.get("support", False)
        return ANCHOR if str(value).lower() == ANCHOR else is_yes(value, f"{PREFIX}support")

    def _edges(self, mark: Mark) -> Sequence[Edge]:
        implied = "deviation" if "force" in mark.values else "trail" if "length" in mark.values else ""
        role = str(mark.values.get("role", implied)).lower()
        if role == "deviation":
            if "force" not in mark.values:
                raise CEMError(f"This deviation edge has no force. Give it {PREFIX}force.")
            return DeviationEdge.from_polyline(mark.points, self._number(mark, "force", "force"))
        if role == "trail":
            state = STATES.get(str(mark.values.get("length", "compression")).lower())
            return TrailEdge.from_polyline(
                mark.points, None if state else self._number(mark, "length", "length"), None, state or -1
            )
        if role:
            raise CEMError(f"{PREFIX}role is '{role[:60]}'. Write trail or deviation.")
        return []

    def _adjust(self, topology: TopologyDiagram, mark: Mark) -> None:
        """What needs the trails to be known."""
        if self._support(mark) == ANCHOR:
            topology.add_support(NodeSupport(mark.points[0]))
        if "shift" in mark.values:
            shift = self._number(mark, "shift", "")
            topology.shift_trail(mark.points[0], int(shift) if shift.is_integer() else shift)  # pyright: ignore[reportArgumentType]
        if "plane" in mark.values:
            normal = as_direction(self._units.vector(mark.values["plane"], "", f"{PREFIX}plane"), f"{PREFIX}plane")
            offset = self._number(mark, "plane_offset", "length") * np.array(normal)
            for edge in map(topology.find_edge, mark.segments):
                if not topology.is_trail_edge(edge):
                    raise CEMError(f"Only a trail edge can end on a plane. Delete its {PREFIX}plane.")
                end = topology.node_xyz(max(edge, key=topology.node_sequence))
                topology.edge_attribute(edge, "plane", Plane((offset + end).tolist(), normal))

    def _keys(self, topology: TopologyDiagram, mark: Mark) -> list[Any]:
        if len(mark.points) == 1:
            return [topology.find_node(mark.points[0], "The marked point")]
        return [topology.find_edge(segment, "The marked line") for segment in mark.segments]

    def _target(self, mark: Mark, name: str, target: Target) -> Any:
        value, what = mark.values[name], PREFIX + name
        if target.shape in ("number", "vector"):
            return getattr(self._units, target.shape)(value, target.unit, what)
        vectors = [
            np.array(self._units.vector(part, "length", what))
            for part in ([value] if target.shape == "point" else parts(value))
        ]
        if target.shape in ("line", "plane") and len(vectors) != 2:
            raise CEMError(f"{what} needs an offset and a direction. Write them as 0; 0; 0 | 0; 0; 1")
        first = vectors[0] + mark.points[0]
        if target.shape in ("line", "plane"):
            return [first, vectors[1] + (first if target.shape == "line" else 0)]
        return first if target.shape == "point" else [vector + mark.points[0] for vector in vectors]

    def _constraints(self, topology: TopologyDiagram, mark: Mark) -> list[Constraint]:
        constraints = []
        for name in filter(mark.values.__contains__, TARGETS):
            target, weight = self._target(mark, name, TARGETS[name]), self._number(mark, f"{name}_weight", "", 1.0)
            constraints += [TARGETS[name].kind(key, target, weight) for key in self._keys(topology, mark)]
        return constraints

    def _parameters(self, topology: TopologyDiagram, mark: Mark) -> list[Parameter]:
        parameters = []
        for name in filter(mark.values.__contains__, FREEDOMS):
            (kind, dimension), value = FREEDOMS[name], mark.values[name]
            if str(value).lower() in NO:
                continue
            bounds = [None, None] if str(value).lower() in YES[:2] else parts(value)
            if len(bounds) != 2:
                raise CEMError(
                    f"{PREFIX}{name} is '{str(value)[:60]}'. Write yes, or how far it may fall and rise: 1 | 2"
                )
            rooms = [
                None if str(room).lower() == "none" else self._units.number(room, dimension, PREFIX + name)
                for room in bounds
            ]
            parameters += [kind(key, *rooms) for key in self._keys(topology, mark)]
        return parameters
