"""Indexed geometry as a drawing's objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.codes import Code
from compas_cem.files.cad.entities import MESH, MOST_OBJECTS, Content, Entity, check_count
from compas_cem.files.cad.meshes import welded
from compas_cem.geometry import XYZ, is_finite
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface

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

    def add_mesh(self, mesh: Surface, layer: str = "") -> None:
        """Add a mesh and each of its edges. It is welded first, since a file's groups share one list of vertices."""
        self.add(Entity(MESH, [], layer, {}), welded(mesh))

    def add_faces(self, mesh: Surface, layer: str, text: Mapping[str, str]) -> None:
        """Add a mesh whose edges have values of their own, and are added by themselves."""
        vertices, faces = welded(mesh)
        if faces := [face for face in faces if len(set(face)) > 2]:
            self.entities.append(Entity(MESH, vertices, layer, text, faces=faces))
