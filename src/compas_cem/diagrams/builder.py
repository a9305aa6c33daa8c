"""Lines and points to a topology diagram. Every host and every reader of drawings comes through here."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from itertools import islice
from typing import Any

from compas_cem.diagrams.graph import MOST_EDGES, check_size
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.elements import Edge
from compas_cem.geometry import as_point
from compas_cem.keys import is_key
from compas_cem.loads import BarLoad, NodeLoad
from compas_cem.notes import REMARK, CEMError, Faults, Note, count
from compas_cem.supports import NodeSupport

# Each stray point costs a search for its nearest node, and nobody reads further than this.
MOST_STRAYS = 50


def build_topology(
    edges: Iterable[Edge],
    loads: Iterable[NodeLoad | BarLoad] = (),
    supports: Iterable[NodeSupport] = (),
    tolerance: float = 1e-3,
    auxiliary_trails: bool = False,
) -> TopologyDiagram:
    """Weld edges that are given by their end points into a topology, and build its trails.

    Raises one ``CEMError`` with everything that is wrong. Remarks are in the topology's ``notes``.
    """
    faults = Faults()
    topology = weld(edges, loads, supports, tolerance, faults)
    with faults.gather():
        topology.build_trails(auxiliary_trails)
    faults.raise_any()
    return topology


def weld(
    edges: Iterable[Edge],
    loads: Iterable[NodeLoad | BarLoad],
    supports: Iterable[NodeSupport],
    tolerance: float,
    faults: Faults,
) -> TopologyDiagram:
    """The topology before its trails are built. Elements at fault are left out."""
    edges = list(islice(edges, MOST_EDGES + 1))
    check_size(0, len(edges))
    topology = TopologyDiagram()
    topology.tolerance = tolerance
    for edge in edges:
        with faults.gather():
            topology.add_edge(edge)
    if not topology.node:
        raise CEMError(*faults.notes or ["There are no edges. Draw trail edges or deviation edges."])
    lengths = [math.dist(topology.node_xyz(u), topology.node_xyz(v)) for u, v in topology.edge_keys()]
    topology.auxiliary_trail_length = -0.5 * statistics.median(lengths)

    for _, support in _on_nodes(topology, supports, "support", faults):
        topology.add_support(support)
    vectors: dict[int, list[Any]] = {}
    loads = list(loads)
    for node, load in _on_nodes(topology, [load for load in loads if isinstance(load, NodeLoad)], "load", faults):
        with faults.gather():
            vector = as_point(load.vector, f"The load on {topology.describe_node(node)}")
            vectors.setdefault(node, []).append(vector)
    for node, parts in vectors.items():
        topology.add_load(NodeLoad(node, [math.fsum(values) for values in zip(*parts)]))
    for load in loads:
        if isinstance(load, BarLoad):
            topology.add_load(load)
    if summed := [node for node, parts in vectors.items() if len(parts) > 1]:
        topology.notes.append(topology.note("Several loads act on {nodes}. Their sum is used.", summed, level=REMARK))
    return topology


def _on_nodes(topology: TopologyDiagram, items: Iterable[Any], noun: str, faults: Faults) -> list[tuple[int, Any]]:
    """Each load or support that lies on a node, with that node."""
    found, strays = [], []
    for item in items:
        with faults.gather():
            if not is_key(item.node):
                as_point(item.node, f"The point of a {noun}")
            (found if topology.node_exists(item.node) else strays).append(item)
    for item in strays[:MOST_STRAYS]:
        with faults.gather():
            topology.find_node(item.node, f"The {noun}")
    if rest := strays[MOST_STRAYS:]:
        text = f"{count(len(rest), 'more ' + noun)} are on no node either. Move them onto the ends of edges."
        faults.notes.append(Note(text, points=[item.node for item in rest if not is_key(item.node)]))
    return [(topology.find_node(item.node), item) for item in found]
