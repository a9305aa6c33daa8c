"""Rhino's geometry as plain numbers, through the members that RhinoCommon and rhino3dm have in common.

Throughout, ``what`` names a value for the user, in case it is wrong.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.drawing import Ngon
from compas_cem.files.cad.curves import Curve, breaks_of
from compas_cem.files.cad.meshes import welded
from compas_cem.geometry import XYZ, as_polyline, as_xyz
from compas_cem.notes import CEMError, Note, coordinates
from compas_cem.surfaces import Surface
from compas_cem.wording import shown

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
        raise CEMError(f"{what} is the text {shown(value)}. Give a line or a polyline.")
    if not is_curve(value):
        return as_polyline(value, what)
    points = straight_corners(value)
    if points is not None:
        return points
    outline = samples(value)[:: CURVE_SAMPLES // _SEGMENTS_IN_NOTE]
    text = f"{what} from {coordinates(outline[0])} is curved. Give the lines or points that it is divided into."
    raise CEMError(Note(text, lines=list(zip(outline, outline[1:]))))


def curve_of(curve: RhinoObject) -> Curve | None:
    """Any Rhino curve as one that can be divided; None if it is broken. Only a spline shows where its kinks may be."""
    spline = curve.ToNurbsCurve()
    if spline is None or not spline.Domain.T0 < spline.Domain.T1:
        return None

    def points_at(parameters: Floats) -> Floats:
        return np.array([as_xyz(spline.PointAt(parameter)) for parameter in parameters.tolist()])

    breaks = breaks_of(list(spline.Knots), spline.Degree, spline.Domain.T0, spline.Domain.T1)
    return Curve(points_at, breaks, spline.SpanCount)


def corners_or_curve(value: RhinoObject, what: str) -> list[XYZ] | Curve:
    """The points of a line or a polyline, or else a curve to divide. Raises ``CEMError`` for anything else."""
    if not is_curve(value):
        return corners(value, what)
    shape = straight_corners(value) or curve_of(value)
    if shape is None:
        raise CEMError(f"{what} is no valid curve. Draw it again.")
    return shape


def is_mesh(value: object) -> bool:
    """Whether it is a Rhino mesh. A surface or a solid has faces too."""
    return hasattr(value, "VertexColors")


def mesh_of(mesh: RhinoObject, what: str) -> tuple[list[XYZ], list[list[int]]]:
    """A mesh's vertices, and its triangles and quads as their indices."""
    if not is_mesh(mesh):
        raise CEMError(f"{what} is a surface or a solid. Mesh it first, finely.")
    faces = []
    for face in mesh.Faces:
        indices = face if isinstance(face, tuple) else (face.A, face.B, face.C, face.D)
        faces.append(list(dict.fromkeys(indices)))  # A triangle repeats its last corner.
    # The list itself has them in single precision.
    return [as_xyz(vertex) for vertex in mesh.Vertices.ToPoint3dArray()], faces


def surface_of(mesh: RhinoObject, what: str, ngons: Sequence[Ngon] = ()) -> Surface:
    """A mesh, welded, in which an n-gon is one face. Those of a rhino3dm mesh have to be given."""
    vertices, faces = mesh_of(mesh, what)
    if hasattr(mesh, "Ngons"):
        ngons = [Ngon(list(ngon.BoundaryVertexIndexList()), list(ngon.FaceIndexList())) for ngon in mesh.Ngons if ngon]
    in_ngons = {face for _, facets in ngons for face in facets}
    faces = [face for number, face in enumerate(faces) if number not in in_ngons]
    faces += [list(boundary) for boundary, _ in ngons]
    if not all(0 <= corner < len(vertices) for face in faces for corner in face):
        raise CEMError(f"{what} has a face between vertices that it lacks. Repair it.", code=Code.DAMAGED_FILE)
    return welded(Surface(vertices, faces))
