"""Which of a drawing's marks count: each once, however it was drawn, and only what hangs together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import networkx as nx

from compas_cem.geometry import XYZ, PointIndex
from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO

OF_BARS = {"role", "length", "force", "state"}
PLAIN = {"role": AUTO}


class Tidier:
    def __init__(self, tolerance: float) -> None:
        self._index, self._nodes = PointIndex(tolerance), 0
        self.dropped: Counter[str] = Counter()
        self.doubled_loads: list[XYZ] = []

    def _node(self, point: Sequence[float]) -> int:
        if (node := self._index.nearest(point)) is None:
            node, self._nodes = self._nodes, self._nodes + 1
            self._index.add(node, point)
        return node

    def _nodes_of(self, marks: Iterable[Mark]) -> set[int]:
        return {self._node(point) for mark in marks for point in mark.points}

    def joined(self, plain: list[Mark], marks: list[Mark]) -> tuple[list[Mark], list[Mark]]:
        """The plain curves that touch something marked, and those that also lead from one such node to another."""
        graph: Any = nx.Graph()
        for mark in plain:
            nx.add_path(graph, map(self._node, mark.points))
        marked, held = self._nodes_of(marks), self._nodes_of(mark for mark in marks if "support" in mark.values)
        touching, bridging = set(), set()
        for part in nx.connected_components(graph):
            touching |= part if part & marked or not marks else set()
            bridging |= part if len(part & marked) > 1 and part & marked - held else set()
        first, second = (
            [mark for mark in plain if self._node(mark.points[0]) in nodes] for nodes in (touching, bridging)
        )
        return first, second

    def tidied(self, marks: Iterable[Mark]) -> list[Mark]:
        """Each bar by itself, in an order that depends on the geometry alone."""
        unique: dict[Any, Mark] = {}
        self.dropped, self.doubled_loads = Counter(), []
        for piece in (piece for mark in marks for piece in _pieces(mark)):
            nodes = tuple(map(self._node, piece.points))
            key = min(nodes, nodes[::-1]), str(sorted(piece.values.items())).lower()
            if len(nodes) == 2 and nodes[0] == nodes[1]:
                self.dropped["line of no length"] += 1
            elif unique.setdefault(key, piece) is not piece and piece.values.keys() != {"version"}:
                self.dropped["duplicate " + ("line" if piece.segments else "point")] += 1
                self.doubled_loads += piece.points if "load" in piece.values else []
        decided = {
            nodes for (nodes, _), mark in unique.items() if mark.values.keys() & OF_BARS and mark.values != PLAIN
        }
        kept = [mark for (nodes, _), mark in unique.items() if mark.values != PLAIN or nodes not in decided]
        self.dropped.update(["duplicate line"] * (len(unique) - len(kept)))
        return sorted(kept, key=lambda mark: [round(value, 6) for point in mark.points for value in point])


def _pieces(mark: Mark) -> list[Mark]:
    of_bar = {name: value for name, value in mark.values.items() if name in OF_BARS and mark.segments}
    rest = {name: value for name, value in mark.values.items() if name not in of_bar}
    return [Mark(sorted(ends), of_bar) for ends in mark.segments if of_bar] + [mark._replace(values=rest)] * bool(rest)
