"""Rhino's geometry as plain numbers, through the members that RhinoCommon and rhino3dm have in common."""

from __future__ import annotations

import re
import reprlib
from typing import TYPE_CHECKING, Any

from compas_cem.geometry import XYZ, as_polyline, as_xyz
from compas_cem.notes import CEMError, Note, coordinates

if TYPE_CHECKING:
    from Rhino.Geometry import Curve, Mesh

CURVE_SAMPLES = 400
# By the names of Rhino's UnitSystem
LENGTH_UNITS = {"Millimeters": "mm", "Centimeters": "cm", "Decimeters": "dm", "Meters": "m", "Kilometers": "km"}
LENGTH_UNITS |= {"Inches": "in", "Feet": "ft", "Yards": "yd"}


def is_curve(value: Any) -> bool:
    return hasattr(value, "TryGetPolyline")


def point_of(value: Any, what: str) -> XYZ:
    """A point or a vector, also as text such as ``{0, 0, -1}``."""
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+", value.strip().strip("{}()[] "))
    return as_xyz(getattr(value, "Location", value), what)


def _corners(curve: Curve) -> list[XYZ] | None:
    found: Any = curve.TryGetPolyline()
    if isinstance(found, tuple):  # RhinoCommon adds a flag.
        found = found[1] if found[0] else None
    if found is not None:
        return [as_xyz(point) for point in found]
    return [as_xyz(curve.PointAtStart), as_xyz(curve.PointAtEnd)] if curve.IsLinear() else None


def samples(curve: Curve) -> list[XYZ]:
    """A polyline's corners, or close points along any other curve."""
    start, end = curve.Domain.T0, curve.Domain.T1
    steps = range(CURVE_SAMPLES + 1)
    return _corners(curve) or [as_xyz(curve.PointAt(start + (end - start) * step / CURVE_SAMPLES)) for step in steps]


def corners(value: Any, what: str) -> list[XYZ]:
    """The points of a line or a polyline."""
    if isinstance(value, str):
        raise CEMError(f"{what} is the text {reprlib.repr(value)}. Give a line or a polyline.")
    if not is_curve(value):
        return as_polyline(value, what)
    if (points := _corners(value)) is not None:
        return points
    points = samples(value)[:: CURVE_SAMPLES // 20]
    text = f"{what} from {coordinates(points[0])} is curved, and bars are straight. Convert it to a polyline."
    raise CEMError(Note(text, lines=list(zip(points, points[1:]))))


def mesh_of(mesh: Mesh, what: str) -> tuple[list[XYZ], list[list[int]]]:
    """Vertices and faces."""
    if not hasattr(mesh, "VertexColors"):
        raise CEMError(f"{what} is a surface or a solid. Mesh it first, finely.")
    found: list[Any] = list(mesh.Faces)
    faces = [face if isinstance(face, tuple) else (face.A, face.B, face.C, face.D) for face in found]
    return [as_xyz(vertex) for vertex in mesh.Vertices], [list(dict.fromkeys(face)) for face in faces]


def mesh_lines(mesh: Mesh, what: str) -> list[list[XYZ]]:
    """Each edge once, also where the mesh is not welded."""
    vertices, faces = mesh_of(mesh, what)
    sides = (sorted([vertices[u], vertices[v]]) for face in faces for u, v in zip(face, face[1:] + face[:1]))
    return list({str(side): side for side in sides}.values())
