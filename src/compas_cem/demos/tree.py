"""The paper's tree canopy."""

from itertools import product

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge
from compas_cem.geometry import XYZ
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter, OriginNodeYParameter, OriginNodeZParameter, Problem
from compas_cem.supports import NodeSupport

FEET = [[0.0, -10.3, 0.0], [0.0, 10.3, 0.0]]
ROOF_LOAD = 0.5  # on each node
TIE_FORCE = 0.5  # at the start, as are the next two
STRUT_FORCE = -1.0
PROP_FORCE = -0.1


def tree() -> Problem:
    """Two branching columns, which lean on each other under a grid of ties. Every bar is a deviation edge."""
    roof = _roof_points()
    grid = [ends for line in (*roof, *zip(*roof)) for ends in zip(line, line[1:])]
    # The two trees lean inwards, and prop each other at the middle of the roof's long edges.
    props = [(row[3], row[4]) for row in (roof[0], roof[-1])]
    roof_edges = [DeviationEdge(*ends, PROP_FORCE if ends in props else TIE_FORCE) for ends in grid]
    loads = [NodeLoad(point, [0, 0, -ROOF_LOAD]) for row in roof for point in row]
    topology = build_topology(roof_edges + _columns(roof), loads, auxiliary_trails=True)
    for foot in FEET:
        topology.add_support(NodeSupport(foot))  # In place of its auxiliary trail, which makes it an anchor

    free_nodes = [origin for origin, _ in topology.auxiliary_trails()]
    moves = [kind(node, 1.5, 1.5) for kind in (OriginNodeYParameter, OriginNodeZParameter) for node in free_nodes]
    return Problem(topology, [], [*DeviationEdgeParameter.for_all(topology, 5.0, 5.0), *moves])


def _roof_points() -> list[list[XYZ]]:
    """Four rows of eight points, each row along y."""
    half = [(1.7, 13.0), (5.7, 13.0), (11.7, 12.0), (15.7, 12.0)]
    profile = [(-y, z) for y, z in reversed(half)] + half
    return [[[x, y, z] for y, z in profile] for x in (-3.5, -0.5, 0.5, 3.5)]


def _columns(roof: list[list[XYZ]]) -> list[DeviationEdge]:
    """Each foot carries two forks, each fork two crowns, and each crown four points of the roof."""
    forks = [[0.0, y, 7.0] for y in (-10.7, -6.7, 6.7, 10.7)]
    crowns_yz = [(-12.7, 9.0), (-4.7, 10.0), (4.7, 10.0), (12.7, 9.0)]
    struts = [(forks[0], forks[1]), (forks[2], forks[3])]
    for bay, fork in enumerate(forks):
        struts.append((FEET[bay // 2], fork))
        for side, x in enumerate((-2.0, 2.0)):
            crown = [x, *crowns_yz[bay]]
            leaves = [roof[2 * side + i][2 * bay + j] for i, j in product((0, 1), repeat=2)]
            struts += [(crown, end) for end in (fork, *leaves)]
    return [DeviationEdge(start, end, STRUT_FORCE) for start, end in struts]
