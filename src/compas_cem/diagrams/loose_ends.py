"""Notes on what has not been joined: narrow misses, loose ends and detached pieces."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Ints
from compas_cem.codes import Code
from compas_cem.diagrams.junctions import NEAR, contacts
from compas_cem.diagrams.meetings import Meetings
from compas_cem.diagrams.proximity import groups_of, projections
from compas_cem.keys import EdgeKey
from compas_cem.notes import REMARK, WARNING, Note, coordinates, count, some

_WIDE = 0.05  # as NEAR, for a node that cannot be in equilibrium without a further line


def notes_on_unjoined(meetings: Meetings) -> list[Note]:
    """All that the user should know about the meetings in a topology whose joints are made."""
    misses = _near_misses(meetings)
    notes = _note_on_misses(meetings, misses) + _note_on_passing(meetings)
    # The rules on trails find what hangs loose among those, and anchors are only added later.
    if meetings.has_only_roles:
        return notes
    lines = meetings.lines
    pieces = groups_of(len(lines.xyz), lines.tails, lines.heads)
    is_supported = np.array([meetings.topology.is_node_support(key) for key in meetings.keys])
    held = np.unique(pieces[is_supported] if is_supported.any() else [np.bincount(pieces).argmax()])
    is_held = np.isin(pieces, held)
    if is_supported.any():  # Otherwise the supports are yet to come, and every foot is loose.
        ends = np.flatnonzero((meetings.degrees() == 1) & is_held).tolist()
        named = {point for pair in misses for point in pair}
        notes += _note_on_loose_ends(meetings, [end for end in ends if meetings.is_idle(end) and end not in named])
    notes += _note_on_detached(meetings, np.flatnonzero(~is_held[lines.tails]), pieces)
    if len(held) > 1 and not notes:
        text = (
            f"The structure is in {len(held)} separate pieces, each on its own supports. "
            "Lines that only cross are not joined, unless you ask for crossings."
        )
        notes.append(Note(text, REMARK, lines.xyz[held].tolist(), code=Code.LINES_JOINED))
    return notes


def _edge(meetings: Meetings, line: int) -> EdgeKey:
    tail, head = meetings.ends_of(line)
    return meetings.keys[tail], meetings.keys[head]


def _near_misses(meetings: Meetings) -> dict[tuple[int, ...], tuple[float, int | None]]:
    """The gap between two nodes; or under one node, the gap to a line and that line."""
    near = [(contact, NEAR) for contact in meetings.contacts]
    if not meetings.has_only_roles:
        few = np.flatnonzero(meetings.degrees() <= 2).tolist()
        unbalanced = np.array(list(filter(meetings.is_unbalanced, few)), int)
        near += [(contact, _WIDE) for contact in contacts(meetings.lines, _WIDE, unbalanced)]
    misses: dict[tuple[int, ...], tuple[float, int | None]] = {}
    for contact, share in near:
        point, line = contact.point, contact.line
        end = meetings.end_within(contact, share)
        if end is not None:
            if meetings.are_one(point, end) and not (meetings.is_supported(point) and meetings.is_supported(end)):
                misses[min(point, end), max(point, end)] = meetings.distance(point, end), None
        elif not meetings.is_on_line(contact) and meetings.stops_at(point, line) and meetings.belongs_on(point, line):
            misses[(point,)] = contact.gap, line
    return misses


def _note_on_misses(meetings: Meetings, misses: dict[tuple[int, ...], tuple[float, int | None]]) -> list[Note]:
    topology = meetings.topology

    def describe(points: tuple[int, ...]) -> str:
        gap, line = misses[points]
        node, *other = (topology.describe_node(meetings.keys[point]) for point in points)
        return (
            f"{node} misses {other[0] if line is None else topology.describe_edge(_edge(meetings, line))} by {gap:.3g}"
        )

    if not misses:
        return []
    text = f"Not joined: {some(list(misses), describe)}. Snap them together, or draw them further apart."
    nodes = [meetings.keys[point] for points in misses for point in points]
    edges = [_edge(meetings, line) for _, line in misses.values() if line is not None]
    return [topology.note(text, nodes, edges, WARNING, Code.NEAR_MISS)]


def _note_on_passing(meetings: Meetings) -> list[Note]:
    passing = [contact for contact in meetings.contacts if meetings.is_on_line(contact)]
    if not passing:
        return []
    nodes = list(dict.fromkeys(meetings.keys[contact.point] for contact in passing))
    edges = list(dict.fromkeys(_edge(meetings, contact.line) for contact in passing))
    reason = "the trails need no joint there" if meetings.has_only_roles else "it is a tie, or a member of its own"
    text = f"Not joined, as {reason}: {{edges}} passes {{nodes}}. To join them, draw it in pieces."
    return [meetings.topology.note(text, nodes, edges, REMARK, Code.LINES_JOINED)]


def _note_on_loose_ends(meetings: Meetings, ends: list[int]) -> list[Note]:
    lines, topology = meetings.lines, meetings.topology

    def describe(end: int) -> str:
        gaps = projections(lines.xyz[end][None], lines.xyz[lines.tails], lines.xyz[lines.heads])[1]
        gaps[meetings.lines_at[end]] = np.inf
        nearest = f", {gaps.min():.3g} from the nearest line" if gaps.min() < lines.sizes[end] / 2 else ""
        return topology.describe_node(meetings.keys[end]) + nearest

    if not ends:
        return []
    text = (
        f"{count(len(ends), 'loose end')}, with no other line, no support and no load: {some(ends, describe)}. "
        "Join or trim each line, or give its end a support."
    )
    edges = [_edge(meetings, meetings.lines_at[end][0]) for end in ends]
    return [topology.note(text, [meetings.keys[end] for end in ends], edges, WARNING, Code.LOOSE_END)]


def _note_on_detached(meetings: Meetings, detached: Ints, pieces: Ints) -> list[Note]:
    """``detached`` has lines, and ``pieces`` (n,) the first node of the piece that each node is in."""
    if not len(detached):
        return []
    firsts, sizes = np.unique(pieces[meetings.lines.tails[detached]], return_counts=True)
    listed = some(
        list(zip(sizes.tolist(), firsts)),
        lambda piece: f"{count(piece[0], 'line')} from {coordinates(meetings.lines.xyz[piece[1]])}",
    )
    text = (
        f"{count(len(firsts), 'detached piece')}, with no support and no joint with the rest: {listed}. "
        "Join, support or delete each. Lines that only cross are not joined, unless you ask for crossings."
    )
    edges = [_edge(meetings, line) for line in detached.tolist()]
    return [meetings.topology.note(text, edges=edges, level=WARNING, code=Code.DETACHED_PIECE)]
