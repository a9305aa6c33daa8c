"""What a DXF entity's geometry is: corners, a curve or a mesh, in the coordinates of its block."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.mesh import Mesh
from ezdxf.entities.point import Point
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.solid import Face3d
from ezdxf.entities.spline import Spline
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import OCS, UVec, Vec3, fit_points_to_cad_cv
from ezdxf.render.mesh import MeshBuilder

from compas_cem.arrays import Floats
from compas_cem.files.cad.curves import Curve, breaks_of
from compas_cem.files.cad.dxf_parsing import damaged, evaluating_content
from compas_cem.files.cad.entities import CURVED_LINE, MESH, Shape
from compas_cem.geometry import XYZ, is_finite
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface

FACE = "3dface"  # the kind of a mesh of one face, which is to be welded to others

_SAME_ANGLE = 1e-9


def shape_of(source: DXFEntity) -> tuple[str, Shape]:
    """An entity's kind in words, and its geometry. One that cannot be used has no corners."""
    if isinstance(source, Point):
        return "point", _xyz([source.dxf.location], "point")
    if isinstance(source, Line):
        return "line", _xyz([source.dxf.start, source.dxf.end], "line")
    if isinstance(source, Face3d):
        corners = [source.dxf.vtx0, source.dxf.vtx1, source.dxf.vtx2, source.dxf.get("vtx3", source.dxf.vtx2)]
        return FACE, Surface(_xyz(corners, "face"), [range(4)])
    if isinstance(source, Polyline) and source.is_polygon_mesh:
        return MESH, _polygon_mesh(source)
    if isinstance(source, Mesh) or (isinstance(source, Polyline) and source.is_poly_face_mesh):
        return MESH, _mesh(source)
    if isinstance(source, (Polyline, LWPolyline)):
        shape = _polyline(source)
        return CURVED_LINE if isinstance(shape, Curve) else "polyline", shape
    if isinstance(source, Spline) and source.dxf.degree == 1 and len(source.control_points):
        return "polyline", _xyz(list(source.control_points), "polyline")
    if isinstance(source, (Circle, Ellipse, Spline)):
        try:
            return CURVED_LINE, _spline(source) if isinstance(source, Spline) else _conic(source)
        except CEMError:  # A broken curve only matters if it is meant as bars.
            return CURVED_LINE, []
    return source.dxftype().lower(), []


def _xyz(points: Sequence[UVec | None], kind: str) -> list[XYZ]:
    if any(point is None for point in points):
        raise damaged(f"a {kind} lacks a position")
    return [list(Vec3(point).xyz) for point in points]


# Curves


def _conic(source: Circle | Ellipse) -> Curve:
    """A circle, an arc or an ellipse."""
    with evaluating_content():
        if isinstance(source, Ellipse):
            axes = [source.dxf.center, source.dxf.major_axis, source.minor_axis]
            start, end = source.dxf.start_param, source.dxf.end_param
        else:
            ocs, radius = source.ocs(), source.dxf.radius
            axes = [ocs.to_wcs(source.dxf.center), ocs.ux * radius, ocs.uy * radius]
            is_arc = isinstance(source, Arc)
            start, end = map(math.radians, (source.dxf.start_angle, source.dxf.end_angle) if is_arc else (0, 360))
    centre, first, second = np.array(_xyz(axes, "curve"))
    if not is_finite([start, end]):
        raise damaged("an arc has no angle")
    sweep = (end - start) % math.tau
    if sweep < _SAME_ANGLE and end != start:
        sweep = math.tau

    def points_at(shares: Floats) -> Floats:
        angles = (start + sweep * shares)[:, None]
        return centre + np.cos(angles) * first + np.sin(angles) * second

    return Curve(points_at, [0.0, 1.0])


def _spline(source: Spline) -> Curve:
    with evaluating_content():
        if source.closed and len(source.fit_points) and not len(source.control_points):
            points = list(map(Vec3, source.fit_points))
            points = points[:-1] if points[0].isclose(points[-1]) else points
            seam = (points[1] - points[-1]).normalize()
            spline = fit_points_to_cad_cv([*points, points[0]], [seam, seam])
        else:
            spline = source.construction_tool()
        knots = spline.knots()
    start, end = knots[spline.degree], knots[spline.count]
    if not is_finite(knots) or not start < end:
        raise damaged("a spline has no length")

    def points_at(parameters: Floats) -> Floats:
        with evaluating_content():
            return np.array([point.xyz for point in spline.points(parameters.tolist())])

    points_at(np.array([start, end]))  # If it is broken, that shows now.
    return Curve(points_at, breaks_of(knots, spline.degree, start, end), spline.count)


def _polyline(source: Polyline | LWPolyline) -> list[XYZ] | Curve:
    with evaluating_content():
        if isinstance(source, LWPolyline):
            rows = [(Vec3(x, y, source.dxf.elevation), bulge) for x, y, bulge in source.get_points("xyb")]
            ocs = source.ocs()
        else:
            # A smoothed polyline keeps the frame that it was made from, among the vertices that are drawn.
            drawn = [vertex for vertex in source.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
            is_flat = source.is_2d_polyline
            ocs = source.ocs() if is_flat else OCS()
            height = Vec3(source.dxf.elevation).z if is_flat else 0.0
            places = _xyz([vertex.dxf.location for vertex in drawn], "polyline")
            rows = [(Vec3(x, y, height or z), is_flat * v.dxf.bulge) for (x, y, z), v in zip(places, drawn)]
        if rows and source.is_closed:
            rows.append(rows[0])
        corners = [list(ocs.to_wcs(point).xyz) for point, _ in rows]
    bulges = [bulge for _, bulge in rows[:-1]]
    return _bulged(np.array(corners), np.array(bulges), np.array(ocs.uz.xyz)) if any(bulges) else corners


def _bulged(corners: Floats, bulges: Floats, normal: Floats) -> Curve:
    """A polyline of k arcs. Each of the (k,) bulges is the tangent of a quarter of its arc's angle."""

    def points_at(parameters: Floats) -> Floats:
        arc = np.minimum(parameters.astype(int), len(bulges) - 1)
        shares, halves, chords = parameters - arc, 2 * np.arctan(bulges[arc]), corners[arc + 1] - corners[arc]
        # The chord up to a point is shorter than the whole one, and turned from it.
        scales = shares * np.sinc(shares * halves / np.pi) / np.sinc(halves / np.pi)
        turns = ((shares - 1) * halves)[:, None]
        return corners[arc] + scales[:, None] * (np.cos(turns) * chords + np.sin(turns) * np.cross(normal, chords))

    return Curve(points_at, list(map(float, range(len(corners)))), len(bulges))


# Meshes


def _mesh(source: Mesh | Polyline) -> Surface:
    build = MeshBuilder.from_mesh if isinstance(source, Mesh) else MeshBuilder.from_polyface
    with evaluating_content():
        mesh = build(source)  # pyright: ignore[reportArgumentType]
    if not all(mesh.faces):
        raise damaged("a mesh has a face without corners")
    return Surface(_xyz(mesh.vertices, "mesh"), mesh.faces)


def _polygon_mesh(source: Polyline) -> Surface:
    """A grid of M by N vertices, which may be closed in either direction."""
    drawn = [vertex for vertex in source.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    m, n = source.dxf.m_count, source.dxf.n_count
    if len(drawn) < len(source.vertices):  # It is smoothed.
        m, n = source.dxf.m_smooth_density, source.dxf.n_smooth_density
    if min(m, n) < 1 or m * n > len(drawn):
        raise damaged(f"a mesh of {m} by {n} has {len(drawn)} vertices")
    faces = [
        [(row + down) % m * n + (column + right) % n for down, right in ((0, 0), (0, 1), (1, 1), (1, 0))]
        for row in range(m if source.is_m_closed else m - 1)
        for column in range(n if source.is_n_closed else n - 1)
    ]
    return Surface(_xyz([vertex.dxf.location for vertex in drawn], "mesh"), faces)
