"""A graph drawn in the plane, with crossings where it needs them. It depends on nothing but the graph.

This is the planarization method: embed a large planar subgraph, then insert each other edge across the fewest faces.
"""

from __future__ import annotations

from collections import deque
from functools import lru_cache
from typing import NamedTuple, Protocol, cast

from compas_cem.codes import Code
from compas_cem.notes import CEMError

OUTER = -1  # the vertex at which loads and reactions meet
# Planarity tests stop after they have looked at this many edges in all. Further bars then just cross what is there.
MOST_TESTED = 60_000
MOST_PIECES = 100_000
MOST_SEARCHED = 2_000_000  # faces; it keeps a refusal to a few seconds

Pairs = tuple[tuple[int, int], ...]  # the two vertices of each edge


class Piece(NamedTuple):
    """An edge, or its part between two crossings."""

    edge: int
    left: int  # the faces on its two sides, seen from the edge's first vertex
    right: int


class _Embedding(Protocol):
    """What we use of NetworkX's ``PlanarEmbedding``."""

    def next_face_half_edge(self, v: int, w: int) -> tuple[int, int]: ...


class _HalfEdges:
    """A doubly connected edge list. 2k and 2k + 1 are the two directions of piece k, so ``half ^ 1`` is the twin."""

    def __init__(self, embedding: _Embedding, edges: Pairs, chosen: list[int]) -> None:
        halves = []
        for index in chosen:
            u, v = edges[index]
            halves += [(u, v), (v, u)]
        number = {half: index for index, half in enumerate(halves)}

        self.edge_of = list(chosen)  # for each piece
        # For each half-edge: its two neighbours around its face, its first vertex (None at a crossing), and its face
        self.following = [number[embedding.next_face_half_edge(*half)] for half in halves]
        self.preceding = sorted(range(len(halves)), key=self.following.__getitem__)
        self.start: list[int | None] = [u for u, _ in halves]
        self.face = [-1] * len(halves)
        self.leaving = {u: index for index, (u, _) in enumerate(halves)}  # one half-edge for each vertex
        self.face_count = 0
        self.faces_searched = 0
        for half in range(len(halves)):
            if self.face[half] < 0:
                self._new_face(half)

    def _around_face(self, first: int) -> list[int]:
        halves = [first]
        half = self.following[first]
        while half != first:
            halves.append(half)
            half = self.following[half]
        return halves

    def _new_face(self, first: int) -> None:
        for half in self._around_face(first):
            self.face[half] = self.face_count
        self.face_count += 1

    def _corners(self, vertex: int) -> dict[int, int]:
        """For each face at a vertex, a half-edge that leaves the vertex in it."""
        halves = [self.leaving[vertex]]
        half = self.following[halves[0] ^ 1]
        while half != halves[0]:
            halves.append(half)
            half = self.following[half ^ 1]
        return {self.face[half]: half for half in halves}

    def _new_piece(self, edge: int, starts: list[int | None], faces: list[int]) -> int:
        """Add two half-edges that are not linked yet, and return the first."""
        self.edge_of.append(edge)
        self.start += starts
        self.face += faces
        self.following += [0, 0]
        self.preceding += [0, 0]
        return len(self.face) - 2

    def _link(self, *halves: int) -> None:
        for first, second in zip(halves, halves[1:]):
            self.following[first] = second
            self.preceding[second] = first

    def _split(self, half: int) -> tuple[int, int]:
        """Put a crossing on a piece. Returns the half-edges that leave it: in this one's face, and in the other."""
        piece = half // 2
        forward = 2 * piece
        backward = forward + 1
        end = self.start[backward]
        added = self._new_piece(self.edge_of[piece], [None, end], [self.face[forward], self.face[backward]])
        after = self.following[forward]
        before = self.preceding[backward]
        self._link(forward, added, after)
        self._link(before, added + 1, backward)
        self.start[backward] = None
        if end is not None:
            self.leaving[end] = added + 1
        return (added, backward) if half == forward else (backward, added)

    def _join(self, edge: int, first: int, second: int) -> None:
        """A new piece across a face, between the starts of two of its half-edges."""
        added = self._new_piece(edge, [self.start[first], self.start[second]], [self.face[first]] * 2)
        before_first = self.preceding[first]
        before_second = self.preceding[second]
        self._link(before_first, added, second)
        self._link(before_second, added + 1, first)
        self._new_face(added)

    def _shortest_route(self, u: int, v: int, edges: Pairs) -> tuple[int, list[int], int]:
        """A breadth-first search through the faces, never across an outer edge.

        Returns the face at u, the half-edges to cross in order, and the face at v.
        """
        sources = self._corners(u)
        targets = self._corners(v)
        entered_across: dict[int, int | None] = dict.fromkeys(sources)
        queue = deque(sources.values())
        while self.face[queue[0]] not in targets:
            for half in self._around_face(queue.popleft()):
                beyond = self.face[half ^ 1]
                if beyond not in entered_across and OUTER not in edges[self.edge_of[half // 2]]:
                    entered_across[beyond] = half
                    queue.append(half ^ 1)
        self.faces_searched += len(entered_across)

        last_face = face = self.face[queue[0]]
        crossed = []
        half = entered_across[face]
        while half is not None:
            crossed.append(half)
            face = self.face[half]
            half = entered_across[face]
        return face, crossed[::-1], last_face

    def insert(self, edge: int, edges: Pairs) -> None:
        """Add an edge, with the fewest crossings that the drawing allows."""
        u, v = edges[edge]
        first_face, crossed, last_face = self._shortest_route(u, v, edges)
        at_crossings = [corner for half in crossed for corner in self._split(half)]
        # A split may have replaced the half-edge that leaves an end, so the ends are looked up now.
        corners = [self._corners(u)[first_face], *at_crossings, self._corners(v)[last_face]]
        for first, second in zip(corners[::2], corners[1::2]):
            self._join(edge, first, second)


def _planar_subgraph(edges: Pairs) -> tuple[_Embedding, list[int]]:
    """Its embedding and its edges. Earlier edges are preferred."""
    import networkx

    def graph_of(indices: list[int]) -> networkx.Graph:
        return networkx.Graph([edges[index] for index in indices])

    # A forest with one further vertex is always planar, and with it any bar can be put back.
    forest = networkx.utils.UnionFind()
    chosen = []
    others = []
    for index, (u, v) in enumerate(edges):
        if OUTER in (u, v):
            chosen.append(index)
        elif forest[u] != forest[v]:
            chosen.append(index)
            forest.union(u, v)
        else:
            others.append(index)

    # Halving what doesn't fit finds what one test for each bar would, in far fewer tests.
    pending = [others]
    tested = 0
    while pending and tested < MOST_TESTED:
        batch = pending.pop()
        tested += len(chosen) + len(batch)
        if networkx.is_planar(graph_of(chosen + batch)):
            chosen += batch
        elif len(batch) > 1:
            middle = len(batch) // 2
            pending += [batch[middle:], batch[:middle]]
    _, embedding = networkx.check_planarity(graph_of(chosen))
    return cast(_Embedding, embedding), chosen


@lru_cache(maxsize=8)
def planarize(edges: Pairs) -> list[Piece]:
    """The pieces of all edges, with the faces beside each. A slider changes forces and not edges, so it is cached."""
    embedding, chosen = _planar_subgraph(edges)
    drawing = _HalfEdges(embedding, edges, chosen)
    for edge in sorted(set(range(len(edges))) - set(chosen)):
        drawing.insert(edge, edges)
        if len(drawing.edge_of) > MOST_PIECES or drawing.faces_searched > MOST_SEARCHED:
            text = "The force diagram would have too many crossings to read. Draw it for a coarser model."
            raise CEMError(text, code=Code.TOO_LARGE)
    return [
        Piece(edge, drawing.face[2 * piece], drawing.face[2 * piece + 1]) for piece, edge in enumerate(drawing.edge_of)
    ]
