"""How constraints and parameters name a node or an edge: by key, or by geometry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from compas_cem.diagrams import Diagram
from compas_cem.geometry import as_point, as_polyline
from compas_cem.keys import is_key
from compas_cem.notes import CEMError, some

NODE, EDGE = "node", "edge"


def plain_pick(value: Any, element: str, what: str) -> Any:
    """A key or some geometry as plain numbers that can be stored."""
    if value is None or is_key(value):
        return value if value is None else int(value)
    if element == NODE:
        return as_point(value, f"The node of {what}")
    if isinstance(value, (tuple, list)) and len(value) == 2 and is_key(value[0]) and is_key(value[1]):
        return int(value[0]), int(value[1])
    points = as_polyline(value, f"The edge of {what}")
    return [points[0], points[-1]]


def find(diagram: Diagram, pick: Any, element: str, what: str) -> Any:
    """The stored key of a picked node or edge."""
    if pick is None:
        raise CEMError(f"A {what} has no {element}. Give it one.")
    return diagram.find_node(pick, f"A {what}") if element == NODE else diagram.find_edge(pick, f"A {what}")


def plain_picks(values: Any, element: str, what: str) -> list[Any] | None:
    """Several picks. For nodes, a single key or point counts as a group of one, and a list of integers is keys."""
    if values is None:
        return None
    is_point = (
        hasattr(values, "x")
        or hasattr(values, "X")
        or (isinstance(values, Sequence) and any(isinstance(value, float) for value in values))
    )
    if is_key(values) or is_point:
        values = [values]
    return [plain_pick(value, element, what) for value in values]


def group_key(keys: Iterable[Any]) -> tuple[tuple[int, ...], ...]:
    """A group's key has a tuple for each member, so that two nodes are not taken for an edge."""
    return tuple((key,) if is_key(key) else key for key in keys)


def members(key: Any) -> list[Any]:
    """The nodes or edges that a key names."""
    if key is None or is_key(key) or (key and is_key(key[0])):
        return [] if key is None else [key]
    return [member[0] if len(member) == 1 else member for member in key]


def describe(key: Any) -> str:
    return some(members(key), lambda member: f"node {member}" if is_key(member) else f"edge {member}", 2)
