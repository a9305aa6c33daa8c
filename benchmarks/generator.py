"""Seeded random structures."""

import math

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import DeviationEdge, Node, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport


def random_topology(rng):
    """Two to six trails around a circle, with planes, shifts, direct and indirect edges, and auxiliary trails."""
    topology, trails = TopologyDiagram(), []
    count, levels, state = rng.integers(2, 7), rng.integers(3, 8), rng.choice([-1.0, 1.0])
    for angle in 2 * math.pi * (np.arange(count) + rng.uniform(-0.2, 0.2, count)) / count:
        points = [[4 * math.cos(angle), 4 * math.sin(angle), state * level] for level in range(levels)]
        trail = [topology.add_node(Node(xyz=point + rng.normal(0, 0.1, 3))) for point in points]
        for u, v in zip(trail, trail[1:]):
            plane = (topology.node_xyz(v), [*rng.normal(0, 0.1, 2), 1]) if rng.random() < 0.25 else None
            topology.add_edge(TrailEdge(*rng.permutation([u, v]), state * rng.uniform(0.8, 1.3), plane))
            topology.add_load(NodeLoad(u, [*rng.normal(0, 0.1, 2), -rng.uniform(1, 2)]))
        topology.add_support(NodeSupport(trail[-1]))
        trails.append(trail)

    def tie(u, v, size):
        if not topology.has_edge((u, v)):
            topology.add_edge(DeviationEdge(u, v, rng.choice([-1, 1]) * rng.uniform(0.3, 1) * size))

    for trail, neighbour in zip(trails, trails[1:] + trails[:1]):
        for level in range(levels - 1):
            tie(trail[level], neighbour[level], 0.6)
            if rng.random() < 0.3:
                tie(trail[level], neighbour[level + 1], 0.3)
    for _ in range(rng.integers(0, 4)):
        level = rng.integers(levels - 1)
        tip = topology.add_node(Node(xyz=[*rng.normal(0, 0.7, 2), state * level + rng.normal(0, 0.5)]))
        for index in rng.permutation(count)[:3]:
            tie(tip, trails[index][level], 0.4)
    topology.build_trails(auxiliary_trails=True)
    if rng.random() < 0.3:
        topology.shift_trail(trails[0][0], 1)
    return topology
