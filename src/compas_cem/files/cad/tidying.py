"""Which of a drawing's marks count: each once, however it was drawn, and only what hangs together."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from compas_cem.diagrams.junctions import touching_groups
from compas_cem.files.cad.entities import Entity
from compas_cem.files.cad.layers import meaning_of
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


def holds_node(mark: Mark) -> bool:
    """Whether it may be a support of any kind."""
    return "support" in mark.values or "roller" in mark.values


def _of_layer(curve: Mark) -> dict[str, str]:
    return meaning_of(curve.source).on_curve({})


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
        """The curves, marked by their layer or plain, that are connected to no support, load or user text.

        There are none if no curve is so connected: then nothing tells the structure from the rest. A curve with a role
        or a state is one only with its whole layer; among others, it is a fault for the builder to name.
        """
        everything = [*marks, *plain]
        anchors = [mark.is_point or (mark.values not in (PLAIN, _of_layer(mark))) for mark in everything]
        if not any(anchors):
            anchors = [mark.values != PLAIN for mark in everything]
        if not any(anchors):
            return []
        groups = self._groups(mark.points for mark in everything)
        anchored = {group for group, is_anchor in zip(groups, anchors) if is_anchor}
        in_use = {mark.source for mark, group in zip(everything, groups) if group in anchored and not mark.is_point}
        apart = [mark for mark, group in zip(everything, groups) if group not in anchored]
        return [mark for mark in apart if in_use and (mark.values == PLAIN or mark.source not in in_use)]

    def passing(self, plain: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The plain layers whose lines all pass through the model and end in the open, as axes and ground lines do."""
        layers: dict[str, list[Mark]] = defaultdict(list)
        for curve in plain:
            layers[curve.source].append(curve)
        if self._crossings or not marks or len(layers) < 2:
            return []
        uses = Counter(self._node_at(point) for mark in (*marks, *plain) for point in mark.points)
        found: list[Mark] = []
        for layer, curves in layers.items():
            ends = [point for curve in curves for point in curve.points]
            if len(ends) == 2 * len(curves) and all(uses[self._node_at(end)] == 1 for end in ends):
                others = [mark.points for mark in (*marks, *plain) if mark.source != layer]
                groups = self._groups([*others, *([end] for end in ends)])
                if set(groups[: len(others)]).isdisjoint(groups[len(others) :]):
                    found += curves
        return found if len(found) < len(plain) else []

    def bridging(self, plain: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The plain curves that lead from one marked place to another, and not only between supports.

        They may do so through other plain curves. One that only passes through, as an axis does, is not among them.
        """
        if not plain or not marks:
            return []
        marked = {self._node_at(point): point for mark in marks for point in mark.points}
        supported = self._nodes_of(filter(holds_node, marks))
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

    def on_nodes(self, entities: list[Entity], marks: list[Mark]) -> list[Entity]:
        """The points, or the curves with a corner, that are on a corner of the marks' bars."""
        nodes = self._nodes_of(filter(describes_bars, marks)) if entities else set()
        return [entity for entity in entities if not nodes.isdisjoint(map(self._index.nearest, entity.points))]

    def beyond(self, plain: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The plain curves that do not only repeat marked bars."""

        def sides(mark: Mark) -> set[frozenset[int]]:
            return {frozenset(map(self._node_at, ends)) for ends in mark.segments}

        marked = {side for mark in marks if plain and describes_bars(mark) for side in sides(mark)}
        return [curve for curve in plain if not marked or not sides(curve) <= marked]

    def free_ends(self, curves: list[Mark]) -> list[XYZ]:
        """The points at which one segment of some curves ends, and no other."""
        ends = [end for curve in curves for segment in curve.segments for end in segment]
        uses = Counter(map(self._node_at, ends))
        return [end for end in ends if uses[self._node_at(end)] == 1]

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
