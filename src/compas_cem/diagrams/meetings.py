"""Whether a node that lies on a line is meant to be joined to it.

It is, with three exceptions. Trails and deviation edges are often drawn schematically, so they stay as they are where
they are valid. A line along other lines that have other values is a member of its own. And a tie in a flat plan stays
straight, while the rest rises off it.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.diagrams.attributes import DEVIATION, TRAIL
from compas_cem.diagrams.junctions import HAIR, NEAR, Contact, Lines, contacts, crossing_points
from compas_cem.diagrams.pieces import agree, state_of
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.diagrams.trace import Trace
from compas_cem.diagrams.trails import TrailSearch, find_trails
from compas_cem.elements import Attributes
from compas_cem.geometry import XYZ, PointIndex
from compas_cem.keys import NodeKey

_DOWN = [0.0, 0.0, -1.0]
_SHARP = -0.5  # the cosine of the widest angle that is a sharp corner


class Meetings:
    """What is near what in a topology, which is not changed. Points and lines are counted as in ``lines``.

    Args:
        topology: Its edges, and the supports that are on its nodes.
        loads: A load on each node that has any.
        strays: The points of the supports and loads that are on no node, with the load if they have one.
        crossings: Whether lines that cross are to be joined.
        trace: Is told all that is read of the edges' values and of the loads.

    Attributes:
        keys: The key of each node. These are the first points; then come the strays, and then the crossings.
        first_crossing: The number of the first point that is a crossing.
        contacts: Each point that is on or near a line.
    """

    def __init__(
        self,
        topology: TopologyDiagram,
        loads: Mapping[NodeKey, XYZ],
        strays: Sequence[tuple[XYZ, XYZ | None]] = (),
        crossings: bool = False,
        trace: Trace | None = None,
    ) -> None:
        self.trace = trace or Trace()
        self.topology = topology
        self.keys = list(topology.node)
        self.rows = topology.edge_rows()
        self._loads = loads
        self._vectors = [*loads.values(), *(vector for _, vector in strays if vector)]
        self._joins_crossings = crossings

        xyz = np.vstack([topology.nodes_array("xyz"), np.reshape([point for point, _ in strays], (-1, 3))])
        self.first_crossing = len(xyz)
        self.lines = Lines(xyz, *topology.edge_ends(), topology.tolerance)
        if crossings:
            self.lines = Lines(self._with_crossings(xyz), self.lines.tails, self.lines.heads, topology.tolerance)
        self.contacts = contacts(self.lines)

    def _with_crossings(self, xyz: Floats) -> Floats:
        points = xyz.tolist()
        index: PointIndex[int] = PointIndex(self.lines.tolerance)
        for number, point in enumerate(points):
            index.add(number, point)
        for point in crossing_points(self.lines)[0].tolist():
            if index.nearest(point) is None:
                index.add(len(points), point)
                points.append(point)
        return np.array(points)

    # Points and lines

    def is_node(self, point: int) -> bool:
        return point < len(self.keys)

    def is_supported(self, point: int) -> bool:
        return self.is_node(point) and self.topology.is_node_support(self.keys[point])

    def is_loaded(self, point: int) -> bool:
        return self.is_node(point) and self.keys[point] in self._loads

    def is_idle(self, point: int) -> bool:
        """Whether it has neither a support nor a load."""
        return not self.is_supported(point) and not self.is_loaded(point)

    def is_loose_end(self, point: int) -> bool:
        """Whether it has one line and nothing else, so that this line can carry no force."""
        return len(self.lines_at[point]) == 1 and self.is_idle(point)

    def is_unbalanced(self, point: int) -> bool:
        """Whether a node has a load that is not along its one line, or no load on a sharp corner of two."""
        own = self.lines_at[point]
        if self.is_supported(point) or len(own) != (1 if self.is_loaded(point) else 2):
            return False
        first, *second = self._away_from(point, own)
        if second:
            return bool(first @ second[0] > _SHARP)
        return self.trace.ask(partial(_is_across, first), self._loads[self.keys[point]])

    def ends_of(self, line: int) -> tuple[int, int]:
        return int(self.lines.tails[line]), int(self.lines.heads[line])

    def distance(self, one: int, other: int) -> float:
        return math.dist(self.lines.xyz[one], self.lines.xyz[other])

    def degrees(self) -> Ints:
        """(n,) how many lines end at each point."""
        return np.bincount(np.append(self.lines.tails, self.lines.heads), minlength=len(self.lines.xyz))

    @cached_property
    def lines_at(self) -> list[list[int]]:
        """The lines that end at each point."""
        found: list[list[int]] = [[] for _ in self.lines.xyz]
        for line, ends in enumerate(zip(self.lines.tails.tolist(), self.lines.heads.tolist())):
            for end in ends:
                found[end].append(line)
        return found

    # Distances

    def end_within(self, contact: Contact, share: float) -> int | None:
        """The line's nearer end, if the point is within a share of the shortest line at either."""
        end = self.ends_of(contact.line)[contact.share > 0.5]
        size = min(self.lines.sizes[contact.point], self.lines.sizes[end])
        return end if self.distance(contact.point, end) < max(share * size, self.lines.tolerance) else None

    def is_on_line(self, contact: Contact) -> bool:
        """Whether the point is between the line's ends, and at most a hair off it."""
        size = min(self.lines.sizes[contact.point], self.lines.lengths[contact.line])
        return 0 < contact.share < 1 and contact.gap < max(HAIR * size, self.lines.tolerance)

    def _away_from(self, point: int, own: Sequence[int]) -> Floats:
        """(k, 3) the unit vector along each of k lines, from its end at a point."""
        lines, own = self.lines, list(own)
        vectors = (lines.xyz[lines.heads[own]] - lines.xyz[lines.tails[own]]) / lines.lengths[own][:, None]
        vectors[lines.heads[own] == point] *= -1
        return vectors

    def _across(self, point: int, line: int, own: Sequence[int]) -> Floats:
        """(k, 3) the part of each of those vectors that is square to another line."""
        vectors, (along,) = self._away_from(point, own), self._away_from(point, [line])
        return vectors - np.outer(vectors @ along, along)

    def stops_at(self, point: int, line: int) -> bool:
        """Whether all of a node's lines are on one side of a line, so that they end there and do not pass it."""
        across = self._across(point, line, self.lines_at[point])
        return bool((across @ across.sum(axis=0) > NEAR**2).all())

    # The rules

    def are_one(self, one: int, other: int) -> bool:
        """Whether two points that nearly coincide are meant as one node."""
        return not self.has_only_roles or any(self._needs_more(end) or self._is_free(end) for end in (one, other))

    def belongs_on(self, point: int, line: int, host: int | None = None) -> bool:
        """Whether a point is meant to split a line that it lies on. A point that is no node splits its ``host``."""
        own = self.lines_at[point] if host is None else [host, host]
        if host == line or (len(own) == 1 and self._hangs_loose(point)):
            return True
        is_along = norms(self._across(point, line, own)) < NEAR
        along = [other for other, is_so in zip(own, is_along) if is_so]
        if not all(self.trace.ask(agree, self.rows[line], self.rows[other]) for other in along):
            return False
        if self._joins_crossings:
            return True
        if self.has_only_roles:
            return self._needs_more(point) or self._needs_line(point, line)
        return len(own) == 1 or not self._is_tie(line, own)

    def _hangs_loose(self, point: int) -> bool:
        """Whether nothing holds a node that has one line. A trail holds its origin."""
        return not self.is_supported(point) and not (self.has_only_roles and self.keys[point] in self._on_trails)

    # Trails and deviation edges

    @cached_property
    def has_only_roles(self) -> bool:
        """Whether every edge is a trail edge or a deviation edge."""
        return all(row.get("type") in (TRAIL, DEVIATION) for row in self.rows)

    @cached_property
    def trails(self) -> TrailSearch:
        return find_trails(self.topology)

    @cached_property
    def _on_trails(self) -> set[NodeKey]:
        return {node for trail in self.trails.trails for node in trail}

    @cached_property
    def _free_nodes(self) -> set[NodeKey]:
        return set(self.trails.free_nodes)

    def _is_free(self, point: int) -> bool:
        return self.keys[point] in self._free_nodes

    def _needs_more(self, point: int) -> bool:
        """Whether it is no node yet, is on a trail that breaks a rule, or is an end that could carry nothing."""
        if not self.is_node(point) or self.is_loose_end(point):
            return True
        return self.keys[point] not in self._on_trails and not self._is_free(point)

    def _needs_line(self, point: int, line: int) -> bool:
        """Whether a line would give a node a trail in place of an auxiliary one, or the edges to balance two others."""
        is_corner = len(self.lines_at[point]) == 2 and self.is_idle(point)
        return self._is_free(point) and (self.rows[line]["type"] == TRAIL or is_corner) and self.stops_at(point, line)

    # Ties

    def _is_tie(self, line: int, others: Sequence[int]) -> bool:
        """Whether a line in a plan holds a roller, or pulls where some others don't, or pushes where they pull."""
        ends = self.ends_of(line)
        has_roller = any(self.topology.free_directions(self.keys[end]) for end in ends)
        acts_as_tie = partial(_acts_as_tie, has_roller and all(map(self.is_supported, ends)))
        return self.trace.ask(acts_as_tie, *(self.rows[each] for each in (line, *others))) and self._is_plan

    @cached_property
    def _is_plan(self) -> bool:
        """Whether the drawing is flat or straight, and its loads, or else its weight, lead out of that."""
        xyz = self.lines.xyz[: len(self.keys)]
        offsets = xyz - xyz.mean(axis=0)
        axes = np.linalg.eigh(offsets.T @ offsets)[1]
        extents = np.ptp(offsets @ axes, axis=0)
        normals = axes[:, extents < HAIR * extents.max()]
        return self.trace.ask(partial(_lead_along, normals), *self._vectors)


def _is_across(direction: Floats, load: XYZ) -> bool:
    return math.hypot(*np.cross(direction, load)) > NEAR * math.hypot(*load)


def _acts_as_tie(is_at_roller: bool, line: Attributes, *others: Attributes) -> bool:
    state, states = state_of(line), set(map(state_of, others))
    differs = (state > 0 and 1 not in states) or (state < 0 and states == {1})
    return differs or (is_at_roller and state >= 0 and 1 not in states)


def _lead_along(normals: Floats, *vectors: XYZ) -> bool:
    """Whether any load, or else the weight, has a part along some (3, k) directions."""
    loads = np.array(vectors or [_DOWN])
    return bool((norms(loads @ normals) > NEAR * norms(loads)).any())
