import math

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter, LineConstraint, Problem, TrailEdgeParameter
from compas_cem.supports import NodeSupport

SPAN, BULGE, CAMBER, DEPTH, REACH = 10.0, 1.8, 0.27, 1.0, 1.0
LINE_LOAD = 1.0


def bridge(hangers: int = 12) -> Problem:
    """A bridge that is curved in plan. Triangular hangers carry the deck from two chords, which end on two piers."""
    radius = (SPAN**2 / 4 + BULGE**2) / (2 * BULGE)
    opening = math.asin(SPAN / 2 / radius)

    def point(station: int, outward: float, up: float) -> list[float]:
        angle = opening * (2 * station / (hangers - 1) - 1)
        rise = CAMBER * (radius * math.cos(angle) - radius + BULGE) / BULGE
        return [(radius + outward) * math.cos(angle) - radius, (radius + outward) * math.sin(angle), rise + up]

    lower, upper, tips = ([point(i, *offset) for i in range(hangers)] for offset in ((0, 0), (0, DEPTH), (REACH, 0)))
    middle = hangers // 2
    edges: list[Edge] = []
    for chord, state in ((lower, -1), (upper, 1)):
        edges += TrailEdge.from_polyline(chord[:middle], state=state) + TrailEdge.from_polyline(
            chord[middle:], state=state
        )
        edges.append(DeviationEdge(chord[middle - 1], chord[middle], 5.0 * state))
    for bottom, top, tip in zip(lower, upper, tips):
        edges += [DeviationEdge(bottom, top, -0.1), DeviationEdge(top, tip, 1.5), DeviationEdge(tip, bottom, -1.5)]

    weight = LINE_LOAD * 2 * opening * radius / hangers
    ends = [lower[0], lower[-1], upper[0], upper[-1]]
    loads = [NodeLoad(tip, [0, 0, -weight]) for tip in tips]
    topology = build_topology(edges, loads, map(NodeSupport, ends), auxiliary_trails=True)

    piers = [LineConstraint(end, [end, [end[0], end[1], end[2] + 1]]) for end in ends]
    last_edges = [topology.connected_trail_edges(topology.find_node(end))[0] for end in ends]
    lengths = [TrailEdgeParameter(edge, 0.4, 0.5) for edge in last_edges]
    forces = []
    for edge in topology.deviation_edges():
        force = topology.edge_force(edge)  # Each may fall to zero, but not change sign.
        forces.append(DeviationEdgeParameter(edge, *((force, 10.0) if force > 0 else (10.0, force))))
    return Problem(topology, piers, forces + lengths)
