"""Meshes as plain numbers: their edges, their boundary, and how far their faces are from flat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.geometry import XYZ, Unchecked, as_point
from compas_cem.keys import is_key
from compas_cem.notes import CEMError
from compas_cem.wording import shown

Face = Sequence[int]  # its corners, in order around it
Corner = TypeVar("Corner")


def sides_of(face: Sequence[Corner]) -> list[tuple[Corner, Corner]]:
    """Each corner with the next one."""
    return list(zip(face, [*face[1:], *face[:1]]))


def without_repeats(face: Sequence[Corner]) -> tuple[Corner, ...]:
    """Without the corners that equal the next one, as the last of a triangle does where it is stored as a quad."""
    return tuple(corner for corner, following in sides_of(face) if corner != following)


def side_counts(faces: Iterable[Face]) -> Counter[tuple[int, int]]:
    """How many faces each edge has, under its corners with the lesser first."""
    return Counter((u, v) if u < v else (v, u) for face in faces for u, v in sides_of(face))


def by_size(faces: Sequence[Face]) -> list[tuple[Ints, Ints]]:
    """For each number s of corners, the places (k,) of those faces in the list, and their corners (k, s)."""
    sizes = np.array([len(face) for face in faces])
    places = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
    return [(rows, np.array([faces[row] for row in rows.tolist()])) for rows in places]


def mean_normals(polygons: Floats) -> Floats:
    """(k, s, 3) corners to (k, 3) unit normals, by Newell's method; zero for a polygon without area."""
    spokes = polygons - polygons[:, :1]
    areas = np.cross(spokes, np.roll(spokes, -1, axis=1)).sum(axis=1)
    return areas / np.maximum(norms(areas), 1e-300)[:, None]


class Surface(NamedTuple):
    """A mesh's vertices, and its faces as indices into them."""

    vertices: Sequence[XYZ]
    faces: Sequence[Face]

    def edges(self) -> list[tuple[int, int]]:
        """Each edge once, in the order of the faces."""
        return list(side_counts(self.faces))

    def boundary(self) -> list[int]:
        """The vertices at which an edge ends that has one face alone."""
        return sorted({end for edge, faces in side_counts(self.faces).items() if faces == 1 for end in edge})

    def deviations(self) -> Floats:
        """(f,) how far each face's furthest corner is from the face's mean plane."""
        deviations, vertices = np.zeros(len(self.faces)), np.array(self.vertices)
        for rows, corners in by_size(self.faces):
            if corners.shape[1] > 3:
                spokes = vertices[corners] - vertices[corners].mean(axis=1, keepdims=True)
                deviations[rows] = np.abs((spokes * mean_normals(spokes)[:, None]).sum(axis=2)).max(axis=1)
        return deviations


def as_faces(faces: Unchecked, vertex_count: int, what: str) -> list[Face]:
    """Faces of three corners or more, each the index of a vertex."""
    try:
        checked: list[Face] = [tuple(face) for face in faces]
    except TypeError:
        raise CEMError(f"{what} has the faces {shown(faces)}. Give a list of indices for each.") from None
    for face in checked:
        if len(face) < 3 or not all(is_key(corner) and 0 <= corner < vertex_count for corner in face):
            raise CEMError(f"{what} has the face {shown(face)}. Give three or more of its vertices' indices.")
    if not checked:
        raise CEMError(f"{what} has no faces. Give a mesh that has some.")
    return [tuple(map(int, face)) for face in checked]


def vertices_and_faces(mesh: Unchecked, what: str) -> tuple[list[Unchecked], list[Face]]:
    """The two parts of a COMPAS mesh, or of a pair. The vertices are not checked."""
    try:
        vertices, faces = mesh.to_vertices_and_faces() if hasattr(mesh, "to_vertices_and_faces") else mesh
        vertices = list(vertices)
    except (TypeError, ValueError):
        raise CEMError(f"{what} is a {type(mesh).__name__}. Give a COMPAS mesh, or vertices and faces.") from None
    return vertices, as_faces(faces, len(vertices), what)


def as_surface(mesh: Unchecked, what: str = "The mesh") -> Surface:
    """A COMPAS mesh, or a pair of vertices and faces, as checked numbers."""
    vertices, faces = vertices_and_faces(mesh, what)
    return Surface([as_point(vertex, f"{what}'s vertex") for vertex in vertices], faces)
