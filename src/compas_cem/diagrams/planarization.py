"""A graph drawn in the plane, with crossings where it needs them. It depends on nothing but the graph."""

from __future__ import annotations

from collections import deque
from functools import lru_cache
from typing import Any, NamedTuple

from compas_cem.notes import CEMError

OUTER = -1  # the vertex at which loads and reactions meet
# Planarity tests stop after they have looked at this many edges in all. Further bars then just cross what is there.
MOST_TESTED = 60_000
MOST_PIECES, MOST_SEARCHED = 100_000, 2_000_000  # The second, in faces, keeps a refusal to a few seconds.

Pairs = tuple[tuple[int, int], ...]


class Piece(NamedTuple):
    """An edge, or its part between two crossings."""

    edge: int
    left: int  # the faces on its two sides, seen from the edge's first vertex
    right: int


class _Drawing:
    """Half-edges: 2k and 2k + 1 are the two directions of piece k, and ``following`` leads around a face."""

    def __init__(self, embedding: Any, edges: Pairs, chosen: list[int]) -> None:
        halves = [half for index in chosen for half in (edges[index], edges[index][::-1])]
        number = {half: index for index, half in enumerate(halves)}
        self.edge_of = list(chosen)
        self.following = [number[embedding.next_face_half_edge(*half)] for half in halves]
        self.preceding = sorted(range(len(halves)), key=self.following.__getitem__)
        self.start: list[int | None] = [u for u, _ in halves]  # None at a crossing
        self.leaving = {u: index for index, (u, _) in enumerate(halves)}
        self.face, self.faces, self.searched = [-1] * len(halves), 0, 0
        for half in range(len(halves)):
            if self.face[half] < 0:
                self._new_face(half)

    def _around_face(self, first: int) -> list[int]:
        halves = [first]
        while (half := self.following[halves[-1]]) != first:
            halves.append(half)
        return halves

    def _new_face(self, first: int) -> None:
        for half in self._around_face(first):
            self.face[half] = self.faces
        self.faces += 1

    def _corners(self, vertex: int) -> dict[int, int]:
        """For each face at a vertex, a half-edge that leaves the vertex in it."""
        halves = [self.leaving[vertex]]
        while (half := self.following[halves[-1] ^ 1]) != halves[0]:
            halves.append(half)
        return {self.face[half]: half for half in halves}

    def _new_piece(self, edge: int, starts: list[int | None], faces: list[int]) -> int:
        self.edge_of.append(edge)
        self.start += starts
        self.face += faces
        self.following += [0, 0]
        self.preceding += [0, 0]
        return len(self.face) - 2

    def _chain(self, *halves: int) -> None:
        for first, second in zip(halves, halves[1:]):
            self.following[first], self.preceding[second] = second, first

    def _split(self, half: int) -> tuple[int, int]:
        """Put a crossing on a piece. Returns the half-edges that leave it: in this one's face, and in the other."""
        forward, backward = half & ~1, half | 1
        end = self.start[backward]
        added = self._new_piece(self.edge_of[half // 2], [None, end], [self.face[forward], self.face[backward]])
        after, before = self.following[forward], self.preceding[backward]
        self._chain(forward, added, after)
        self._chain(before, added + 1, backward)
        self.start[backward] = None
        if end is not None:
            self.leaving[end] = added + 1
        return (added, backward) if half == forward else (backward, added)

    def _join(self, edge: int, first: int, second: int) -> None:
        """A new piece across a face, between the starts of two of its half-edges."""
        added = self._new_piece(edge, [self.start[first], self.start[second]], [self.face[first]] * 2)
        before_first, before_second = self.preceding[first], self.preceding[second]
        self._chain(before_first, added, second)
        self._chain(before_second, added + 1, first)
        self._new_face(added)

    def insert(self, edge: int, edges: Pairs) -> None:
        """Along the shortest path through the faces, never across an outer edge."""
        sources, targets = (self._corners(vertex) for vertex in edges[edge])
        entered: dict[int, int | None] = dict.fromkeys(sources)
        queue = deque(sources.values())
        while (face := self.face[queue[0]]) not in targets:
            for half in self._around_face(queue.popleft()):
                if self.face[half ^ 1] not in entered and OUTER not in edges[self.edge_of[half // 2]]:
                    entered[self.face[half ^ 1]] = half
                    queue.append(half ^ 1)
        last, crossed = face, []
        self.searched += len(entered)
        while (half := entered[face]) is not None:
            crossed.append(half)
            face = self.face[half]
        corners = [corner for half in reversed(crossed) for corner in self._split(half)]
        # A split may have replaced the half-edge that leaves an end, so the ends are looked up now.
        corners = [self._corners(edges[edge][0])[face], *corners, self._corners(edges[edge][1])[last]]
        for first, second in zip(corners[::2], corners[1::2]):
            self._join(edge, first, second)


def _planar_subgraph(edges: Pairs) -> tuple[Any, list[int]]:
    """Its embedding and its edges. Earlier edges are preferred."""
    import networkx

    # A forest with one further vertex is always planar, and with it any bar can be put back.
    forest, chosen, others = networkx.utils.UnionFind(), [], []
    for index, (u, v) in enumerate(edges):
        (chosen if OUTER in (u, v) or forest[u] != forest[v] else others).append(index)
        if OUTER not in (u, v):
            forest.union(u, v)

    def embedding(indices: list[int]) -> Any:
        return networkx.check_planarity(networkx.Graph([edges[index] for index in indices]))[1]

    # Halving what doesn't fit finds what one test for each bar would, in far fewer tests.
    pending, tested = [others], 0
    while pending and tested < MOST_TESTED:
        batch = pending.pop()
        tested += len(chosen) + len(batch)
        if embedding(chosen + batch) is not None:
            chosen += batch
        elif len(batch) > 1:
            pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return embedding(chosen), chosen


@lru_cache(maxsize=8)
def planarize(edges: Pairs) -> list[Piece]:
    embedding, chosen = _planar_subgraph(edges)
    drawing = _Drawing(embedding, edges, chosen)
    for edge in sorted(set(range(len(edges))) - set(chosen)):
        drawing.insert(edge, edges)
        if len(drawing.edge_of) > MOST_PIECES or drawing.searched > MOST_SEARCHED:
            raise CEMError("The force diagram would have too many crossings to read. Draw it for a coarser model.")
    return [
        Piece(edge, drawing.face[2 * piece], drawing.face[2 * piece + 1]) for piece, edge in enumerate(drawing.edge_of)
    ]
