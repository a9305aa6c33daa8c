"""Indexed geometry as a drawing's objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.codes import Code
from compas_cem.files.cad.entities import MESH, MESH_EDGE, MOST_OBJECTS, Content, Entity, check_count
from compas_cem.geometry import XYZ, is_finite
from compas_cem.notes import CEMError
from compas_cem.surfaces import Face, side_counts, without_repeats

UNUSED_VERTEX = "unused vertex"
MOST_VERTICES = 4 * MOST_OBJECTS  # Where nothing is welded, each face has its own.

_TOLERANCE = 1e-3
_TOLERANCE_OF_SIZE = 1e-4  # for a small model: the file states no unit


def damaged(cause: str) -> CEMError:
    """The error for a file whose content makes no sense."""
    return CEMError(f"The file is cut off or damaged ({cause}). Save it again.", code=Code.DAMAGED_FILE)


def check_counts(vertices: int, elements: int) -> None:
    """Refuse too many vertices, or too many faces and lines, before they are read."""
    check_count(max(elements, vertices * MOST_OBJECTS // MOST_VERTICES))


@dataclass
class BareContent(Content):
    """What a file with no unit and no tolerance holds."""

    may_be_y_up: bool = False

    @classmethod
    def around(cls, vertices: Sequence[XYZ], may_be_y_up: bool = False) -> BareContent:
        """With no objects yet, and with a tolerance that suits the vertices."""
        if not vertices:
            raise CEMError("It has no vertices. Export the lines or the mesh again.", code=Code.DAMAGED_FILE)
        if not all(map(is_finite, vertices)):
            raise CEMError("A vertex has a coordinate that is not finite. Export it again.", code=Code.NOT_FINITE)
        size = float(np.ptp(vertices, axis=0).max())
        return cls("", min(_TOLERANCE, _TOLERANCE_OF_SIZE * size) or _TOLERANCE, [], may_be_y_up=may_be_y_up)

    def add_points(
        self, kind: str, points: Sequence[XYZ], layer: str = "", text: Mapping[str, str] | None = None
    ) -> None:
        """Add a point or a polyline."""
        self.count_more(max(len(points) - 1, 1))
        self.entities.append(Entity(kind, points, layer, text or {}))

    def add_faces(
        self, vertices: Sequence[XYZ], faces: Sequence[Face], layer: str = "", text: Mapping[str, str] | None = None
    ) -> Entity | None:
        """Add a mesh without its edges. Vertices in one place become one, and those of no face are dropped."""
        places: dict[tuple[float, ...], int] = {}
        welded = [[places.setdefault(tuple(vertices[index]), len(places)) for index in face] for face in faces]
        kept = [face for face in map(without_repeats, welded) if len(face) > 2]
        if len(kept) < len(faces):
            self.skipped["face of no area"] += len(faces) - len(kept)
        if not kept:
            return None
        self.entities.append(Entity(MESH, list(map(list, places)), layer, text or {}, faces=kept))
        return self.entities[-1]

    def add_mesh(self, vertices: Sequence[XYZ], faces: Sequence[Face], layer: str = "") -> None:
        """Add a mesh and each of its edges."""
        mesh = self.add_faces(vertices, faces, layer)
        if mesh:
            edges = side_counts(mesh.faces)
            check_count(len(edges))
            for u, v in edges:
                self.add_points(MESH_EDGE, [mesh.points[u], mesh.points[v]], layer)
