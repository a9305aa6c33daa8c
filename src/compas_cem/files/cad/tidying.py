"""Which of a drawing's marks count: each once, however it was drawn, and only what hangs together."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from compas_cem.diagrams.junctions import touching_groups
from compas_cem.files.cad.entities import Entity
from compas_cem.geometry import XYZ, PointIndex
from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO, OF_EDGES

PLAIN = {"role": AUTO}  # the values of a curve that nothing is said of
_OF_BARS = {*OF_EDGES, "state"}
_SORTING_DECIMALS = 6
_SAME_CONTACT = 0.1  # of a curve's shortest segment: the two sides of a narrow gap are one contact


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

    def __init__(self, tolerance: float, crossings: bool = False) -> None:
        self._tolerance, self._crossings = tolerance, crossings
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

    def _groups(self, shapes: Iterable[Sequence[XYZ]]) -> list[int]:
        return touching_groups(shapes, self._tolerance, self._crossings)

    def detached(self, marks: list[Mark], plain: list[Mark]) -> list[Mark]:
        """The curves of open role, marked or plain, that are connected to no support, load or value.

        There are none if no curve is so connected: then nothing tells the structure from the rest.
        """
        everything = [*marks, *plain]
        if all(mark.values == PLAIN for mark in everything):
            return []
        pairs = list(zip(everything, self._groups(mark.points for mark in everything)))
        anchored = {group for mark, group in pairs if mark.values != PLAIN}
        if not any(group in anchored and not mark.is_point for mark, group in pairs):
            return []
        return [mark for mark, group in pairs if group not in anchored]

    def bridging(self, plain: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The plain curves that lead from one marked place to another, and not only between supports.

        They may do so through other plain curves. One that only passes through, as an axis does, is not among them.
        """
        if not plain or not marks:
            return []
        marked = {self._node_at(point): point for mark in marks for point in mark.points}
        supported = self._nodes_of(mark for mark in marks if "support" in mark.values or "roller" in mark.values)
        corners = {self._node_at(point): point for curve in plain for point in curve.points}
        others = {node: point for node, point in corners.items() if node not in marked}

        # Marked corners that are on plain curves, and plain corners that are on marked curves
        groups = self._groups([*(curve.points for curve in plain), *([point] for point in marked.values())])
        contacts: dict[int, dict[int, XYZ]] = defaultdict(dict)
        for (node, point), group in zip(marked.items(), groups[len(plain) :]):
            contacts[group][node] = point
        around = self._groups([*(mark.points for mark in marks), *([point] for point in others.values())])
        of_marks = set(around[: len(marks)])
        landed = {node for node, group in zip(others, around[len(marks) :]) if group in of_marks}

        pieces: dict[int, list[Mark]] = defaultdict(list)
        for curve, group in zip(plain, groups):
            pieces[group].append(curve)
        found: list[Mark] = []
        for group, curves in pieces.items():
            own, places = self._nodes_of(curves), contacts[group]
            reach = _SAME_CONTACT * min(math.dist(*ends) for curve in curves for ends in curve.segments)
            for node in own & landed:
                if all(math.dist(corners[node], point) > reach for point in places.values()):
                    places[node] = corners[node]
            ends_on_marks = not own.isdisjoint(marked) or not own.isdisjoint(landed)
            if ends_on_marks and len(places) > 1 and not places.keys() <= supported:
                found += curves
        return found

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

    def on_model(self, meshes: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The meshes that have a face on the marks' bars, and those with values, which must have; each once."""
        nodes = self._nodes_of(filter(describes_bars, marks)) if meshes else set()
        unique: dict[tuple[frozenset[frozenset[int]], str], Mark] = {}
        for mesh in meshes:
            corners = list(map(self._node_at, mesh.points))
            faces = frozenset(frozenset(corners[index] for index in face) for face in mesh.faces)
            key = faces, str(sorted(mesh.values.items())).lower()
            if key in unique and mesh.values:
                self.doubled_loads.append(mesh.points[0])
            elif mesh.values or any(face <= nodes for face in faces):
                unique.setdefault(key, mesh)
        return list(unique.values())

    def on_nodes(self, points: list[Entity], marks: list[Mark]) -> list[Entity]:
        """The points that are on a corner of the marks' bars."""
        nodes = self._nodes_of(filter(describes_bars, marks)) if points else set()
        return [entity for entity in points if self._index.nearest(entity.points[0]) in nodes]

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
