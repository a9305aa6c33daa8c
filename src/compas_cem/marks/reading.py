"""From marks to a problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Callable

import numpy as np
from compas.geometry import Plane

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.diagrams.graph import check_size
from compas_cem.elements import Bar, DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import as_direction
from compas_cem.loads import BarLoad, Load, NodeLoad
from compas_cem.marks.bars import bars_of, roller_directions, state_of
from compas_cem.marks.faces import face_loads_of
from compas_cem.marks.mark import (
    AUTO,
    BAR,
    FACE_LOADS,
    FREEDOMS,
    MESH_AIMS,
    NEWEST_VERSION,
    OF_EDGES,
    ON_CURVES,
    ON_POINTS,
    ONLY_OF_BARS,
    PREFIX,
    TARGETS,
    Mark,
    role_of,
)
from compas_cem.marks.planes import end_on_plane
from compas_cem.marks.rules import Rules
from compas_cem.marks.values import Units, is_yes
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization import Problem
from compas_cem.optimization.picks import NODE
from compas_cem.proposal.api import completed
from compas_cem.supports import NodeSupport

STATES = {"compression": -1, "tension": 1}
ANCHOR = "anchor"  # a support at which no trail ends: it holds the node's auxiliary trail

Completion = Callable[[TopologyDiagram], TopologyDiagram]


def _allowed_names(on_point: bool) -> set[str]:
    """The values that a point may have, or a curve."""
    names = {"version", *(ON_POINTS if on_point else ON_CURVES)}
    for name, target in TARGETS.items():
        if (target.kind.element == NODE) == on_point and name not in MESH_AIMS:
            names |= {name, f"{name}_weight", f"{name}_hard"}
    for name, freedom in FREEDOMS.items():
        if (freedom.kind.element == NODE) == on_point:
            names |= {name, f"{name}_link"}
    return names


_POINT_NAMES = _allowed_names(on_point=True)
_CURVE_NAMES = _allowed_names(on_point=False)
_MESH_NAMES = {
    *_CURVE_NAMES,
    *FACE_LOADS,
    *(name + ending for name in MESH_AIMS for ending in ("", "_weight", "_hard")),
}


def problem_from_marks(
    marks: Sequence[Mark],
    tolerance: float,
    units: Units,
    auxiliary_trails: bool = True,
    bar_loads: Sequence[BarLoad] = (),
    complete: Completion = completed,
    bars: bool = False,
    crossings: bool = False,
    joins: bool = True,
) -> Problem:
    """Read a model from marks.

    Args:
        marks: The marked points, curves and meshes.
        tolerance: Ends that are closer than this are one node, in the drawing's unit of length.
        units: The model's units, into which values that state their own are converted.
        auxiliary_trails: Whether a node on no trail gets an auxiliary one, or is an error.
        bar_loads: Loads on all bars.
        complete: Proposes whatever is marked as automatic.
        bars: Whether automatic edges are bars, and nothing is proposed. They are anyway if any curve is a bar.
        crossings: Whether lines that cross are joined there.
        joins: Whether ends that lie on lines join them, and narrow gaps are closed.

    Returns:
        The problem, with its trails built unless it has bars. Remarks are in its topology's ``notes``.

    Raises:
        CEMError: With a note for each thing that is wrong.
    """
    return _Reader(marks, units, complete, bars, crossings, joins).problem(tolerance, auxiliary_trails, bar_loads)


def _word(mark: Mark, name: str, default: str = "") -> str:
    return str(mark.values.get(name, default)).lower()


def _is_automatic(mark: Mark) -> bool:
    """Whether it leaves its edges' role or value to be proposed."""
    return any(_word(mark, name) == AUTO for name in OF_EDGES)


def _is_anchor(mark: Mark) -> bool:
    return _word(mark, "support") == ANCHOR


def _support(mark: Mark) -> NodeSupport:
    if "roller" not in mark.values:
        return NodeSupport(mark.points[0])
    return NodeSupport(mark.points[0], roller_directions(mark.values["roller"], f"{PREFIX}roller"))


def _as_curves(mark: Mark) -> list[Mark]:
    """A mesh's edges as lines with its values, if it has a role. Any other mark stays as it is."""
    if not mark.faces:
        return [mark]
    return [Mark(ends, mark.values, mark.source) for ends in mark.segments] if role_of(mark.values) else []


def _sketched_edges(mark: Mark, role: str) -> list[Edge]:
    """Edges that have only what is known of them. The rest is proposed later."""
    state = state_of(mark)
    known: dict[str, object] = {}
    if role != AUTO:
        known["type"] = role
    if state:
        known["state"] = state
    return [Edge(start, end, known) for start, end in mark.segments]


class _Reader:
    """Each stage gathers the faults of all marks, and raises them before they would cause false ones in the next."""

    def __init__(
        self, marks: Sequence[Mark], units: Units, complete: Completion, bars: bool, crossings: bool, joins: bool
    ) -> None:
        self._crossings, self._joins = crossings, joins
        self._marks = marks
        self._units = units
        self._complete = complete
        self._faults = Faults()
        is_open = any(map(_is_automatic, marks))
        self._has_bars = (bars and is_open) or any(role_of(mark.values) == BAR for mark in marks)
        self._is_sketch = is_open and not self._has_bars

    def problem(self, tolerance: float, auxiliary_trails: bool, bar_loads: Sequence[BarLoad]) -> Problem:
        topology = self._welded(tolerance, bar_loads)
        if self._is_sketch:
            self._faults.raise_any()
            topology = self._complete(topology)
            auxiliary_trails = True
        with self._faults.gather():
            topology.build_trails(auxiliary_trails)
        self._faults.raise_any()

        for mark in self._marks_with("support", "shift", "plane"):
            with self._gathering_faults_of(mark):
                self._adjust_trails(topology, mark)
        rules = Rules(topology, self._units)
        for mark in self._marks_with(*TARGETS, *FREEDOMS):
            with self._gathering_faults_of(mark):
                rules.add(mark)
        self._faults.raise_any()
        topology.build_trails(auxiliary_trails)
        return Problem(topology, rules.constraints(), rules.parameters())

    @contextmanager
    def _gathering_faults_of(self, mark: Mark) -> Iterator[None]:
        """A fault that has no geometry of its own gets the mark's."""
        try:
            yield
        except CEMError as error:
            for note in error.notes:
                has_geometry = note.points or note.lines
                self._faults.notes.append(note if has_geometry else mark.note(note.text, code=note.code))

    def _marks_with(self, *names: str) -> list[Mark]:
        return [mark for mark in self._marks if not mark.values.keys().isdisjoint(names)]

    def _number(self, mark: Mark, name: str, dimension: str, default: float = 0.0) -> float:
        return self._units.number(mark.values.get(name, default), dimension, PREFIX + name)

    def _vector(self, mark: Mark, name: str, dimension: str) -> list[float]:
        return self._units.vector(mark.values[name], dimension, PREFIX + name)

    def _welded(self, tolerance: float, bar_loads: Sequence[BarLoad]) -> TopologyDiagram:
        """The edges, loads and supports as one topology, which has no trails yet."""
        check_size(0, sum(len(mark.points) - 1 for mark in self._marks_with(*OF_EDGES)))
        edges: list[Edge] = []
        loads: list[Load] = []
        supports: list[NodeSupport] = []
        for mark in self._marks:
            with self._gathering_faults_of(mark):
                self._check_names(mark)
                for piece in _as_curves(mark):
                    edges += self._edges(piece)
                loads += face_loads_of(mark, self._units)
                if "load" in mark.values:
                    loads.append(NodeLoad(mark.points[0], self._vector(mark, "load", "force")))
                if self._is_support(mark):
                    supports.append(_support(mark))
        self._faults.raise_any()
        meshes = [mark.surface for mark in self._marks if mark.faces]
        return weld(
            edges, [*loads, *bar_loads], supports, tolerance, self._faults, meshes, self._crossings, self._joins
        )

    def _check_names(self, mark: Mark) -> None:
        if self._number(mark, "version", "") > NEWEST_VERSION:
            text = f"Its marks are of format version {mark.values['version']}. Update compas_cem."
            raise CEMError(text, code=Code.NEWER_FORMAT)
        allowed = _POINT_NAMES if mark.is_point else _MESH_NAMES if mark.faces else _CURVE_NAMES
        for name in mark.values:
            if name in allowed:
                continue
            if name in _POINT_NAMES or name in _CURVE_NAMES:
                raise CEMError(f"{PREFIX}{name} belongs on a {'curve' if mark.is_point else 'point'}. Move it there.")
            if name in _MESH_NAMES:
                raise CEMError(f"{PREFIX}{name} belongs on a mesh. Move it there.")
            guesses = get_close_matches(name, allowed, 1)
            remedy = f"Did you mean {PREFIX}{guesses[0]}?" if guesses else "Delete it."
            raise CEMError(f"{PREFIX}{name[:60]} means nothing to compas_cem. {remedy}")

    def _is_support(self, mark: Mark) -> bool:
        """In a sketch and among bars, an anchor is a support like any other. Otherwise it waits for the trails."""
        if _is_anchor(mark):
            return self._is_sketch or self._has_bars
        return is_yes(mark.values.get("support", "roller" in mark.values), f"{PREFIX}support")

    def _edges(self, mark: Mark) -> Sequence[Edge]:
        role = role_of(mark.values)
        if not role:
            return []
        if role == BAR:
            return bars_of(mark, self._units)
        if role not in (AUTO, "trail", "deviation"):
            raise CEMError(f"{PREFIX}role is '{role[:60]}'. Write bar, trail, deviation or auto.")
        for name in ONLY_OF_BARS:
            if name in mark.values:
                raise CEMError(f"Only a bar has a {PREFIX}{name}. Delete it, or set {PREFIX}role to bar.")
        if _is_automatic(mark) and self._has_bars:
            return Bar.from_polyline(mark.points, state_of(mark))
        if _is_automatic(mark):
            return _sketched_edges(mark, role)
        if role == "deviation":
            if "force" not in mark.values:
                raise CEMError(f"This deviation edge has no force. Give it {PREFIX}force.")
            return DeviationEdge.from_polyline(mark.points, self._number(mark, "force", "force"))
        # A state in place of a length means the length as drawn.
        state = STATES.get(_word(mark, "length", "compression"))
        if state:
            return TrailEdge.from_polyline(mark.points, None, None, state)
        return TrailEdge.from_polyline(mark.points, self._number(mark, "length", "length"))

    def _adjust_trails(self, topology: TopologyDiagram, mark: Mark) -> None:
        """Apply the values that need the trails to be known."""
        if _is_anchor(mark) and not self._is_support(mark):
            topology.add_support(_support(mark))
        if "shift" in mark.values:
            if self._has_bars:
                raise CEMError(f"A model with bars has no trails to shift. Delete its {PREFIX}shift.")
            shift = self._number(mark, "shift", "")
            # A fraction is passed on as it is, for the topology to refuse.
            sequence = int(shift) if shift.is_integer() else shift
            topology.shift_trail(mark.points[0], sequence)  # pyright: ignore[reportArgumentType]
        if "plane" in mark.values:
            self._set_planes(topology, mark)

    def _set_planes(self, topology: TopologyDiagram, mark: Mark) -> None:
        """Each edge's plane is offset from the end that is nearer to its support."""
        normal = as_direction(self._vector(mark, "plane", ""), f"{PREFIX}plane")
        offset = self._number(mark, "plane_offset", "length") * np.array(normal)
        for edge in map(topology.find_edge, mark.segments):
            if not topology.is_trail_edge(edge):
                raise CEMError(f"Only a trail edge can end on a plane. Delete its {PREFIX}plane.")
            end = topology.node_xyz(end_on_plane(topology, edge))
            topology.edge_attribute(edge, "plane", Plane((offset + end).tolist(), normal))
