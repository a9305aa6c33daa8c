"""Geometry that stands for another kind, as Grasshopper's own inputs take it. Ours get no casts from Grasshopper.

Throughout, ``what`` names a value for the user, in case it is wrong.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from compas_cem.arrays import norms
from compas_cem.files.cad.rhino_geometry import is_curve, point_of, samples
from compas_cem.geometry import XYZ, as_direction, as_plane, as_point, as_xyz
from compas_cem.notes import CEMError
from compas_cem.wording import noun_for

# Whatever a user has wired in. Rhino's geometry is told by its members, which RhinoCommon and rhino3dm share.
Wired = Any

_FLAT = 1e-4  # of a shape's size: how far it may be from its plane, and a surface from the mesh that stands for it
_CELL_COUNTS = (4, 8, 16, 32, 64, 128)  # in each direction of a surface
_UP = [0.0, 0.0, 1.0]


def is_point(value: Wired) -> bool:
    """Whether it is a point or a vector, also as text. RhinoCommon's polyline has an ``X`` too, which is no number."""
    return isinstance(value, str) or hasattr(value, "Location") or isinstance(getattr(value, "X", None), float)


def is_plane(value: Wired) -> bool:
    """Whether it is one of Rhino's planes."""
    return hasattr(value, "ZAxis") and hasattr(value, "Origin")


def is_surface(value: Wired) -> bool:
    """Whether it is a surface, or a solid that is made of some."""
    return any(hasattr(value, member) for member in ("ToNurbsSurface", "ToBrep", "Surfaces"))


def as_curve(value: Wired) -> Wired:
    """A circle, an arc, a rectangle or a bare polyline as a curve; anything else as it is."""
    is_bare = hasattr(value, "ToNurbsCurve") and not hasattr(value, "From") and not is_curve(value)
    return value.ToNurbsCurve() or value if is_bare else value


def _own_plane(value: Wired) -> Wired:
    """A plane itself, or that of a circle or an arc through its centre; None for anything else."""
    shape = value.Arc if is_curve(value) and hasattr(value, "Arc") else value
    if hasattr(shape, "Radius") and hasattr(shape, "Plane"):
        return shape.Plane
    return value if is_plane(value) else None


def point_for(value: Wired, what: str) -> XYZ:
    """A point; a plane's origin; or the centre of a circle or an arc."""
    plane = _own_plane(value)
    return as_point(plane.Origin if plane else point_of(value, what), what)


def plane_for(value: Wired, what: str) -> list[XYZ]:
    """The point and the normal of a plane, or of a flat curve or surface. A point stands for the level plane there."""
    if plane := _own_plane(value):
        return as_plane(plane, what)
    if is_point(value):
        return [point_for(value, what), _UP]
    curve = as_curve(value)
    if is_curve(curve):
        points = np.array(samples(curve))
        normal = np.cross(points - points[0], np.roll(points, -1, axis=0) - points[0]).sum(axis=0)
    elif is_surface(value):
        vertices, faces = mesh_for(value, what)
        points = np.array(vertices)
        first, second, third, fourth = points[faces[len(faces) // 2]]
        normal = np.cross(third - first, fourth - second)
    elif hasattr(value, "From") or hasattr(value, "Faces"):
        points, normal = np.zeros((1, 3)), np.zeros(3)
    else:
        return as_plane(value, what)
    size = float(np.ptp(points, axis=0).max())
    if norms(normal) <= 1e-12 * size**2 or np.ptp(points @ normal) > _FLAT * size * norms(normal):
        remedy = "Give a plane, a point, a circle, or a flat curve or surface."
        raise CEMError(f"{what} is {noun_for(value)} that gives no one plane. {remedy}")
    return [points.mean(axis=0).tolist(), as_direction(normal)]


def mesh_for(value: Wired, what: str) -> tuple[list[XYZ], list[list[int]]]:
    """The vertices and the quads of a fine mesh on a surface or a solid. It ends within a cell of a trimmed edge."""
    brep = _as_brep(value)
    vertices: list[XYZ] = []
    quads: list[list[int]] = []
    for face in getattr(brep, "Faces", [brep] if brep else []):
        us, vs = _parameters(face, 0), _parameters(face, 1)
        grid = len(vertices) + np.arange(len(us) * len(vs)).reshape(len(us), len(vs))
        cells = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4)
        if _is_trimmed(face):
            is_inside = np.array([int(face.IsPointOnFace(u, v)) != 0 for u in us for v in vs])  # 0 is Exterior.
            cells = cells[is_inside[cells - len(vertices)].any(axis=1)]
        quads += cells.tolist()
        vertices += [as_xyz(face.PointAt(u, v)) for u in us for v in vs]
    if not quads:
        raise CEMError(f"{what} is {noun_for(value)} with no area. Mesh it first, finely.")
    return vertices, quads


def _as_brep(value: Wired) -> Wired:
    """An extrusion, a box or a sphere as a Brep. A Brep or a bare surface stays as it is."""
    if hasattr(value, "PathStart"):
        return value.ToBrep(True)  # with its faces split at kinks
    return value.ToBrep() if hasattr(value, "ToBrep") else value


def _is_trimmed(face: Wired) -> bool:
    return hasattr(face, "IsPointOnFace") and not face.IsSurface


def _parameters(face: Wired, direction: int) -> list[float]:
    """Even steps in one direction of a surface, so many that straight lines between them stay on it."""
    domain, other = face.Domain(direction), face.Domain(1 - direction)
    across = np.linspace(other.T0, other.T1, 7).tolist()
    for cells in _CELL_COUNTS[-1:] if _is_trimmed(face) else _CELL_COUNTS[:-1]:
        halves = np.linspace(domain.T0, domain.T1, 2 * cells + 1).tolist()
        pairs = [[(t, s) if direction == 0 else (s, t) for t in halves] for s in across]
        points = np.array([[as_xyz(face.PointAt(*pair)) for pair in row] for row in pairs])
        # A twisted cell leaves its two triangles too, however straight its sides are.
        sags = norms(np.diff(points, 2, axis=1)).max() / 2
        twists = norms(np.diff(np.diff(points[:, ::2], axis=0), axis=1)).max() / 4 * (len(across) - 1) / cells
        if max(sags, twists) <= _FLAT * np.ptp(points.reshape(-1, 3), axis=0).max():
            return halves[::2]
    return np.linspace(domain.T0, domain.T1, _CELL_COUNTS[-1] + 1).tolist()
