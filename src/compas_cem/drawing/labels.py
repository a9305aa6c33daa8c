"""The texts that can stand at nodes and edges."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable, TypeVar

from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import CEMError, coordinates

KeyT = TypeVar("KeyT")
Labeller = Callable[[Diagram, KeyT], str]  # gives the text for one node or edge


def edge_state(diagram: Diagram, edge: EdgeKey) -> str:
    """Tension, compression or no force, in words. A trail edge of a topology has its state in its length's sign."""
    is_marked_bar = _is_unsolved_bar(diagram, edge)
    if is_marked_bar:
        value = diagram.edge_attribute(edge, "state") or 0
    elif diagram.is_bar(edge):
        value = diagram.edge_force(edge)
    else:
        value = diagram.edge_force(edge) or diagram.edge_length_2(edge)
    if value > 0:
        return "tension"
    if value < 0:
        return "compression"
    return "either" if is_marked_bar else "no force"


def _is_unsolved_bar(diagram: Diagram, edge: EdgeKey) -> bool:
    return isinstance(diagram, TopologyDiagram) and diagram.is_bar(edge)


def edge_value(diagram: Diagram, edge: EdgeKey, name: str) -> float | None:
    """An edge's force, length or density; None where a bar of a topology leaves that open."""
    if _is_unsolved_bar(diagram, edge):
        u, v = diagram._stored(edge)
        return diagram.edge[u][v].get(name)
    return diagram.edge_attribute(edge, name)


def node_role(diagram: Diagram, node: NodeKey) -> str:
    """Support, roller or origin, in a word; nothing for any other node."""
    return "roller" if diagram.free_directions(node) else (diagram.node_attribute(node, "type") or "").lstrip("_")


def _text(value: float | None, specification: str) -> str:
    return "" if value is None else format(value, specification)


NODE_LABELS: dict[str, Labeller[NodeKey]] = {
    "key": lambda diagram, node: str(node),
    "xyz": lambda diagram, node: coordinates(round(value, 3) for value in diagram.node_xyz(node)),
    "type": node_role,
    "sequence": lambda diagram, node: _text(diagram.node_attribute(node, "_k"), ""),
}
EDGE_LABELS: dict[str, Labeller[EdgeKey]] = {
    "key": lambda diagram, edge: f"{edge[0]}-{edge[1]}",
    "force": lambda diagram, edge: _text(edge_value(diagram, edge, "force"), ".4g"),
    "length": lambda diagram, edge: _text(edge_value(diagram, edge, "length"), ".4g"),
    "state": edge_state,
    "type": lambda diagram, edge: diagram.edge_attribute(edge, "type") or "",
}


def labeller(labels: Mapping[str, Labeller[KeyT]], tags: str) -> Labeller[KeyT]:
    """The label for one tag, or for several together, such as ``"forcelength"``: a line each, in that order."""
    tags = str(tags).lower()  # so that a list of tags does too
    found = sorted((tag for tag in labels if tag in tags), key=tags.index)
    if not found:
        raise CEMError(f"There are no labels called {tags!r}. Choose from {', '.join(labels)}.")
    chosen = [labels[tag] for tag in found]
    return lambda diagram, key: "\n".join(label(diagram, key) for label in chosen)
