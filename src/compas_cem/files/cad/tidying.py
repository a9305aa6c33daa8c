"""Which of a drawing's marks count: each once, however it was drawn, and only what hangs together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from compas_cem.geometry import XYZ, PointIndex
from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO, OF_EDGES

PLAIN = {"role": AUTO}  # the values of a curve that nothing is said of
_OF_BARS = {*OF_EDGES, "state"}
_SORTING_DECIMALS = 6


def describes_bars(mark: Mark) -> bool:
    """Whether it has any of the values that make bars of a curve."""
    return not _OF_BARS.isdisjoint(mark.values)


class _Identity(NamedTuple):
    """What two marks share if they are duplicates."""

    nodes: tuple[int, ...]  # the same from either end
    values: str


class Tidier:
    """Compares marks by their nodes: points within the tolerance of each other are one.

    Attributes:
        dropped: How many of each kind the last ``tidied`` left out.
        doubled_loads: Where that found the same load twice.
    """

    def __init__(self, tolerance: float) -> None:
        self._index: PointIndex[int] = PointIndex(tolerance)
        self._node_count = 0
        self.dropped: Counter[str] = Counter()
        self.doubled_loads: list[XYZ] = []

    def _node_at(self, point: Sequence[float]) -> int:
        node = self._index.nearest(point)
        if node is None:
            node = self._node_count
            self._node_count += 1
            self._index.add(node, point)
        return node

    def _nodes_of(self, marks: Iterable[Mark]) -> set[int]:
        return {self._node_at(point) for mark in marks for point in mark.points}

    def _starting_at(self, nodes: set[int], curves: list[Mark]) -> list[Mark]:
        return [curve for curve in curves if self._node_at(curve.points[0]) in nodes]

    def joined(self, plain: list[Mark], marks: list[Mark]) -> tuple[list[Mark], list[Mark]]:
        """Which plain curves are connected to what is marked, themselves or through other plain curves.

        Returns:
            Those that touch a marked node, or all if nothing is marked. And those that bridge: they lead from one
            marked node to another, and not only between supports.
        """
        graph = nx.Graph()
        for curve in plain:
            nx.add_path(graph, map(self._node_at, curve.points))
        marked = self._nodes_of(marks)
        supported = self._nodes_of(mark for mark in marks if "support" in mark.values or "roller" in mark.values)
        touching: set[int] = set()
        bridging: set[int] = set()
        for component in nx.connected_components(graph):
            contacts = component & marked
            if contacts or not marks:
                touching |= component
            if len(contacts) > 1 and not contacts <= supported:
                bridging |= component
        return self._starting_at(touching, plain), self._starting_at(bridging, plain)

    def tidied(self, marks: Iterable[Mark]) -> list[Mark]:
        """Each bar by itself and once, in an order that depends on the geometry alone."""
        self.dropped = Counter()
        self.doubled_loads = []
        unique = self._without_duplicates(piece for mark in marks for piece in _pieces(mark))

        # A plain line that lies on a marked one is a duplicate too.
        described = {key.nodes for key, mark in unique.items() if describes_bars(mark) and mark.values != PLAIN}
        kept = []
        for key, mark in unique.items():
            if mark.values == PLAIN and key.nodes in described:
                self.dropped["duplicate line"] += 1
            else:
                kept.append(mark)
        return sorted(kept, key=_rounded_coordinates)

    def _without_duplicates(self, marks: Iterable[Mark]) -> dict[_Identity, Mark]:
        unique: dict[_Identity, Mark] = {}
        for mark in marks:
            nodes = tuple(map(self._node_at, mark.points))
            key = _Identity(min(nodes, nodes[::-1]), str(sorted(mark.values.items())).lower())
            if len(nodes) == 2 and nodes[0] == nodes[1]:
                self.dropped["line of no length"] += 1
            elif key not in unique:
                unique[key] = mark
            elif mark.values.keys() != {"version"}:  # That is only what is left of a curve whose bars were counted.
                self.dropped["duplicate line" if mark.segments else "duplicate point"] += 1
                if "load" in mark.values:
                    self.doubled_loads += mark.points
        return unique


def _pieces(mark: Mark) -> list[Mark]:
    """A mark for each of a curve's bars, and one for the whole curve with its other values."""
    of_bars = {name: value for name, value in mark.values.items() if name in _OF_BARS and not mark.is_point}
    others = {name: value for name, value in mark.values.items() if name not in of_bars}
    pieces = [Mark(sorted(ends), of_bars) for ends in mark.segments] if of_bars else []
    if others:
        pieces.append(mark._replace(values=others))
    return pieces


def _rounded_coordinates(mark: Mark) -> list[float]:
    return [round(value, _SORTING_DECIMALS) for point in mark.points for value in point]
