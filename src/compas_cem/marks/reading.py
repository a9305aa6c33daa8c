"""From marks to a problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Callable

import numpy as np
from compas.geometry import Plane

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.diagrams.graph import check_size
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import as_direction
from compas_cem.loads import BarLoad, NodeLoad
from compas_cem.marks.mark import AUTO, FREEDOMS, ON_CURVES, ON_POINTS, PREFIX, TARGETS, VERSION, Mark
from compas_cem.marks.rules import Rules
from compas_cem.marks.values import Units, is_yes
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization import Problem
from compas_cem.optimization.picks import NODE
from compas_cem.proposal.api import completed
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
        *(f"{name}_{extra}" for name in targets for extra in ("weight", "hard")),
        *(f"{name}_link" for name in freedoms),
    }


_ALLOWED = {True: _allowed(True), False: _allowed(False)}


def problem_from_marks(
    marks: Sequence[Mark],
    tolerance: float,
    units: Units,
    auxiliary_trails: bool = True,
    bar_loads: Sequence[BarLoad] = (),
    complete: Callable[[TopologyDiagram], TopologyDiagram] = completed,
) -> Problem:
    """Raises one ``CEMError`` with all that is wrong. Remarks are in the topology's ``notes``.

    ``complete`` proposes whatever is marked as automatic.
    """
    return _Reader(marks, units, complete).problem(tolerance, auxiliary_trails, bar_loads)


class _Reader:
    def __init__(self, marks: Sequence[Mark], units: Units, complete: Callable[..., TopologyDiagram]) -> None:
        self._marks, self._units, self._faults, self._complete = marks, units, Faults(), complete
        self._is_sketch = any(self._is_open(mark) for mark in marks)

    @staticmethod
    def _is_open(mark: Mark) -> bool:
        return any(str(mark.values.get(name)).lower() == AUTO for name in ("role", "length", "force"))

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

    def problem(self, tolerance: float, auxiliary_trails: bool, bar_loads: Sequence[BarLoad]) -> Problem:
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
                if self._support(mark) is True or (self._support(mark) and self._is_sketch):
                    supports.append(NodeSupport(mark.points[0]))
        self._faults.raise_any()  # An edge that could not be read would show as further, false faults.
        topology = weld(edges, [*loads, *bar_loads], supports, tolerance, self._faults)
        if self._is_sketch:
            self._faults.raise_any()
            topology, auxiliary_trails = self._complete(topology), True
        with self._faults.gather():
            topology.build_trails(auxiliary_trails)
        self._faults.raise_any()

        rules = Rules(topology, self._units)
        for mark in self._having("support", "shift", "plane"):
            with self._blaming(mark):
                self._adjust(topology, mark)
        for mark in self._having(*TARGETS, *FREEDOMS):
            with self._blaming(mark):
                rules.add(mark)
        self._faults.raise_any()
        topology.build_trails(auxiliary_trails)
        return Problem(topology, rules.constraints(), rules.parameters())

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
        if role in (AUTO, "trail", "deviation") and self._is_open(mark):
            state = str(mark.values.get("state", "")).lower()
            if state and state not in STATES:
                raise CEMError(f"{PREFIX}state is '{state[:60]}'. Write tension or compression.")
            known = {**({} if role == AUTO else {"type": role}), **({"state": STATES[state]} if state else {})}
            return [Edge(start, end, known) for start, end in mark.segments]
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
            raise CEMError(f"{PREFIX}role is '{role[:60]}'. Write trail, deviation or auto.")
        return []

    def _adjust(self, topology: TopologyDiagram, mark: Mark) -> None:
        """What needs the trails to be known."""
        if self._support(mark) == ANCHOR and not self._is_sketch:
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
