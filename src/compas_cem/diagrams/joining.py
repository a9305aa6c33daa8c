"""Closes the gaps in a topology that is being built, and splits edges where ends, loads and supports are on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from compas_cem.codes import Code
from compas_cem.diagrams.graph import check_size
from compas_cem.diagrams.junctions import HAIR, NEAR, Contact
from compas_cem.diagrams.meetings import Meetings
from compas_cem.diagrams.pieces import agree, pieces_of, says_more
from compas_cem.diagrams.proximity import projections
from compas_cem.elements import Attributes, Edge
from compas_cem.geometry import XYZ, PointIndex, as_point
from compas_cem.keys import EdgeKey, NodeKey, NodePick, is_key
from compas_cem.notes import REMARK, Faults, Note, coordinates, count, some
from compas_cem.surfaces import Face, sides_of

_ROUNDING = 1e-9  # of a line's length
_ROOM = 1.01  # between the widest gap and the tolerance that spans it
_MOST_TOLERANCE = 0.25  # of the shortest edge


class Joiner:
    """Plans the joints among some meetings; ``apply`` then makes them in the topology."""

    def __init__(self, meetings: Meetings) -> None:
        self._meetings = meetings
        self._topology = meetings.topology
        self._keys = dict(enumerate(meetings.keys))  # of each point that is a node, or has become one
        self._merged: dict[int, int] = {}  # the point in whose favour another goes
        self._stops: dict[int, list[int]] = {}  # the points that split a line, in order from its tail
        self._plan()

    @property
    def has_work(self) -> bool:
        return bool(self._merged or self._stops)

    # What has become of things, once the joints are made

    def pick(self, drawn: NodePick) -> NodePick:
        """The node that a key or a drawn point has become. Anything else comes back as it is."""
        point = self._numbers.get(int(drawn)) if is_key(drawn) else self._drawn_points.nearest(as_point(drawn))
        return drawn if point is None else self._keys.get(self._survivor(point), drawn)

    def mesh(self, vertices: Sequence[NodePick], faces: Sequence[Face]) -> tuple[list[NodePick], list[Face]]:
        """A mesh on the nodes as they are now. A face whose side was split has a corner there."""
        picks = list(map(self.pick, vertices))
        keys = [pick if is_key(pick) else None for pick in picks]
        joined: list[Face] = []
        for face in faces:
            corners = []
            for corner, following in sides_of(face):
                between = self._between.get((keys[corner], keys[following]), [])
                corners += [corner, *range(len(picks), len(picks) + len(between))]
                picks += between
            joined.append(corners)
        return picks, joined

    @cached_property
    def _numbers(self) -> dict[NodeKey, int]:
        return {key: point for point, key in enumerate(self._meetings.keys)}

    @cached_property
    def _drawn_points(self) -> PointIndex[int]:
        index: PointIndex[int] = PointIndex(self._meetings.lines.tolerance)
        for point, xyz in enumerate(self._meetings.lines.xyz.tolist()):
            index.add(point, xyz)
        return index

    @cached_property
    def _between(self) -> dict[tuple[NodeKey | None, NodeKey | None], list[NodeKey]]:
        """The nodes on each line that was split, under its ends in both orders."""
        chains = [[self._keys[point] for point in self._chain(line)] for line in self._stops]
        return {(keys[0], keys[-1]): keys[1:-1] for chain in chains for keys in (chain, chain[::-1])}

    # Planning

    def _plan(self) -> None:
        meetings = self._meetings
        hosts: dict[int, int] = {}  # the shortest line that a load, a support or a crossing is on
        on_lines: list[Contact] = []
        for contact in sorted(meetings.contacts, key=lambda each: meetings.lines.lengths[each.line]):
            point, line = contact.point, contact.line
            end = meetings.end_within(contact, HAIR)
            if end is not None:
                self._merge(point, end)
            elif meetings.is_on_line(contact):
                host = None if meetings.is_node(point) else hosts.setdefault(point, line)
                if meetings.belongs_on(point, line, host):
                    on_lines.append(contact)
        on_lines += self._catch_loose_ends({contact.point for contact in on_lines})
        for contact in sorted(on_lines, key=lambda each: each.share):
            self._stops.setdefault(contact.line, []).append(contact.point)
        for line in self._stops:
            self._merge_slivers(line)
        self._stops = {line: stops for line in self._stops if (stops := self._chain(line)[1:-1])}

    def _catch_loose_ends(self, on_lines: set[int]) -> list[Contact]:
        """An end that could carry nothing where it is may cross a wider gap. Returns those that go onto lines."""
        meetings = self._meetings
        settled = {*on_lines, *self._merged, *self._merged.values()}
        caught = []
        for contact in sorted(meetings.contacts, key=lambda each: each.gap):
            if contact.point in settled or not meetings.is_loose_end(contact.point):
                continue
            settled.add(contact.point)
            end = meetings.end_within(contact, NEAR)
            if end is not None:
                self._merge(contact.point, end)
                settled.add(end)
            elif 0 < contact.share < 1:
                caught.append(contact)
        return caught

    def _survivor(self, point: int) -> int:
        while point in self._merged:
            point = self._merged[point]
        return point

    def _merge(self, one: int, other: int) -> None:
        """The point that more was drawn to stays where it is."""
        meetings = self._meetings

        def weight(point: int) -> tuple[bool, bool, int, int]:
            return meetings.is_supported(point), meetings.is_loaded(point), len(meetings.lines_at[point]), -point

        goes, stays = sorted((self._survivor(one), self._survivor(other)), key=weight)
        if goes != stays and meetings.are_one(one, other):
            self._merged[goes] = stays

    def _chain(self, line: int) -> list[int]:
        """The points that a line runs through, each once."""
        tail, head = map(self._survivor, self._meetings.ends_of(line))
        stops = dict.fromkeys(map(self._survivor, self._stops.get(line, ())))
        return [tail, *(point for point in stops if point not in (tail, head)), head]

    def _merge_slivers(self, line: int) -> None:
        """Points that are on one line and nearly in one place were aimed at the same node."""
        chain, sizes = self._chain(line), self._meetings.lines.sizes
        lengths = list(map(self._meetings.distance, chain, chain[1:]))
        longest = max(lengths)
        for one, other, length in zip(chain, chain[1:], lengths):
            if length < max(NEAR * min(longest, sizes[one], sizes[other]), self._topology.tolerance):
                self._merge(one, other)

    # Changing the topology

    def apply(self, faults: Faults) -> None:
        """Make the joints, and add remarks on them. Overlaps that contradict each other are reported to ``faults``."""
        meetings, topology = self._meetings, self._topology
        check_size(0, len(meetings.rows) + sum(map(len, self._stops.values())))
        xyz: list[XYZ] = meetings.lines.xyz.tolist()
        for point, place in self._places_on_lines().items():
            xyz[point] = place
            if meetings.is_node(point):
                topology.update_node_xyz(self._keys[point], place)
            else:
                self._keys[point] = topology.add_node(attr_dict=dict(zip("xyz", place)))

        changed = {*self._stops, *(line for point in self._merged for line in meetings.lines_at[point])}
        for line in changed:
            topology.delete_edge([self._keys[end] for end in meetings.ends_of(line)])
        for point in filter(meetings.is_node, self._merged):
            topology.delete_node(self._keys[point])
        doubled = self._add_pieces(sorted(changed, key=lambda line: (meetings.lines.lengths[line], line)), xyz, faults)

        self._note_gaps(xyz)
        self._note_joints()
        if doubled:
            text = "Lines overlap along {edges}. They count as one member there."
            topology.notes.append(topology.note(text, edges=doubled, level=REMARK, code=Code.LINES_JOINED))

    def _places_on_lines(self) -> dict[int, XYZ]:
        """Where each point goes that splits a line: onto it, so that it stays straight. A support stays as drawn."""
        meetings, xyz = self._meetings, self._meetings.lines.xyz
        rows = [
            (point, *map(self._survivor, meetings.ends_of(line)))
            for line, stops in self._stops.items()
            for point in stops
        ]
        points, tails, heads = np.array(rows, int).reshape(-1, 3).T
        shares, gaps = projections(xyz[points], xyz[tails], xyz[heads])
        nearest = xyz[tails] + shares[:, None] * (xyz[heads] - xyz[tails])
        places: dict[int, XYZ] = {}
        for (point, tail, head), gap, place in zip(rows, gaps.tolist(), nearest.tolist()):
            stays = point in places or gap < _ROUNDING * meetings.distance(tail, head) or meetings.is_supported(point)
            places[point] = xyz[point].tolist() if stays else place
        return dict(sorted(places.items()))

    def _add_pieces(self, lines: list[int], xyz: list[XYZ], faults: Faults) -> list[EdgeKey]:
        """Add the pieces of some lines. Returns those that were there already."""
        topology, ask = self._topology, self._meetings.trace.ask
        wholes: dict[EdgeKey, Attributes] = {}  # the values of the line that each piece is from
        doubled: list[EdgeKey] = []
        contradicting: list[EdgeKey] = []
        for line in lines:
            chain, whole = self._chain(line), self._meetings.rows[line]
            if chain[0] == chain[-1]:
                continue
            keys = [self._keys[point] for point in chain]
            for u, v, piece in zip(keys, keys[1:], pieces_of(whole, [xyz[point] for point in chain])):
                if topology.has_edge((u, v)):
                    u, v = topology.find_edge((u, v))
                    earlier = wholes.get((u, v), topology.edge[u][v])
                    (doubled if ask(agree, whole, earlier) else contradicting).append((u, v))
                    if not ask(says_more, whole, earlier):
                        continue
                    topology.delete_edge((u, v))
                wholes[topology.add_edge(Edge(u, v, piece))] = whole
        if contradicting:
            text = "Lines with different values overlap along {edges}. Delete or shorten one of them."
            faults.notes.append(topology.note(text, edges=contradicting, code=Code.BAD_EDGE))
        return list(dict.fromkeys(doubled))

    # What the user is told

    def _note_gaps(self, xyz: list[XYZ]) -> None:
        meetings, topology = self._meetings, self._topology
        moved = {*self._merged, *(point for stops in self._stops.values() for point in stops)}
        moves = [
            (math.dist(meetings.lines.xyz[point], xyz[self._survivor(point)]), xyz[self._survivor(point)])
            for point in moved
            if point < meetings.first_crossing
        ]
        gaps = sorted((move for move in moves if move[0] >= topology.tolerance), reverse=True)
        if not gaps:
            return
        listed = some(gaps, lambda gap: f"{gap[0]:.3g} at {coordinates(gap[1])}")
        text = f"Closed {count(len(gaps), 'gap')} by which an end, a load or a support missed its place: {listed}."
        topology.notes.append(Note(text, REMARK, [place for _, place in gaps], code=Code.GAP_CLOSED))
        # So that constraints still pick a node by any of the points that it was drawn as
        shortest = min(math.dist(topology.node_xyz(u), topology.node_xyz(v)) for u, v in topology.edge_keys())
        topology.tolerance = max(topology.tolerance, min(_ROOM * gaps[0][0], _MOST_TOLERANCE * shortest))

    def _note_joints(self) -> None:
        if not self._stops:
            return
        topology = self._topology
        nodes = [self._keys[point] for point in sorted({point for stops in self._stops.values() for point in stops})]
        text = f"Split {count(len(self._stops), 'line')} where an end, a load or a support lies on it"
        text += ", or a line crosses it" if len(self._meetings.lines.xyz) > self._meetings.first_crossing else ""
        topology.notes.append(topology.note(text + ": at {nodes}.", nodes, level=REMARK, code=Code.LINES_JOINED))
