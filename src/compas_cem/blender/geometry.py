"""Blender's objects as plain geometry, in world space."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import bmesh
import bpy
import numpy as np

from compas_cem.blender.attributes import opened
from compas_cem.geometry import XYZ
from compas_cem.notes import CEMError


def in_world(obj: bpy.types.Object, points: Sequence[Sequence[float]]) -> list[XYZ]:
    """Points that are given in an object's own axes."""
    matrix = np.array(obj.matrix_world)
    return (np.reshape(points, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]).tolist()


def vertex_positions(obj: bpy.types.Object, mesh: bmesh.types.BMesh) -> list[XYZ]:
    """The vertices of an object's opened mesh. Afterwards, each one's ``index`` is its place in this list."""
    mesh.verts.index_update()
    return in_world(obj, [tuple(vertex.co) for vertex in mesh.verts])


def frame_of(obj: bpy.types.Object) -> list[XYZ]:
    """An object's origin, and the points at 1 on its x, y and z axes."""
    return in_world(obj, [(0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)])


def triangles_of(target: bpy.types.Object | None) -> tuple[list[XYZ], list[list[int]]]:
    """The vertices and the triangles of a mesh constraint's target."""
    if target is None or target.type != "MESH":
        raise CEMError("A mesh constraint has no mesh. Choose one as its target.")
    with opened(target) as mesh:
        vertices = vertex_positions(target, mesh)
        return vertices, [[loop.vert.index for loop in loops] for loops in mesh.calc_loop_triangles()]


def polyline_of(target: bpy.types.Object | None) -> list[XYZ]:
    """The points along a polyline constraint's target, which is a curve or a chain of edges."""
    if target is None or target.type not in ("CURVE", "MESH"):
        raise CEMError("A polyline constraint has no curve. Choose a curve, or a chain of edges, as its target.")
    try:
        mesh = target.to_mesh()
        points = [tuple(vertex.co) for vertex in mesh.vertices]
        edges = [tuple(edge.vertices) for edge in mesh.edges]
    finally:
        target.to_mesh_clear()
    chain = _chain(edges)
    if chain is None:
        raise CEMError(
            f"The target '{target.name}' is not one plain curve. Remove its bevel, branches and further parts."
        )
    return in_world(target, [points[index] for index in chain])


def _chain(edges: Iterable[Sequence[int]]) -> list[int] | None:
    """The vertices in order along some edges; None unless those make exactly one open or closed chain."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    if not neighbours or any(len(others) > 2 for others in neighbours.values()):
        return None
    vertex = min(neighbours, key=lambda vertex: len(neighbours[vertex]))  # an end, if there is one
    chain = [vertex]
    while neighbours[vertex]:  # Each edge is removed as it is walked.
        following = neighbours[vertex].pop()
        neighbours[following].remove(vertex)
        chain.append(following)
        vertex = following
    return None if any(neighbours.values()) else chain
