"""A mark, and the names of its values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from compas_cem import optimization as opt
from compas_cem.geometry import XYZ, PointIndex, is_finite
from compas_cem.notes import ERROR, Note, coordinates

PREFIX, VERSION = "cem:", 1
AUTO = "auto"  # as a role, a length or a force: to be proposed


class Mark(NamedTuple):
    points: Sequence[XYZ]  # one for a point, more for a polyline
    values: Mapping[str, Any]  # text as a user types it, or numbers
    source: Any = None  # the host's name for the object

    @property
    def segments(self) -> list[list[XYZ]]:
        return [list(pair) for pair in zip(self.points, self.points[1:])]

    def note(self, text: str, level: str = ERROR) -> Note:
        what = "point at" if len(self.points) == 1 else "curve from"
        points = self.points if len(self.points) == 1 else ()
        return Note(f"The {what} {coordinates(self.points[0])}: {text}", level, points, self.segments)


class Target(NamedTuple):
    """A kind of constraint, and how its target is written."""

    kind: Any
    shape: str  # "number", "vector", "point", "line", "plane", "polyline", "range", "group" or "mesh"
    unit: str = ""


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
}
FREEDOMS = {
    "free_length": (opt.TrailEdgeParameter, "length"),
    "free_force": (opt.DeviationEdgeParameter, "force"),
    "free_x": (opt.OriginNodeXParameter, "length"),
    "free_y": (opt.OriginNodeYParameter, "length"),
    "free_z": (opt.OriginNodeZParameter, "length"),
    "free_qx": (opt.NodeLoadXParameter, "force"),
    "free_qy": (opt.NodeLoadYParameter, "force"),
    "free_qz": (opt.NodeLoadZParameter, "force"),
}
ON_CURVES = ("role", "length", "force", "state", "plane", "plane_offset")
ON_POINTS = ("support", "load", "shift")


def values_in(user_text: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Our values among an object's user text, however their keys are capitalized or padded."""
    pairs = [(str(key).strip().lower(), str(value).strip()) for key, value in user_text]
    return {key[len(PREFIX) :].strip(): value for key, value in pairs if key.startswith(PREFIX) and value}


def at_fault(marks: Sequence[Mark], notes: Iterable[Note], tolerance: float) -> list[Any]:
    """The sources of the marks that some notes are about. A node with no point of its own is shown by its curves."""
    index, found = PointIndex(2 * tolerance), {}
    for number, mark in enumerate(marks):
        for place, point in enumerate(mark.points):
            index.add((number, place), point)

    def near(point: Sequence[float]) -> list[tuple[int, int]]:
        return [key for _, key in index.within(point)] if is_finite(point) else []

    for note in notes:
        for start, end in note.lines:
            for number, place in near(start):
                neighbours = [
                    *marks[number].points[max(place - 1, 0) : place],
                    *marks[number].points[place + 1 : place + 2],
                ]
                if any(math.dist(end, other) <= 2 * tolerance for other in neighbours):
                    found[number] = None
        for point in note.points:
            numbers = [number for number, _ in near(point)]
            own = [number for number in numbers if len(marks[number].points) == 1]
            found |= dict.fromkeys(own or ([] if note.lines else numbers))
    return list(dict.fromkeys(marks[number].source for number in found))
