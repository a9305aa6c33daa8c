"""Which points and segments are near each other, among many. It needs NumPy alone, so it runs inside the hosts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compas_cem.arrays import Floats, Ints, norms

_LEAF = 4  # the most items in a box that is not divided, if there are many
_FEW = 1024  # Up to so many pairs are all tried.
_BATCH = 50_000  # pairs at a time, which bounds the memory
_TINY = 1e-150  # in place of zero, as a divisor


class BoxTree:
    """A bounding volume hierarchy over k items, each of which is in a box from ``lows`` (k, 3) to ``highs`` (k, 3).

    Unlike a grid, it needs no cell size, so a long chord among short bars costs no more than what it passes.
    """

    def __init__(self, lows: Floats, highs: Floats) -> None:
        self._count = len(lows)
        depth = max(0, int(np.ceil(np.log2(max(self._count, 1) / _LEAF))))
        # The last item is repeated until all boxes on a level have as many.
        order = np.arange(-(-self._count // 2**depth) * 2**depth)
        centres = np.take(lows + highs, order, axis=0, mode="clip").T
        for level in range(depth):
            order = order.reshape(2**level, -1)
            widest = np.ptp(centres[:, order], axis=2).argmax(axis=0)
            order = np.take_along_axis(order, centres[widest[:, None], order].argsort(axis=1), axis=1)
        self._leaves = order.reshape(2**depth, -1)
        items = np.minimum(self._leaves, self._count - 1)
        self._boxes = [(lows[items].min(axis=1, initial=np.inf), highs[items].max(axis=1, initial=-np.inf))]
        for _ in range(depth):
            low, high = self._boxes[0]
            self._boxes.insert(0, (np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2])))

    def candidates(self, starts: Floats, ends: Floats, reaches: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Batches of pairs of a segment and an item, with all in which the item is within the segment's reach."""
        vectors = ends - starts
        inverses = 1 / np.where(np.abs(vectors) < _TINY, _TINY, vectors)
        below, above = starts + reaches[:, None], starts - reaches[:, None]
        stack = [(0, np.arange(len(starts)), np.zeros(len(starts), int))]
        while stack:
            level, segments, boxes = stack.pop()
            if len(segments) > _BATCH:
                half = len(segments) // 2
                stack += [(level, segments[half:], boxes[half:]), (level, segments[:half], boxes[:half])]
                continue
            # A segment meets a box if it is between all three pairs of its sides at once.
            low, high = self._boxes[level]
            inverse = inverses[segments]
            first, second = (low[boxes] - below[segments]) * inverse, (high[boxes] - above[segments]) * inverse
            enters, leaves = np.minimum(first, second).T, np.maximum(first, second).T
            entry = np.maximum(np.maximum(enters[0], enters[1]), np.maximum(enters[2], 0.0))
            meets = entry <= np.minimum(np.minimum(leaves[0], leaves[1]), np.minimum(leaves[2], 1.0))
            segments, boxes = segments[meets], boxes[meets]
            if level + 1 < len(self._boxes):
                stack.append((level + 1, segments.repeat(2), (2 * boxes[:, None] + [0, 1]).ravel()))
            else:
                items = self._leaves[boxes].ravel()
                is_real = items < self._count
                yield segments.repeat(self._leaves.shape[1])[is_real], items[is_real]


def candidates(
    lows: Floats, highs: Floats, starts: Floats, ends: Floats, reaches: Floats
) -> Iterator[tuple[Ints, Ints]]:
    """As ``BoxTree.candidates``, with no tree where that would not pay."""
    if len(lows) * len(starts) > _FEW:
        yield from BoxTree(lows, highs).candidates(starts, ends, reaches)
    else:
        yield np.arange(len(starts)).repeat(len(lows)), np.tile(np.arange(len(lows)), len(starts))


def dots(first: Floats, second: Floats) -> Floats:
    """(k,) the dot products of two arrays (k, 3)."""
    return np.einsum("ij,ij->i", first, second)


def projections(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """For k points and as many segments: (k,) how far along each the nearest point is, from 0 to 1; (k,) the gaps."""
    vectors, offsets = ends - starts, points - starts
    shares = np.clip(dots(offsets, vectors) / np.maximum(dots(vectors, vectors), _TINY), 0.0, 1.0)
    return shares, norms(offsets - shares[:, None] * vectors)


def groups_of(count: int, first: Ints, second: Ints) -> Ints:
    """(count,) for each item, the lowest one that the pairs ``first`` and ``second`` connect it to."""
    labels = np.arange(count)
    while (labels[first] != labels[second]).any():
        ones, others = labels[first], labels[second]
        np.minimum.at(labels, np.maximum(ones, others), np.minimum(ones, others))
        while (labels != labels[labels]).any():
            labels = labels[labels]
    return labels
