"""Where drawn lines meet, nearly meet and cross. This only measures: ``joining`` decides what follows from it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.codes import Code
from compas_cem.diagrams.graph import MOST_EDGES, check_size
from compas_cem.diagrams.proximity import candidates, dots, groups_of, projections
from compas_cem.geometry import LARGEST
from compas_cem.notes import CEMError

# Gaps, as shares of the shortest line that they concern, so that they mean the same in any unit
HAIR = 1e-3  # is closed
NEAR = 1e-2  # is named

_MOST_CONTACTS = 10 * MOST_EDGES
_PARALLEL = 1e-3  # the sine below which lines overlap rather than cross


class Lines:
    """n points and m straight lines between them.

    Attributes:
        xyz: (n, 3) the points.
        tails: (m,) the point at which each line starts.
        heads: (m,) the point at which it ends.
        tolerance: The distance within which things touch, however short the lines are.
        lengths: (m,) those of the lines.
        sizes: (n,) the length of the shortest line at each point; infinite where there is none.
    """

    def __init__(self, xyz: Floats, tails: Ints, heads: Ints, tolerance: float) -> None:
        self.xyz, self.tails, self.heads, self.tolerance = xyz, tails, heads, tolerance
        self.lengths: Floats = norms(xyz[heads] - xyz[tails])
        self.sizes: Floats = np.full(len(xyz), np.inf)
        np.minimum.at(self.sizes, np.concatenate([tails, heads]), np.tile(self.lengths, 2))

    def reach(self, share: float, sizes: Floats) -> Floats:
        """A share of some sizes, and at least the tolerance."""
        return np.maximum(share * sizes, self.tolerance)


class Contact(NamedTuple):
    """A point that is near a line, and is none of its ends."""

    point: int
    line: int
    share: float  # how far along the line its nearest point is, from 0 to 1
    gap: float


def contacts(lines: Lines, share: float = NEAR, among: Ints | None = None) -> list[Contact]:
    """The points, or those ``among`` them, that are within a share of both a line's length and their own size."""
    chosen = np.arange(len(lines.xyz)) if among is None else among
    xyz, starts, ends = lines.xyz[chosen], lines.xyz[lines.tails], lines.xyz[lines.heads]
    found: list[Contact] = []
    for line, item in candidates(xyz, xyz, starts, ends, lines.reach(share, lines.lengths)):
        point = chosen[item]
        is_other = (point != lines.tails[line]) & (point != lines.heads[line])
        point, line = point[is_other], line[is_other]
        shares, gaps = projections(lines.xyz[point], starts[line], ends[line])
        is_near = gaps < lines.reach(share, np.minimum(lines.sizes[point], lines.lengths[line]))
        found += map(Contact, *(values[is_near].tolist() for values in (point, line, shares, gaps)))
        if len(found) > _MOST_CONTACTS:
            text = "Too many lines lie on top of each other. Delete the duplicates, or lower the tolerance."
            raise CEMError(text, code=Code.TOO_LARGE)
    return sorted(found)


def crossing_points(lines: Lines, reaches: Floats | None = None) -> tuple[Floats, Ints]:
    """(k, 3) where two lines cross between their ends, and (k, 2) those lines.

    They may miss each other by a hair, or by the lesser of their (m,) ``reaches``.
    """
    starts, ends = lines.xyz[lines.tails], lines.xyz[lines.heads]
    vectors = ends - starts
    reach = lines.reach(HAIR, lines.lengths) if reaches is None else reaches
    points, pairs = [np.zeros((0, 3))], [np.zeros((0, 2), int)]
    for one, other in candidates(np.minimum(starts, ends), np.maximum(starts, ends), starts, ends, reach):
        is_apart = one < other
        for end in (lines.tails[one], lines.heads[one]):
            is_apart &= (end != lines.tails[other]) & (end != lines.heads[other])
        one, other = one[is_apart], other[is_apart]
        normals = np.cross(vectors[one], vectors[other])
        areas = norms(normals)
        is_skew = areas > _PARALLEL * lines.lengths[one] * lines.lengths[other]
        one, other, areas = one[is_skew], other[is_skew], areas[is_skew]
        normals, offsets = normals[is_skew] / areas[:, None], starts[other] - starts[one]
        along_one = dots(np.cross(offsets, vectors[other]), normals) / areas
        along_other = dots(np.cross(offsets, vectors[one]), normals) / areas
        gaps = dots(offsets, normals)
        is_inside = np.maximum(np.abs(along_one - 0.5), np.abs(along_other - 0.5)) <= 0.5 + 1e-9
        crosses = is_inside & (np.abs(gaps) < np.minimum(reach[one], reach[other]))
        points.append((starts[one] + along_one[:, None] * vectors[one] + gaps[:, None] / 2 * normals)[crosses])
        pairs.append(np.column_stack([one, other])[crosses])
        check_size(0, sum(map(len, pairs)))
    return np.vstack(points), np.vstack(pairs)


def touching_groups(
    polylines_or_points: Iterable[Sequence[Sequence[float]]], tolerance: float, crossings: bool = False
) -> list[int]:
    """Find which polylines and points hang together, themselves or through others.

    Two touch if a corner of one is on a corner or a segment of the other, or misses it so narrowly that the builder
    would close the gap or name it.

    Args:
        polylines_or_points: The corners of each polyline. A point is a list of one corner.
        tolerance: Points closer to each other than this are one, in the drawing's unit of length.
        crossings: Whether lines that cross touch too.

    Returns:
        A number for each, from 0 in the order of their first members, which is the same for those that hang together.
    """
    items = list(polylines_or_points)
    owners = np.arange(len(items)).repeat([len(item) for item in items])
    corners = np.array([corner for item in items for corner in item], float).reshape(-1, 3)
    is_finite = (np.abs(corners) < LARGEST).all(axis=1)
    owners = owners[is_finite]
    xyz, places = np.unique(corners[is_finite] + 0.0, axis=0, return_inverse=True)
    places = places.ravel()
    is_segment = (owners[1:] == owners[:-1]) & (places[1:] != places[:-1])
    lines = Lines(xyz, places[:-1][is_segment], places[1:][is_segment], tolerance)

    pairs = [(contact.point, lines.tails[contact.line]) for contact in contacts(lines)]
    lone = np.flatnonzero(np.isinf(lines.sizes))
    pairs += [(contact.point, lone[contact.line]) for contact in contacts(Lines(xyz, lone, lone, tolerance), 0.0, lone)]
    if crossings:
        pairs += lines.tails[crossing_points(lines)[1]].tolist()
    first, second = np.array(pairs, int).reshape(-1, 2).T + len(items)
    labels = groups_of(len(items) + len(xyz), np.append(owners, first), np.append(places + len(items), second))
    return np.unique(labels[: len(items)], return_inverse=True)[1].tolist()
