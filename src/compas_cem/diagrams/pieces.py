"""The values of an edge that is split, and of edges that overlap."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from compas_cem.diagrams.attributes import BAR, TRAIL
from compas_cem.diagrams.trace import SOURCE, Source, Split
from compas_cem.elements import Attributes
from compas_cem.geometry import XYZ, as_plane

_DENSITIES = ("density", "least_density", "greatest_density")


def state_of(edge: Attributes) -> int:
    """1 if an edge's values say tension, -1 if they say compression, and 0 if they leave that open."""
    length = edge.get("length") if edge.get("type") == TRAIL else 0
    return int(np.sign(edge.get("state") or edge.get("force") or edge.get("density") or length or 0))


def pieces_of(edge: Attributes, points: Sequence[XYZ]) -> list[Attributes]:
    """The values of each piece of an edge that runs through some points. Together they act as the whole did."""
    lengths = list(map(math.dist, points, points[1:]))
    whole = math.dist(points[0], points[-1])
    pieces = [dict(edge) for _ in lengths]
    for piece, length in zip(pieces, lengths):
        if piece.get("length"):
            piece["length"] *= length / whole
        piece.update({name: piece[name] * whole / length for name in _DENSITIES if piece.get(name)})
    if edge.get("plane") is not None:
        # Only one end can be on the plane. The length was a mere sign, so the other pieces are as long as drawn.
        origin, normal = as_plane(edge["plane"])
        first, last = (abs(np.dot(np.subtract(end, origin), normal)) for end in (points[0], points[-1]))
        on_plane = 0 if first < last else len(pieces) - 1
        for number, length in enumerate(lengths):
            if number != on_plane:
                pieces[number].update(plane=None, length=math.copysign(length, state_of(edge) or -1))
    if SOURCE in edge:
        split = Split(edge[SOURCE], points)
        for number, piece in enumerate(pieces):
            piece[SOURCE] = Source(split.whole.edge, split, number)
    return pieces


def _stated(edge: Attributes) -> Attributes:
    """What an edge really says. That it is a bar, in either state, says nothing."""
    stated = {name: value for name, value in edge.items() if value is not None}
    if stated.get("type") == BAR:
        del stated["type"]
    if not stated.get("state"):
        stated.pop("state", None)
    return stated


def agree(one: Attributes, other: Attributes) -> bool:
    """Whether two edges along each other can be one member that is drawn twice."""
    first, second = _stated(one), _stated(other)
    shared = first.keys() & second.keys() & {"type", "force", "density"}
    return state_of(one) * state_of(other) >= 0 and all(first[name] == second[name] for name in shared)


def says_more(one: Attributes, other: Attributes) -> bool:
    """Whether an edge has more values than another."""
    return len(_stated(one)) > len(_stated(other))
