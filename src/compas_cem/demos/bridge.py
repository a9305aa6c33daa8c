"""The paper's curved bridge."""

import math

from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter, LineConstraint, Problem, TrailEdgeParameter
from compas_cem.supports import NodeSupport

SPAN = 10.0
BULGE = 1.8  # of the lower chord in plan, at midspan
CAMBER = 0.27  # its rise at midspan
DEPTH = 1.0  # from the lower chord up to the upper one
REACH = 1.0  # from the lower chord out to the hangers' tips
LINE_LOAD = 1.0

# The lower chord's arc in plan
RADIUS = (SPAN**2 / 4 + BULGE**2) / (2 * BULGE)
HALF_ANGLE = math.asin(SPAN / 2 / RADIUS)


def bridge(hangers: int = 12) -> Problem:
    """A bridge that is curved in plan. Triangular hangers carry the deck from two chords, which end on two piers.

    Args:
        hangers: The number of hangers, 4 or more.

    Returns:
        The problem, in m and kN. The deviation forces and the chords' last lengths are free.
    """
    lower = _arc(hangers, outward=0, up=0)
    upper = _arc(hangers, outward=0, up=DEPTH)
    tips = _arc(hangers, outward=REACH, up=0)
    edges = _chord(lower, state=-1) + _chord(upper, state=1)
    for bottom, top, tip in zip(lower, upper, tips):
        edges += [DeviationEdge(bottom, top, -0.1), DeviationEdge(top, tip, 1.5), DeviationEdge(tip, bottom, -1.5)]

    weight = LINE_LOAD * 2 * HALF_ANGLE * RADIUS / hangers
    loads = [NodeLoad(tip, [0, 0, -weight]) for tip in tips]
    ends = [lower[0], lower[-1], upper[0], upper[-1]]
    topology = build_topology(edges, loads, map(NodeSupport, ends), auxiliary_trails=True)

    piers = [LineConstraint([x, y, z], [[x, y, z], [x, y, z + 1]]) for x, y, z in ends]
    last_edges = [topology.connected_trail_edges(topology.find_node(end))[0] for end in ends]
    lengths = [TrailEdgeParameter(edge, 0.4, 0.5) for edge in last_edges]
    forces = [_free_force(topology, edge) for edge in topology.deviation_edges()]
    return Problem(topology, piers, [*forces, *lengths])


def _arc(hangers: int, outward: float, up: float) -> list[XYZ]:
    """A point at each hanger, offset from the lower chord."""
    points = []
    for station in range(hangers):
        angle = HALF_ANGLE * (2 * station / (hangers - 1) - 1)
        x = (RADIUS + outward) * math.cos(angle) - RADIUS
        y = (RADIUS + outward) * math.sin(angle)
        rise = CAMBER * (RADIUS * math.cos(angle) - RADIUS + BULGE) / BULGE
        points.append([x, y, rise + up])
    return points


def _chord(points: list[XYZ], state: int) -> list[Edge]:
    """A trail from midspan to each end, and the deviation edge between them."""
    middle = len(points) // 2
    return [
        *TrailEdge.from_polyline(points[:middle], state=state),
        *TrailEdge.from_polyline(points[middle:], state=state),
        DeviationEdge(points[middle - 1], points[middle], 5.0 * state),
    ]


def _free_force(topology: TopologyDiagram, edge: EdgeKey) -> DeviationEdgeParameter:
    """A force that may grow by 10 or fall to zero, but not change its sign."""
    force = topology.edge_force(edge)
    if force > 0:
        return DeviationEdgeParameter(edge, bound_low=force, bound_up=10.0)
    return DeviationEdgeParameter(edge, bound_low=10.0, bound_up=force)
