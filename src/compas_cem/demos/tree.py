from itertools import product

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge, Edge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter, OriginNodeYParameter, OriginNodeZParameter, Problem
from compas_cem.supports import NodeSupport


def tree() -> Problem:
    """Two branching columns in compression, under a grid of ties. Every bar is a deviation edge."""
    half = [(1.7, 13.0), (5.7, 13.0), (11.7, 12.0), (15.7, 12.0)]
    profile = [(-y, z) for y, z in reversed(half)] + half
    roof = [[[x, y, z] for y, z in profile] for x in (-3.5, -0.5, 0.5, 3.5)]
    edges: list[Edge] = [edge for row in (*roof, *zip(*roof)) for edge in DeviationEdge.from_polyline(row, 0.5)]

    feet = [[0.0, -10.3, 0.0], [0.0, 10.3, 0.0]]
    forks = [[0.0, y, 7.0] for y in (-10.7, -6.7, 6.7, 10.7)]
    crowns = [(-12.7, 9.0), (-4.7, 10.0), (4.7, 10.0), (12.7, 9.0)]
    edges += [DeviationEdge(forks[0], forks[1], -1.0), DeviationEdge(forks[2], forks[3], -1.0)]
    for bay, fork in enumerate(forks):
        edges.append(DeviationEdge(feet[bay // 2], fork, -1.0))
        for side, x in enumerate((-2.0, 2.0)):
            crown = [x, *crowns[bay]]
            leaves = [roof[2 * side + i][2 * bay + j] for i, j in product((0, 1), repeat=2)]
            edges += [DeviationEdge(crown, end, -1.0) for end in (fork, *leaves)]

    loads = [NodeLoad(point, [0, 0, -0.5]) for row in roof for point in row]
    topology = build_topology(edges, loads, auxiliary_trails=True)
    for foot in feet:
        topology.add_support(NodeSupport(foot))
    free = [origin for origin, _ in topology.auxiliary_trails()]
    moves = [kind(node, 1.5, 1.5) for kind in (OriginNodeYParameter, OriginNodeZParameter) for node in free]
    return Problem(topology, [], [*DeviationEdgeParameter.for_all(topology, 5.0, 5.0), *moves])
