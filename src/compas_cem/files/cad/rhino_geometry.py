"""Rhino's geometry as plain numbers, through the members that RhinoCommon and rhino3dm have in common.

Throughout, ``what`` names a value for the user, in case it is wrong.
"""

from __future__ import annotations

import re
import reprlib
from typing import Any

from compas_cem.files.cad.meshes import mesh_edges
from compas_cem.geometry import XYZ, as_polyline, as_xyz
from compas_cem.notes import CEMError, Note, coordinates

# An object of RhinoCommon's or of rhino3dm's. Their stubs differ, and rhino3dm's lack most members.
RhinoObject = Any

CURVE_SAMPLES = 400
_SEGMENTS_IN_NOTE = 20  # that show the user a curve

# By the names of Rhino's UnitSystem
LENGTH_UNITS = {
    "Millimeters": "mm",
    "Centimeters": "cm",
    "Decimeters": "dm",
    "Meters": "m",
    "Kilometers": "km",
    "Inches": "in",
    "Feet": "ft",
    "Yards": "yd",
}


def is_curve(value: object) -> bool:
    """Whether it is any kind of Rhino curve."""
    return hasattr(value, "TryGetPolyline")


def point_of(value: object, what: str) -> XYZ:
    """A point or a vector, also as text such as ``{0, 0, -1}``."""
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+", value.strip().strip("{}()[] "))
    return as_xyz(getattr(value, "Location", value), what)


def straight_corners(curve: RhinoObject) -> list[XYZ] | None:
    """The corners of a curve that is straight between them; None for any other."""
    polyline = curve.TryGetPolyline()
    if isinstance(polyline, tuple):  # RhinoCommon adds a flag.
        polyline = polyline[1] if polyline[0] else None
    if polyline is not None:
        return [as_xyz(point) for point in polyline]
    if curve.IsLinear():
        return [as_xyz(curve.PointAtStart), as_xyz(curve.PointAtEnd)]
    return None


def samples(curve: RhinoObject) -> list[XYZ]:
    """A polyline's corners, or close points along any other curve."""
    points = straight_corners(curve)
    if points:
        return points
    start, end = curve.Domain.T0, curve.Domain.T1
    return [as_xyz(curve.PointAt(start + (end - start) * step / CURVE_SAMPLES)) for step in range(CURVE_SAMPLES + 1)]


def corners(value: object, what: str) -> list[XYZ]:
    """The points of a line or a polyline. Raises ``CEMError`` for anything else."""
    if isinstance(value, str):
        raise CEMError(f"{what} is the text {reprlib.repr(value)}. Give a line or a polyline.")
    if not is_curve(value):
        return as_polyline(value, what)
    points = straight_corners(value)
    if points is not None:
        return points
    outline = samples(value)[:: CURVE_SAMPLES // _SEGMENTS_IN_NOTE]
    text = f"{what} from {coordinates(outline[0])} is curved, and bars are straight. Convert it to a polyline."
    raise CEMError(Note(text, lines=list(zip(outline, outline[1:]))))


def mesh_of(mesh: RhinoObject, what: str) -> tuple[list[XYZ], list[list[int]]]:
    """A mesh's vertices, and its faces as their indices."""
    if not hasattr(mesh, "VertexColors"):
        raise CEMError(f"{what} is a surface or a solid. Mesh it first, finely.")
    faces = []
    for face in mesh.Faces:
        indices = face if isinstance(face, tuple) else (face.A, face.B, face.C, face.D)
        faces.append(list(dict.fromkeys(indices)))  # A triangle repeats its last corner.
    return [as_xyz(vertex) for vertex in mesh.Vertices], faces


def mesh_lines(mesh: RhinoObject, what: str) -> list[list[XYZ]]:
    """The two ends of each edge, once, also where the mesh is not welded."""
    return mesh_edges(mesh_faces(mesh, what))


def mesh_faces(mesh: RhinoObject, what: str) -> list[list[XYZ]]:
    """The corners of each face."""
    vertices, faces = mesh_of(mesh, what)
    return [[vertices[index] for index in face] for face in faces]
