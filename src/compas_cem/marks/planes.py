"""Which end of a trail edge a marked plane is measured from."""

from __future__ import annotations

import math

from compas_cem.diagrams import TopologyDiagram
from compas_cem.keys import EdgeKey, NodeKey


def end_on_plane(topology: TopologyDiagram, edge: EdgeKey) -> NodeKey:
    """The end on the side of the edge's support. Where its trail edges lead to none, the greater one by x, y and z."""
    if topology.has_trails():
        return max(edge, key=topology.node_sequence)
    ends = sorted(edge, key=topology.node_xyz, reverse=True)
    return min(ends, key=lambda end: _steps_to_support(topology, end))


def _steps_to_support(topology: TopologyDiagram, start: NodeKey) -> float:
    """Along trail edges."""
    front = {start}
    seen = {start}
    steps = 0
    while front:
        if any(map(topology.is_node_support, front)):
            return steps
        front = {end for node in front for edge in topology.connected_trail_edges(node) for end in edge} - seen
        seen |= front
        steps += 1
    return math.inf
