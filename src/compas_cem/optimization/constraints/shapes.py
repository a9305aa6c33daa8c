"""Nodes on a curve or on a mesh. Many nodes share one target, which may be large."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from autograd.tracer import getval

from compas_cem.arrays import norms
from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import as_point
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.constraints.nodes import distinct_points
from compas_cem.optimization.picks import NODE
from compas_cem.solver.vectors import anp, dot, unit
from compas_cem.solver.views import Nodes

# A curve is followed within this share of its size.
SAG = 1e-6


def _on_triangles(points: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point and its own triangle: the nearest point, and the projector on what it cannot slide along."""
    sides = np.roll(corners, -1, axis=1) - corners
    shares = np.clip(dot(points[:, None] - corners, sides) / np.maximum(dot(sides, sides), 1e-300), 0, 1)
    on_sides = corners + shares[..., None] * sides
    best = np.arange(len(points)), norms(points[:, None] - on_sides).argmin(axis=1)
    along = unit(sides[best]) * ((shares[best] > 0) & (shares[best] < 1))[:, None]
    normals = unit(np.cross(sides[:, 0], sides[:, 1]))
    is_over = (dot(np.cross(sides, points[:, None] - corners), normals[:, None]) >= 0).all(axis=1) & normals.any(axis=1)
    on_face = points - dot(points - corners[:, 0], normals)[:, None] * normals
    projectors = np.where(
        is_over[:, None, None], normals[:, None] * normals[..., None], np.eye(3) - along[:, None] * along[..., None]
    )
    return np.where(is_over[:, None], on_face, on_sides[best]), projectors


def _pulling_to(triangles: np.ndarray) -> Callable[..., Any]:
    centres = triangles.mean(axis=1)
    radii = norms(triangles - centres[:, None]).max(axis=1)

    def nearest(point: np.ndarray) -> np.ndarray:
        """The triangles that could be the nearest."""
        distances = norms(centres - point)
        return np.flatnonzero(distances - radii <= distances.min())

    def residual(node: Nodes, _: np.ndarray) -> Any:
        points, copy_of = np.unique(np.nan_to_num(getval(node.xyz)), axis=0, return_inverse=True)
        candidates = list(map(nearest, points))
        owners = np.repeat(np.arange(len(points)), list(map(len, candidates)))
        feet, projectors = _on_triangles(points[owners], triangles[np.concatenate(candidates)])
        order = np.lexsort((norms(points[owners] - feet), owners))
        best = order[np.searchsorted(owners, copy_of.ravel())]
        return anp.einsum("kij,kj->ki", projectors[best], node.xyz - feet[best])

    return residual


def _curve_points(curve: Any, what: str) -> list[list[float]]:
    if not hasattr(curve, "point_at") or type(curve).__name__ in ("Line", "Polyline"):
        return distinct_points(curve, what)
    start, end = getattr(curve, "domain", (0.0, 1.0))
    for count in 2 ** np.arange(4, 14) + 1:
        points = np.array([list(curve.point_at(float(t))) for t in np.linspace(start, end, count)])
        if norms(np.diff(points, 2, axis=0)).max() / 8 <= SAG * np.ptp(points, axis=0).max():
            break
    return distinct_points(points.tolist(), what)


class CurveConstraint(GroupConstraint):
    """The nodes lie on a COMPAS curve, or on the polyline through some points."""

    element, unit, checked = NODE, "length", staticmethod(_curve_points)

    def __init__(self, nodes: Any, curve: Any, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(nodes, () if curve is None else curve, weight, **kwargs)

    def formula(self, topology: TopologyDiagram, key: Any) -> Callable[..., Any]:
        points = np.array(self._target)
        return _pulling_to(np.stack([points[:-1], points[1:], points[1:]], axis=1))


def _triangles(mesh: Any, what: str) -> list[list[Any]]:
    try:
        vertices, faces = mesh.to_vertices_and_faces() if hasattr(mesh, "to_vertices_and_faces") else mesh
        vertices = [as_point(vertex, f"{what}'s vertex") for vertex in vertices]
        triangles = [[int(face[0]), int(b), int(c)] for face in faces for b, c in zip(face[1:], face[2:])]
    except (TypeError, ValueError) as error:
        raise (
            error if isinstance(error, CEMError) else CEMError(f"{what} is no mesh. Give one, or vertices and faces.")
        ) from None
    if not triangles or not all(0 <= index < len(vertices) for triangle in triangles for index in triangle):
        raise CEMError(f"{what} has no faces, or faces without their vertices. Give a valid mesh.")
    return [vertices, triangles]


class MeshConstraint(GroupConstraint):
    """The nodes lie on a COMPAS mesh, or on one given as vertices and faces. A face is a fan of triangles."""

    element, unit, checked = NODE, "length", staticmethod(_triangles)

    def __init__(self, nodes: Any, mesh: Any, weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(nodes, () if mesh is None else mesh, weight, **kwargs)

    def formula(self, topology: TopologyDiagram, key: Any) -> Callable[..., Any]:
        vertices, triangles = self._target or ((), ())
        return _pulling_to(np.array(vertices)[np.array(triangles)])
