"""Turns what comes over a wire into plain data, or says what should have come.

Each reader takes one item, and the words that name that item in an error.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from numbers import Number
from os import PathLike
from typing import Callable

from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.elements import Edge
from compas_cem.engineering import Envelope, Sizing
from compas_cem.exploration import Study
from compas_cem.files.cad.meshes import unique_points
from compas_cem.files.cad.rhino_geometry import (
    corners,
    corners_or_curve,
    is_curve,
    mesh_of,
    samples,
    surface_of,
)
from compas_cem.geometry import XYZ, as_direction, as_number, as_plane
from compas_cem.ghpython.casts import Wired, as_curve, is_plane, is_point, is_surface, mesh_for, plane_for, point_for
from compas_cem.ghpython.values import AllOf, BarsItem, Drawn, EdgeItem, Link, NamedLoads, NodeItem, Target, Token
from compas_cem.keys import is_key
from compas_cem.loads import BarLoad, FaceLoad, NodeLoad
from compas_cem.marks.bars import BAR_STATES, axes_in
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, Parameter, Result
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import Surface, as_surface, side_counts
from compas_cem.wording import noun_for, shown

Reader = Callable[[Wired, str], object]

# A target with more points is taken as a smooth curve.
MOST_POLYLINE_POINTS = 20
# The gap up to which a polyline is closed, as a share of its first segment
_CLOSED = 1e-6
# What a panel, a slider or a toggle may say for a bar's state
_STATES = {**BAR_STATES, "1": 1, "-1": -1, "0": 0, "true": 1, "false": -1}


def _integer(value: object, what: str) -> int:
    number = as_number(value, what)
    if number != round(number):
        raise CEMError(f"{what} is {number:g}. Give a whole number.")
    return round(number)


def _boolean(value: object, what: str) -> bool:
    text = str(value).strip().lower()
    if text in ("true", "false"):
        return text == "true"
    return as_number(value, what) != 0


def _text(value: object, what: str) -> str:
    if not isinstance(value, (str, Number, PathLike)):
        raise CEMError(f"{what} is {noun_for(value)}. Give a text.")
    return str(value).strip()


def _is_line_or_curve(value: object) -> bool:
    return hasattr(value, "From") or is_curve(value)


def _vector(value: Wired, what: str) -> XYZ:
    """A line or a polyline stands for the vector from its start to its end, and a plane for its normal."""
    if is_plane(value):
        return as_plane(value, what)[1]
    value = as_curve(value)
    if _is_line_or_curve(value):
        points = corners(value, what)
        return [end - start for start, end in zip(points[0], points[-1])]
    return point_for(value, what)


def _node(value: Wired, what: str) -> NodeItem:
    is_number = isinstance(value, (int, float)) or (isinstance(value, str) and value.strip().isdecimal())
    return _integer(value, what) if is_number else point_for(value, what)


def _edges(value: Wired, what: str) -> EdgeItem:
    """A polyline picks each of its segments. As text, an edge is two keys."""
    keys = [int(digits) for digits in re.findall(r"\d+", value)] if isinstance(value, str) else value
    if isinstance(keys, (tuple, list)) and len(keys) == 2 and all(map(is_key, keys)):
        return [(keys[0], keys[1])]
    points = corners(as_curve(value), what)
    return [[start, end] for start, end in zip(points, points[1:])]


def _target(value: Wired, what: str) -> Target:
    if is_point(value):
        return Target("point", point_for(value, what))
    if is_plane(value):
        return Target("plane", as_plane(value, what))
    if is_surface(value):
        return Target("mesh", mesh_for(value, what))
    if hasattr(value, "Faces"):
        return Target("mesh", mesh_of(value, what))
    value = as_curve(value)
    if not _is_line_or_curve(value) and not isinstance(value, Iterable):
        raise CEMError(f"{what} is {shown(value)}. Give a point, a plane, a curve, a surface or a mesh.")
    points = samples(value) if is_curve(value) else corners(value, what)
    if len(points) == 2:
        return Target("line", points)
    return Target("polyline" if len(points) <= MOST_POLYLINE_POINTS else "curve", points)


def _mesh(value: Wired, what: str) -> Surface:
    if not hasattr(value, "Faces"):
        raise CEMError(f"{what} is {shown(value)}, and no mesh. Connect the mesh that the edges were made from.")
    return as_surface(surface_of(value, what), what)


def _bars(value: Wired, what: str) -> BarsItem:
    return value if isinstance(value, Edge) else _segments(value, what)


def _segments(value: Wired, what: str) -> Drawn:
    return surface_of(value, what) if hasattr(value, "Faces") else corners_or_curve(as_curve(value), what)


def _points(value: Wired, what: str) -> list[XYZ]:
    """A point itself, a curve's corners, or all vertices of a mesh."""
    if hasattr(value, "Faces"):
        return list(surface_of(value, what).vertices)
    value = as_curve(value)
    if not _is_line_or_curve(value):
        return [point_for(value, what)]
    points = corners(value, what)
    is_closed = math.dist(points[0], points[-1]) <= _CLOSED * math.dist(points[0], points[1])
    return unique_points(points[:-1] if is_closed else points)


def _boundary(value: Wired, what: str) -> list[XYZ]:
    """As ``_points``, but of a mesh only the vertices on its naked edges."""
    if not hasattr(value, "Faces"):
        return _points(value, what)
    mesh = surface_of(value, what)
    # In the order of the faces, which is the one that lists of values have always been matched in
    naked = (
        sorted(mesh.vertices[end] for end in edge) for edge, faces in side_counts(mesh.faces).items() if faces == 1
    )
    points = unique_points(end for ends in naked for end in ends)
    if not points:
        raise CEMError(f"{what} is a closed mesh, which has no boundary. Give the points at which it is held.")
    return points


def _state(value: object, what: str) -> int:
    word = str(value).strip().lower().removesuffix(".0")
    if word not in _STATES:
        raise CEMError(f"{what} is {shown(value)}. Give tension, compression or either; or 1, -1 or 0.")
    return _STATES[word]


def _directions(value: Wired, what: str) -> list[XYZ]:
    axes = axes_in(value) if isinstance(value, str) else []
    return axes or [as_direction(_vector(value, what), what)]


def _support(value: Wired, what: str) -> NodeSupport:
    return value if isinstance(value, NodeSupport) else NodeSupport(point_for(value, what))


def _section(value: object, what: str) -> Sizing | float:
    return value if isinstance(value, Sizing) else as_number(value, what)


def _instance_of(*classes: type, source: str) -> Reader:
    """A reader for objects that our own components make. ``source`` tells the user where to get one."""

    def read(value: object, what: str) -> object:
        if isinstance(value, Token):
            value = value.value
        if isinstance(value, classes):
            return value
        if isinstance(value, Result) and issubclass(FormDiagram, classes):
            return value.form
        got = shown(value) if isinstance(value, (str, Number)) else noun_for(value)
        raise CEMError(f"{what} got {got}. Connect {source}.")

    return read


READERS: dict[str, Reader] = {
    "number": as_number,
    "integer": _integer,
    "boolean": _boolean,
    "text": _text,
    "point": point_for,
    "vector": _vector,
    "plane": plane_for,
    "curve": lambda value, what: corners_or_curve(as_curve(value), what),
    "node": _node,
    "edge": _edges,
    "target": _target,
    "mesh": _mesh,
    "bars": _bars,
    "segments": _segments,
    "points": _points,
    "boundary": _boundary,
    "state": _state,
    "directions": _directions,
    "support": _support,
    "element": _instance_of(Edge, source="Bars, Trail Edges or Deviation Edges"),
    "load": _instance_of(NodeLoad, BarLoad, FaceLoad, source="a load component"),
    "topology": _instance_of(TopologyDiagram, source="the topology from Assemble"),
    "form": _instance_of(FormDiagram, source="the form from Form-Find or Optimize"),
    "diagram": _instance_of(Diagram, source="a topology or a form"),
    "constraint": _instance_of(Constraint, source="a constraint component"),
    "parameter": _instance_of(Parameter, AllOf, Link, source="a parameter component"),
    "settings": _instance_of(dict, source="Solver Settings"),
    "result": _instance_of(Result, source="the result from Optimize"),
    "study": _instance_of(Study, source="the study from Explore"),
    "section": _section,
    "case": _instance_of(NamedLoads, source="Named Loads"),
    "envelope": _instance_of(Envelope, source="the envelope from Envelope"),
    "stored": _instance_of(Stored, source="a diagram, a result or a check"),
}
