"""The texts that can stand at nodes and edges."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable, TypeVar

from compas_cem.diagrams import Diagram
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import CEMError, coordinates

KeyT = TypeVar("KeyT")
Labeller = Callable[[Diagram, KeyT], str]  # gives the text for one node or edge


def edge_state(diagram: Diagram, edge: EdgeKey) -> str:
    """Tension, compression or no force, in words. A trail edge of a topology has its state in its length's sign."""
    value = diagram.edge_force(edge) or diagram.edge_length_2(edge)
    if value > 0:
        return "tension"
    if value < 0:
        return "compression"
    return "no force"


NODE_LABELS: dict[str, Labeller[NodeKey]] = {
    "key": lambda diagram, node: str(node),
    "xyz": lambda diagram, node: coordinates(round(value, 3) for value in diagram.node_xyz(node)),
    "type": lambda diagram, node: (diagram.node_attribute(node, "type") or "").lstrip("_"),
    "sequence": lambda diagram, node: str(diagram.node_attribute(node, "_k")),
}
EDGE_LABELS: dict[str, Labeller[EdgeKey]] = {
    "key": lambda diagram, edge: f"{edge[0]}-{edge[1]}",
    "force": lambda diagram, edge: f"{diagram.edge_force(edge):.4g}",
    "length": lambda diagram, edge: f"{diagram.edge_length_2(edge):.4g}",
    "state": edge_state,
    "type": lambda diagram, edge: diagram.edge_attribute(edge, "type") or "",
}


def labeller(labels: Mapping[str, Labeller[KeyT]], tags: str) -> Labeller[KeyT]:
    """The label for one tag, or for several together, such as ``"forcelength"``: a line each, in that order."""
    tags = tags.lower()
    found = sorted((tag for tag in labels if tag in tags), key=tags.index)
    if not found:
        raise CEMError(f"There are no labels called {tags!r}. Choose from {', '.join(labels)}.")
    chosen = [labels[tag] for tag in found]
    return lambda diagram, key: "\n".join(label(diagram, key) for label in chosen)
