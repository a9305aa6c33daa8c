"""The polyedges of a mesh, which are its straight lines of edges, and the roles that compas-cem 0.8.6 gives them."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from typing import Protocol

from compas_cem.diagrams.attributes import DEVIATION, TRAIL
from compas_cem.diagrams.shifts import Path
from compas_cem.geometry import MeshLike, Unchecked
from compas_cem.keys import EdgeKey, NodeKey


class QuadMeshLike(MeshLike, Protocol):
    """A COMPAS mesh, with the order of the edges around each vertex."""

    def vertex_neighbors(self, key: int, /, ordered: bool = False) -> Unchecked: ...
    def faces(self) -> Iterable[Unchecked]: ...
    def face_vertices(self, key: int, /) -> Unchecked: ...
    def is_vertex_on_boundary(self, key: int, /) -> Unchecked: ...


def roles_of(mesh: QuadMeshLike, supports: Container[NodeKey]) -> dict[EdgeKey, str]:
    """The role of each edge that is not left out. Each edge points along its polyedge."""
    roles: dict[EdgeKey, str] = {}
    for polyedge in _polyedges(mesh):
        roles.update(zip(zip(polyedge, polyedge[1:]), _roles_along(polyedge, supports)))
    return roles


def _roles_along(polyedge: Path, supports: Container[NodeKey]) -> list[str]:
    """A polyedge that ends on one support is a trail. Between two it is two trails, with a deviation edge between."""
    first, last = polyedge[0], polyedge[-1]
    supported_ends = 0 if first == last else (first in supports) + (last in supports)
    roles = [TRAIL if supported_ends else DEVIATION] * (len(polyedge) - 1)
    if supported_ends == 2:
        if polyedge[1] in supports:  # That is how 0.8.6 tells that it runs along the supports.
            return []
        roles[len(polyedge) // 2 - 1] = DEVIATION
    return roles


def _polyedges(mesh: QuadMeshLike) -> Iterator[Path]:
    """The vertices along each. One that is closed ends with its first vertex."""
    taken: set[frozenset[NodeKey]] = set()
    # Roles depend on a polyedge's direction. So it is the one in compas_singular, whose meshes 0.8.6 takes: that of
    # its last edge in the mesh's order, unless the polyedge would then begin with that edge.
    for u, v in reversed(list(mesh.edges())):
        if frozenset((u, v)) not in taken:
            polyedge = _straight_on(mesh, u, v)
            if polyedge[-2:] == [u, v] and len(polyedge) > 2:
                polyedge.pop()
            elif before := _straight_on(mesh, v, u)[2:]:
                polyedge = before[::-1] + polyedge
            else:
                polyedge.reverse()
            taken.update(map(frozenset, zip(polyedge, polyedge[1:])))
            yield polyedge


def _straight_on(mesh: QuadMeshLike, u: NodeKey, v: NodeKey) -> Path:
    """The vertices from u through v, as far as the line goes or until that edge comes again."""
    path = [u, v]
    while (onward := _opposite(mesh, path[-2], path[-1])) is not None:
        path.append(onward)
        if path[-2:] == [u, v]:
            break
    return path


def _opposite(mesh: QuadMeshLike, before: NodeKey, vertex: NodeKey) -> NodeKey | None:
    """The neighbour across a vertex. There is none at a singularity, or where a line meets the boundary."""
    around = mesh.vertex_neighbors(vertex, ordered=True)
    regular = 3 if mesh.is_vertex_on_boundary(vertex) else 4
    # Where the mesh is not manifold, the way around a vertex misses some neighbours or repeats them.
    if len(around) != regular or sorted(around) != sorted(mesh.vertex_neighbors(vertex)):
        return None
    # On the boundary, the neighbours in order begin and end along it.
    return dict([*zip(around, around[2:]), *zip(around[2:], around)]).get(before)
