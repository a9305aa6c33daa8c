"""Lines and points to a topology diagram. Every host and every reader of drawings comes through here."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from itertools import islice
from typing import TypeVar

from compas_cem.codes import Code
from compas_cem.diagrams.faces import faces_in_model, keep_faces
from compas_cem.diagrams.graph import MOST_EDGES, check_size
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.elements import Edge
from compas_cem.geometry import XYZ, as_point, as_xyz
from compas_cem.keys import NodeKey, is_key
from compas_cem.loads import Load, NodeLoad
from compas_cem.notes import REMARK, CEMError, Faults, Note, count
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import Surface

# Each stray point costs a search for its nearest node, and nobody reads further than this.
MOST_STRAYS = 50
# Of the median edge, and in compression
_AUXILIARY_LENGTH = -0.5

AtNode = TypeVar("AtNode", NodeLoad, NodeSupport)


def build_topology(
    edges: Iterable[Edge],
    loads: Iterable[Load] = (),
    supports: Iterable[NodeSupport] = (),
    tolerance: float = 1e-3,
    auxiliary_trails: bool = False,
) -> TopologyDiagram:
    """Weld edges that are given by their end points into a topology, and build its trails.

    Args:
        edges: Trail edges and deviation edges.
        loads: Loads at nodes, along the bars and on faces. Several loads at one node are summed.
        supports: The supports at which the trails end.
        tolerance: Points closer to each other than this, in the model's unit of length, are one node.
        auxiliary_trails: Whether each node that is on no trail gets a trail to a temporary support.

    Returns:
        The topology. Remarks on it are in its ``notes``.

    Raises:
        CEMError: One error, with everything that is wrong.
    """
    faults = Faults()
    topology = weld(edges, loads, supports, tolerance, faults)
    with faults.gather():
        topology.build_trails(auxiliary_trails)
    faults.raise_any()
    return topology


def weld(
    edges: Iterable[Edge],
    loads: Iterable[Load],
    supports: Iterable[NodeSupport],
    tolerance: float,
    faults: Faults,
    meshes: Iterable[Surface] = (),
    crossings: bool = False,
) -> TopologyDiagram:
    """The topology before its trails are built. Elements at fault are left out, and reported to ``faults``."""
    edges = list(islice(edges, MOST_EDGES + 1))
    check_size(0, len(edges))
    topology = TopologyDiagram()
    topology.tolerance = tolerance
    for edge in edges:
        with faults.gather():
            topology.add_edge(edge)
    if not topology.node:
        faults.raise_any()
        raise CEMError("There are no edges. Draw trail edges or deviation edges.")
    lengths = [math.dist(topology.node_xyz(u), topology.node_xyz(v)) for u, v in topology.edge_keys()]
    topology.auxiliary_trail_length = _AUXILIARY_LENGTH * statistics.median(lengths)
    for surface in (*{id(edge.surface): edge.surface for edge in edges if edge.surface}.values(), *meshes):
        keep_faces(topology, faces_in_model(topology, surface))

    for _, support in _on_nodes(topology, supports, "support", faults):
        topology.add_support(support)
    loads = list(loads)
    _add_node_loads(topology, [load for load in loads if isinstance(load, NodeLoad)], faults)
    for load in loads:
        if not isinstance(load, NodeLoad):
            with faults.gather():
                topology.add_load(load)
    return topology


def _add_node_loads(topology: TopologyDiagram, loads: list[NodeLoad], faults: Faults) -> None:
    """Give each node the sum of its loads."""
    vectors: dict[NodeKey, list[XYZ]] = {}
    for node, load in _on_nodes(topology, loads, "load", faults):
        with faults.gather():
            vector = as_point(load.vector, f"The load on {topology.describe_node(node)}")
            vectors.setdefault(node, []).append(vector)
    for node, parts in vectors.items():
        topology.add_load(NodeLoad(node, [math.fsum(components) for components in zip(*parts)]))
    summed = [node for node, parts in vectors.items() if len(parts) > 1]
    if summed:
        text = "Several loads act on {nodes}. Their sum is used."
        topology.notes.append(topology.note(text, summed, level=REMARK, code=Code.LOADS_SUMMED))


def _on_nodes(
    topology: TopologyDiagram, items: Iterable[AtNode], noun: str, faults: Faults
) -> list[tuple[NodeKey, AtNode]]:
    """Each load or support that lies on a node, with that node. The others are reported to ``faults``."""
    found: list[AtNode] = []
    strays: list[AtNode] = []
    for item in items:
        with faults.gather():
            if not is_key(item.node):
                as_point(item.node, f"The point of a {noun}")
            if topology.node_exists(item.node):
                found.append(item)
            else:
                strays.append(item)
    for item in strays[:MOST_STRAYS]:
        with faults.gather():
            topology.find_node(item.node, f"The {noun}")
    rest = strays[MOST_STRAYS:]
    if rest:
        text = f"{count(len(rest), 'more ' + noun)} are on no node either. Move them onto the ends of edges."
        points = [as_xyz(item.node) for item in rest if not is_key(item.node)]
        faults.notes.append(Note(text, points=points, code=Code.NO_SUCH_NODE))
    return [(topology.find_node(item.node), item) for item in found]
