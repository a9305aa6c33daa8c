"""A quad mesh as a topology with uniform values, as compas-cem 0.8.6 offers it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import Edge, Node
from compas_cem.geometry import as_number
from compas_cem.notes import CEMError
from compas_cem.proposal.completion import lay_out, layouts_of
from compas_cem.supports import NodeSupport


def fill_from_mesh(
    topology: TopologyDiagram, mesh: Any, supports: Iterable[Any], length: float | None, state: int, force: float
) -> None:
    for vertex in mesh.vertices():
        if mesh.vertex_neighbors(vertex):
            topology.add_node(Node(vertex, mesh.vertex_coordinates(vertex)))
    edges = [topology.add_edge(Edge(u, v, {})) for u, v in mesh.edges()]
    for support in supports:
        topology.add_support(NodeSupport(support))
    if not any(map(topology.is_node_support, topology.node)):
        raise CEMError("The mesh has no supports. Give the keys of the vertices at which trails end.")
    lay_out(topology, layouts_of(topology, np.ones(len(edges)))[0])
    for edge in edges:
        if topology.is_trail_edge(edge):
            size = topology.edge_length(edge) if length is None else as_number(length, "trail_length")
            topology.edge_attribute(edge, "length", math.copysign(size, state))
        else:
            topology.edge_attribute(edge, "force", force)
