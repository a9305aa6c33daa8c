"""The nodes and edges that a component's optional inputs 'nodes' and 'edges' pick from a diagram."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable, TypeVar

from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.geometry import XYZ
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.lists import Items, flattened, without_nulls
from compas_cem.ghpython.values import EdgeItem, NodeItem
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import CEMError, Faults

Given = TypeVar("Given")
Found = TypeVar("Found")


def _find_all(find: Callable[[Given], Found], picks: Iterable[Given]) -> list[Found]:
    """One error names all the picks that find nothing."""
    faults = Faults()
    keys = []
    for pick in picks:
        with faults.gather():
            keys.append(find(pick))
    faults.raise_any()
    return keys


def picked_nodes(context: Context, diagram: Diagram, nodes: Items[NodeItem]) -> list[NodeKey]:
    """The keys of the picked nodes; with no wire, those of all real nodes."""
    if nodes or "nodes" in context.wired:
        return _find_all(diagram.find_node, without_nulls(nodes))
    return diagram.real_nodes()


def picked_edges(context: Context, diagram: Diagram, edges: Items[EdgeItem], auxiliary: bool = False) -> list[EdgeKey]:
    """The keys of the picked edges; with no wire, those of all bars, and with ``auxiliary`` of all edges."""
    if edges or "edges" in context.wired:
        return flattened(_find_all(diagram.find_edges, flattened(edges)))
    return diagram.edge_keys() if auxiliary else diagram.bars()


def require_trails(topology: TopologyDiagram, remedy: str) -> None:
    """Refuse a topology of bars, in a component that is for trails."""
    if topology.has_bars():
        raise CEMError(f"This component is for trails, and a topology with bars has none. {remedy}")


def points_of(diagram: Diagram, nodes: Iterable[NodeKey]) -> list[XYZ]:
    """The position of each node."""
    return [diagram.node_xyz(node) for node in nodes]


def lines_of(diagram: Diagram, edges: Iterable[EdgeKey]) -> list[list[XYZ]]:
    """The two ends of each edge."""
    return [points_of(diagram, edge) for edge in edges]
