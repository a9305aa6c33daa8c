"""Seeded random structures, and problems on them that are known to have an exact solution."""

import math
from itertools import product

import numpy as np

from compas_cem import Problem, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import DeviationEdge, Node, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport


def random_topology(rng, bracing=0.3):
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
                tie(trail[level], neighbour[level + 1], bracing)
    for _ in range(rng.integers(0, 4)):
        level = rng.integers(levels - 1)
        tip = topology.add_node(Node(xyz=[*rng.normal(0, 0.7, 2), state * level + rng.normal(0, 0.5)]))
        for index in rng.permutation(count)[:3]:
            tie(tip, trails[index][level], 0.4)
    topology.build_trails(auxiliary_trails=True)
    if rng.random() < 0.3:
        topology.shift_trail(trails[0][0], 1)
    return topology


def random_problem(seed, disturbance=0.3):
    """A problem with an exact solution: targets are read off an equilibrium, and then the parameters are disturbed."""
    rng = np.random.default_rng(seed)
    topology = random_topology(rng)
    form = static_equilibrium(topology, eta=1e-12)
    for origin, foot in topology.auxiliary_trails():  # The load that leaves it nothing to carry
        topology.add_load(NodeLoad(origin, form.reaction_force(foot)))
    constraints = _read_targets(rng, topology, form)

    forces, lengths = opt.DeviationEdgeParameter.for_all(topology), opt.TrailEdgeParameter.for_all(topology)
    moves = opt.OriginNodeXParameter.for_all(topology) + opt.OriginNodeYParameter.for_all(topology)
    candidates = [*forces, *lengths, *moves, *opt.NodeLoadZParameter.for_all(topology)]
    share, parameters = rng.uniform(0.3, 1), []
    for candidate in forces[:1] + [candidate for candidate in candidates[1:] if rng.random() < share]:
        exact = candidate.start_value(topology)
        change = exact * rng.uniform(-disturbance, disturbance)
        write = topology.edge_attribute if candidate.element == "edge" else topology.node_attribute
        write(candidate.key(), candidate.attr_name(), exact + change)
        # No bounds, roomy ones, or one that the solution lies on
        rooms = [(None, None), (0.6 * abs(exact),) * 2, (abs(change),) * 2][rng.choice(3, p=[0.4, 0.5, 0.1])]
        parameters.append(type(candidate)(candidate.key(), *rooms))
    return Problem(topology, constraints, parameters)


def _read_targets(rng, topology, form):
    def on_node(node):
        xyz, direction = np.array(form.node_xyz(node)), rng.normal(size=3)
        choices = [
            opt.PointConstraint(node, xyz),
            opt.LineConstraint(node, [xyz - direction, xyz + direction]),
            opt.PlaneConstraint(node, [xyz, direction]),
            opt.PolylineConstraint(node, [xyz + 2 * rng.normal(size=3), xyz - direction, xyz + direction]),
        ]
        if topology.is_node_support(node):
            choices.append(opt.ReactionForceConstraint(node, form.reaction_force(node)))
        return choices

    def on_edge(edge):
        return [
            opt.EdgeLengthConstraint(edge, form.edge_length(edge)),
            opt.EdgeForceConstraint(edge, form.edge_force(edge)),
            opt.EdgeDirectionConstraint(edge, form.edge_vector(edge)),
            opt.LoadPathConstraint(edge, form.edge_load_path(edge)),
        ]

    density = rng.uniform(0.1, 0.8)
    nodes = [node for node in topology.real_nodes() if topology.is_node_support(node) or rng.random() < density]
    edges = [edge for edge in topology.bars() if rng.random() < density / 3]
    constraints = [choices[rng.integers(len(choices))] for choices in (*map(on_node, nodes), *map(on_edge, edges))]
    for constraint in constraints:
        constraint.weight = rng.choice([1.0, 1.0, 0.2, 5.0])
    return constraints


def tower(trails=40, levels=25, seed=0):
    """A shell of trails and rings. Each node has a target, read off an equilibrium with other forces and lengths."""
    rng, count = np.random.default_rng(seed), trails * (levels - 1)

    def build(lengths, forces):
        topology = TopologyDiagram()
        for level, angle in product(range(levels), 2 * math.pi * np.arange(trails) / trails):
            topology.add_node(Node(xyz=[trails / 4 * math.cos(angle), trails / 4 * math.sin(angle), levels - level]))
        for node in range(count):
            topology.add_edge(TrailEdge(node, node + trails, lengths[node]))
            topology.add_edge(DeviationEdge(node, node - node % trails + (node + 1) % trails, forces[node]))
            topology.add_load(NodeLoad(node))
        for node in range(count, count + trails):
            topology.add_support(NodeSupport(node))
        topology.build_trails()
        return topology

    goal = static_equilibrium(build(-rng.uniform(0.9, 1.1, count), -rng.uniform(0.4, 0.6, count)))
    topology = build([-1.0] * count, [-0.5] * count)
    constraints = [opt.PointConstraint(node, goal.node_xyz(node)) for node in range(trails, count + trails)]
    return Problem(
        topology, constraints, opt.DeviationEdgeParameter.for_all(topology) + opt.TrailEdgeParameter.for_all(topology)
    )
