"""How constraints and parameters name a node or an edge: by key, or by geometry."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams import Diagram
from compas_cem.diagrams.graph import is_key
from compas_cem.geometry import as_point, as_polyline
from compas_cem.notes import CEMError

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


def describe(key: Any) -> str:
    return f"node {key}" if is_key(key) else f"edge {tuple(key)}"
