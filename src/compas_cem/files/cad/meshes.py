"""Meshes as drawings hold them, often with a vertex once for each face."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.geometry import XYZ
from compas_cem.surfaces import Surface, without_repeats


def welded(mesh: Surface) -> Surface:
    """With one vertex for each position that a face uses, and without the corners and faces that this leaves over."""
    used = {corner for face in mesh.faces for corner in face}
    numbers: dict[tuple[float, ...], int] = {}
    renumbered = {corner: numbers.setdefault(tuple(mesh.vertices[corner]), len(numbers)) for corner in sorted(used)}
    faces = (without_repeats([renumbered[corner] for corner in face]) for face in mesh.faces)
    return Surface(list(map(list, numbers)), list(filter(None, faces)))


def unique_points(points: Iterable[Sequence[float]]) -> list[XYZ]:
    """Without exact repetitions, in their order."""
    return list(map(list, dict.fromkeys(map(tuple, points))))
