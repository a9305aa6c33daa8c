"""A mesh counts as its edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeVar

from compas_cem.geometry import XYZ

Corner = TypeVar("Corner", int, XYZ)


def mesh_edges(faces: Iterable[Sequence[Corner]]) -> list[list[Corner]]:
    """Each edge once, as its two corners with the lesser first, in the order of the faces.

    Give the faces' corners as indices to merge the edges that share their vertices, or as positions to merge also those
    of a mesh that is not welded.
    """
    edges: dict[str, list[Corner]] = {}
    for face in faces:
        for start, end in zip(face, [*face[1:], *face[:1]]):
            edge = sorted([start, end])
            edges[str(edge)] = edge  # As text, because a position is a list, which cannot be a key.
    return list(edges.values())


def naked_corners(faces: Iterable[Sequence[XYZ]]) -> list[XYZ]:
    """Each position once, at which an edge ends that has one face alone."""
    uses = Counter((tuple(start), tuple(end)) for face in faces for start, end in mesh_edges([face]))
    return unique_points(end for edge, number in uses.items() if number == 1 for end in edge)


def unique_points(points: Iterable[Sequence[float]]) -> list[XYZ]:
    """Without exact repetitions, in their order."""
    return list(map(list, dict.fromkeys(map(tuple, points))))
