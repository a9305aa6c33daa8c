"""How constraints and parameters name a node or an edge: by key, or by geometry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Union

from compas_cem.diagrams import Diagram
from compas_cem.geometry import as_point, as_polyline
from compas_cem.keys import EdgeKey, Key, NodeKey, is_key
from compas_cem.notes import CEMError, some

NODE, EDGE = "node", "edge"

# A tuple for each member, so that a group of two nodes is not taken for an edge
GroupKey = tuple[tuple[int, ...], ...]
# What a constraint or a parameter is on, once that is looked up in a topology
FoundKey = Union[Key, GroupKey]
# A pick in plain numbers. Whether that is a key, a point, a line or a list of them depends on what the user gave.
PlainPick = Any


def plain_pick(value: object, element: str, what: str) -> PlainPick:
    """A key or some geometry as plain numbers that can be stored. ``what`` names its owner in an error."""
    if value is None:
        return None
    if is_key(value):
        return int(value)
    if element == NODE:
        return as_point(value, f"The node of {what}")
    if isinstance(value, (tuple, list)) and len(value) == 2 and is_key(value[0]) and is_key(value[1]):
        return int(value[0]), int(value[1])
    points = as_polyline(value, f"The edge of {what}")
    return [points[0], points[-1]]


def plain_picks(values: PlainPick, element: str, what: str) -> list[PlainPick] | None:
    """Several picks. A single key or point counts as a group of one, and a list of integers as keys."""
    if values is None:
        return None
    has_coordinates = isinstance(values, Sequence) and any(isinstance(value, float) for value in values)
    is_single = is_key(values) or has_coordinates or hasattr(values, "x") or hasattr(values, "X")
    picks: Iterable[object] = [values] if is_single else values  # pyright: ignore[reportAssignmentType]
    return [plain_pick(value, element, what) for value in picks]


def find(diagram: Diagram, pick: PlainPick, element: str, kind: str) -> Key:
    """The stored key of the node or edge that a constraint or parameter of some kind picks."""
    if pick is None:
        raise CEMError(f"A {kind} has no {element}. Give it one.")
    # A problem may have thousands of picks, and most are keys as they are stored.
    if element == NODE:
        return pick if type(pick) is int and pick in diagram.node else diagram.find_node(pick, f"A {kind}")
    if type(pick) is tuple and len(pick) == 2:
        u, v = pick
        if type(u) is type(v) is int and v in diagram.edge.get(u, ()):
            return u, v
    return diagram.find_edge(pick, f"A {kind}")


def group_key(keys: Iterable[Key]) -> GroupKey:
    """The key of a group of nodes or edges."""
    return tuple((key,) if is_key(key) else key for key in keys)


def members(key: FoundKey | None) -> list[Key]:
    """The nodes or edges that a key names."""
    if key is None:
        return []
    if is_key(key) or (key and is_key(key[0])):
        return [key]  # pyright: ignore[reportReturnType]
    return [member[0] if len(member) == 1 else member for member in key]  # pyright: ignore


def nodes_and_edges(keys: Iterable[FoundKey | None]) -> tuple[list[NodeKey], list[EdgeKey]]:
    """All that some keys name, each once."""
    named = dict.fromkeys(member for key in keys for member in members(key))
    return [key for key in named if is_key(key)], [key for key in named if not is_key(key)]


def describe(key: FoundKey | None) -> str:
    """A key in words, such as ``node 3``."""
    return some(members(key), lambda member: f"node {member}" if is_key(member) else f"edge {member}", 2)
