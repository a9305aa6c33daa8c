"""A mark, and the names of its values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from compas_cem import optimization as opt
from compas_cem.codes import Code
from compas_cem.geometry import XYZ, PointIndex, is_finite
from compas_cem.notes import ERROR, Note, coordinates
from compas_cem.surfaces import Face, Surface

PREFIX = "cem:"  # before the name of each of our values in user text
# A mark gets the lowest version of the format that holds it, so that earlier releases read all that they understand.
VERSION = 1
NEWEST_VERSION = 2  # of a bar, a roller, or a load or an aim on faces
AUTO = "auto"  # as a role, a length or a force: to be proposed
BAR = "bar"  # as a role
ONLY_OF_BARS = ("density", "density_range")
OF_EDGES = ("role", "length", "force", *ONLY_OF_BARS)  # Any of these makes edges of a curve.

# By name, without the prefix. Each is text as a user types it, or numbers, and is checked as it is read.
Values = Mapping[str, object]
# Whatever names an object in the host that it was drawn in. We only hand it back.
Source = Any


class Mark(NamedTuple):
    """A point, a polyline or a mesh with named values.

    Attributes:
        points: One for a point, a polyline's corners or a mesh's vertices, in the drawing's unit of length.
        values: What it says, such as ``{"role": "trail", "length": "-2 m"}``.
        source: The host's name for the object.
        faces: A mesh's faces, as indices into the points.
    """

    points: Sequence[XYZ]
    values: Values
    source: Source = None
    faces: Sequence[Face] = ()

    @property
    def is_point(self) -> bool:
        """Whether it marks a node, and not edges."""
        return len(self.points) == 1

    @property
    def segments(self) -> list[list[XYZ]]:
        """The two ends of each straight piece, or of each edge of a mesh. A point has none."""
        if self.faces:
            return [[self.points[u], self.points[v]] for u, v in self.surface.edges()]
        return [list(pair) for pair in zip(self.points, self.points[1:])]

    @property
    def surface(self) -> Surface:
        """It as a mesh."""
        return Surface(self.points, self.faces)

    def note(self, text: str, level: str = ERROR, code: Code | None = None) -> Note:
        """A note that says where this mark is, and has its geometry."""
        place = coordinates(self.points[0])
        if self.is_point:
            return Note(f"The point at {place}: {text}", level, self.points, [], code)
        return Note(f"The {'mesh' if self.faces else 'curve'} from {place}: {text}", level, (), self.segments, code)


class Target(NamedTuple):
    """A kind of constraint, and how its target is written."""

    kind: type[opt.Constraint]
    shape: str  # "number", "vector", "point", "line", "plane", "polyline", "range", "group", "mesh" or "faces"
    unit: str = ""  # "length", "force", or "" for a pure number


class Freedom(NamedTuple):
    """A kind of parameter, and whether its bounds are a "length" or a "force"."""

    kind: type[opt.Parameter]
    unit: str


TARGETS = {
    "target_point": Target(opt.PointConstraint, "point"),
    "target_line": Target(opt.LineConstraint, "line"),
    "target_plane": Target(opt.PlaneConstraint, "plane"),
    "target_polyline": Target(opt.PolylineConstraint, "polyline"),
    "target_reaction": Target(opt.ReactionForceConstraint, "vector", "force"),
    "target_length": Target(opt.EdgeLengthConstraint, "number", "length"),
    "target_force": Target(opt.EdgeForceConstraint, "number", "force"),
    "target_direction": Target(opt.EdgeDirectionConstraint, "vector"),
    "target_load_path": Target(opt.LoadPathConstraint, "number"),
    "target_length_range": Target(opt.EdgeLengthRangeConstraint, "range", "length"),
    "target_force_range": Target(opt.EdgeForceRangeConstraint, "range", "force"),
    "target_reaction_range": Target(opt.ReactionRangeConstraint, "range", "force"),
    "target_above": Target(opt.PlaneSideConstraint, "plane"),
    "target_equal_length": Target(opt.EqualLengthConstraint, "group"),
    "target_equal_force": Target(opt.EqualForceConstraint, "group"),
    "target_coplanar": Target(opt.CoplanarConstraint, "group"),
    "target_least_load_path": Target(opt.LeastLoadPath, "group"),
    "target_stay_near": Target(opt.StayNearStart, "group"),
    "target_mesh": Target(opt.MeshConstraint, "mesh"),
    "target_flat_faces": Target(opt.FlatFaces, "faces"),
    "target_smooth": Target(opt.Smoothness, "faces"),
}
MESH_AIMS = tuple(name for name, target in TARGETS.items() if target.shape == "faces")  # on a mesh
FREEDOMS = {
    "free_length": Freedom(opt.TrailEdgeParameter, "length"),
    "free_force": Freedom(opt.DeviationEdgeParameter, "force"),
    "free_x": Freedom(opt.OriginNodeXParameter, "length"),
    "free_y": Freedom(opt.OriginNodeYParameter, "length"),
    "free_z": Freedom(opt.OriginNodeZParameter, "length"),
    "free_qx": Freedom(opt.NodeLoadXParameter, "force"),
    "free_qy": Freedom(opt.NodeLoadYParameter, "force"),
    "free_qz": Freedom(opt.NodeLoadZParameter, "force"),
}
ON_CURVES = (*OF_EDGES, "state", "plane", "plane_offset")
ON_POINTS = ("support", "roller", "load", "shift")
FACE_LOADS = ("area_load", "projected_load", "pressure")  # on a mesh, which may have a curve's values too


def role_of(values: Values) -> str:
    """A curve's role, as it is stated, or else as a value implies it; empty if it has none."""
    if "role" in values:
        return str(values["role"]).lower()
    if not values.keys().isdisjoint(ONLY_OF_BARS):
        return BAR
    if "force" in values:
        return "deviation"
    return "trail" if "length" in values else ""


def version_of(values: Values) -> int:
    """The lowest version of the format that holds these values."""
    is_new = role_of(values) == BAR or not values.keys().isdisjoint(("roller", *FACE_LOADS, *MESH_AIMS))
    return NEWEST_VERSION if is_new else VERSION


def values_in(user_text: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Our values among an object's user text, however their keys are capitalized or padded."""
    pairs = [(str(key).strip().lower(), str(value).strip()) for key, value in user_text]
    return {key.removeprefix(PREFIX).strip(): value for key, value in pairs if key.startswith(PREFIX) and value}


def at_fault(marks: Sequence[Mark], notes: Iterable[Note], tolerance: float) -> list[Source]:
    """The sources of the marks that some notes are about. A node with no point of its own is shown by its curves."""
    finder = _MarkFinder(marks, reach=2 * tolerance)
    found: list[int] = []
    for note in notes:
        for start, end in note.lines:
            found += finder.along(start, end)
        for point in note.points:
            numbers = finder.at(point)
            point_marks = [number for number in numbers if marks[number].is_point]
            if point_marks:
                found += point_marks
            elif not note.lines:
                found += numbers
    return list(dict.fromkeys(marks[number].source for number in found if marks[number].source is not None))


class _MarkFinder:
    """Finds marks by their geometry, and gives their places in the list."""

    def __init__(self, marks: Sequence[Mark], reach: float) -> None:
        self._marks = marks
        self._reach = reach
        self._index: PointIndex[tuple[int, int]] = PointIndex(reach)
        for number, mark in enumerate(marks):
            for corner, point in enumerate(mark.points):
                self._index.add((number, corner), point)

    def _corners_at(self, point: Sequence[float]) -> list[tuple[int, int]]:
        return [key for _, key in self._index.within(point)] if is_finite(point) else []

    def at(self, point: Sequence[float]) -> list[int]:
        return [number for number, _ in self._corners_at(point)]

    def along(self, start: Sequence[float], end: Sequence[float]) -> list[int]:
        found = [number for number in self.at(start) if self._marks[number].faces and number in self.at(end)]
        for number, corner in self._corners_at(start):
            points = self._marks[number].points
            neighbours = [points[other] for other in (corner - 1, corner + 1) if 0 <= other < len(points)]
            if any(math.dist(end, neighbour) <= self._reach for neighbour in neighbours):
                found.append(number)
        return found
