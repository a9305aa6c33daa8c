"""Nodes on a curve or on a mesh. Many nodes share one target, which may be large."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Union

import numpy as np
from compas.datastructures import Mesh
from compas.geometry import Curve

from compas_cem.arrays import Floats, norms
from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import (
    XYZ,
    LineLike,
    PointLike,
    as_point,
)
from compas_cem.keys import NodePick
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import Target
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.constraints.nodes import distinct_points
from compas_cem.optimization.picks import (
    NODE,
    FoundKey,
)
from compas_cem.solver.closest_points import Triangles
from compas_cem.solver.formulas import ElementFunction
from compas_cem.solver.vectors import anp, constant
from compas_cem.solver.views import Nodes

# A curve is followed within this share of its size, by a polyline of one of so many points.
CHORD_TOLERANCE = 1e-6
SAMPLE_COUNTS = 2 ** np.arange(4, 14) + 1

MeshLike = Union[Mesh, tuple[Sequence[PointLike], Sequence[Sequence[int]]]]  # or vertices and faces


def _distance_to(corners: Floats) -> ElementFunction:
    """The residual of nodes that are to lie on (t, 3, 3) triangles."""
    triangles = Triangles(corners)

    def residual(node: Nodes, _: Floats) -> Floats:
        closest, projectors = triangles.closest_points(np.nan_to_num(constant(node.xyz)))
        return anp.einsum("kij,kj->ki", projectors, node.xyz - closest)

    return residual


def _curve_points(curve: Target, what: str) -> list[XYZ]:
    if not hasattr(curve, "point_at") or type(curve).__name__ in ("Line", "Polyline"):
        return distinct_points(curve, what)
    start, end = getattr(curve, "domain", (0.0, 1.0))
    points = np.zeros((0, 3))
    for count in SAMPLE_COUNTS:
        points = np.array([list(curve.point_at(float(t))) for t in np.linspace(start, end, count)])
        sagitta = norms(np.diff(points, 2, axis=0)).max() / 8
        if sagitta <= CHORD_TOLERANCE * np.ptp(points, axis=0).max():
            break
    return distinct_points(points.tolist(), what)


class CurveConstraint(GroupConstraint):
    """The nodes lie on a curve, between its ends.

    Args:
        nodes: The nodes, as keys or points.
        curve: A COMPAS curve, which is followed to a millionth of its size; or the points of a polyline.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = NODE
    unit = "length"
    _checked = staticmethod(_curve_points)

    def __init__(
        self,
        nodes: Iterable[NodePick] | NodePick,
        curve: Curve | LineLike,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(nodes, () if curve is None else curve, weight, hard=hard, name=name)

    def _function(self, topology: TopologyDiagram, key: FoundKey) -> ElementFunction:
        points = np.array(self._target)
        # A segment is a triangle with two corners in one place.
        return _distance_to(np.stack([points[:-1], points[1:], points[1:]], axis=1))


def _vertices_and_triangles(mesh: Target, what: str) -> Target:
    try:
        vertices, faces = mesh.to_vertices_and_faces() if hasattr(mesh, "to_vertices_and_faces") else mesh
        vertices = [as_point(vertex, f"{what}'s vertex") for vertex in vertices]
        triangles = [[int(face[0]), int(b), int(c)] for face in faces for b, c in zip(face[1:], face[2:])]
    except CEMError:
        raise
    except (TypeError, ValueError, LookupError, OverflowError):
        raise CEMError(f"{what} is no mesh. Give one, or vertices and faces.") from None
    if not triangles or not all(0 <= index < len(vertices) for triangle in triangles for index in triangle):
        raise CEMError(f"{what} has no faces, or faces without their vertices. Give a valid mesh.")
    return [vertices, triangles]


class MeshConstraint(GroupConstraint):
    """The nodes lie on a mesh.

    Args:
        nodes: The nodes, as keys or points.
        mesh: A COMPAS mesh, or a pair of vertices and faces. A face counts as a fan of triangles.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = NODE
    unit = "length"
    _checked = staticmethod(_vertices_and_triangles)

    def __init__(
        self,
        nodes: Iterable[NodePick] | NodePick,
        mesh: MeshLike,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(nodes, () if mesh is None else mesh, weight, hard=hard, name=name)

    def _function(self, topology: TopologyDiagram, key: FoundKey) -> ElementFunction:
        vertices, triangles = self._target
        return _distance_to(np.array(vertices)[np.array(triangles)])
