"""The nodes and edges that a component's optional inputs 'nodes' and 'edges' pick from a diagram."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Callable, TypeVar

import numpy as np

from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.files.cad.curves import Curve, Division, divide
from compas_cem.geometry import XYZ
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.lists import Items, flattened, without_nulls
from compas_cem.ghpython.segments import straight_segments
from compas_cem.ghpython.values import Drawn, EdgeItem, NodeItem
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


def edges_along(diagram: Diagram, drawn: Drawn) -> list[EdgeKey]:
    """The edges that a line, a curve or a mesh has become, in its order. Each points the way that it was drawn."""
    if isinstance(drawn, Curve):
        drawn = _corners_on(diagram, drawn)
    edges = []
    for start, end, *_ in straight_segments(drawn):
        node = None
        for edge in diagram.find_edges([start, end], "The curve"):
            node = diagram.find_node(start) if node is None else node
            edges.append(edge if edge[0] == node else (edge[1], edge[0]))
            node = edges[-1][1]
    return edges


def _corners_on(diagram: Diagram, curve: Curve) -> list[XYZ]:
    """A curve's ends and kinks, and where nodes were drawn on it that are joined to the one before."""
    drawn = np.reshape(diagram.attributes.get("_drawn") or diagram.nodes_array("xyz"), (-1, 1, 3)).tolist()
    ((points, _),) = divide([curve], drawn, Division(1), diagram.tolerance)
    corners = points[:1]
    for point in points[1:-1]:
        with suppress(CEMError):  # The node of another line may only happen to be on it.
            diagram.find_edges([corners[-1], point])
            corners.append(point)
    return [*corners, points[-1]]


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
