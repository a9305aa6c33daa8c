"""A cable net of plain bars."""

from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.optimization import EdgeForceConstraint, Problem
from compas_cem.supports import NodeSupport

SIDE, HEIGHT = 8.0, 4.0
EDGE_FORCE = 20.0


def sail(bays: int = 8) -> Problem:
    """A four-point sail, drawn with straight edges, whose edge cables each pull with 20 kN.

    Args:
        bays: How many bars there are along a side.

    Returns:
        The problem, in m and kN.
    """
    shares = [bay / bays for bay in range(bays + 1)]
    rows = [[[SIDE * u, SIDE * v, HEIGHT * (u + v - 2 * u * v)] for u in shares] for v in shares]
    columns = list(zip(*rows))
    bars = [bar for line in (*rows, *columns) for bar in Bar.from_polyline(line, state=1)]
    corners = [row[end] for row in (rows[0], rows[-1]) for end in (0, -1)]
    topology = build_topology(bars, supports=[NodeSupport(corner) for corner in corners])
    cables = (rows[0], rows[-1], columns[0], columns[-1])
    return Problem(
        topology, [EdgeForceConstraint(ends, EDGE_FORCE) for cable in cables for ends in zip(cable, cable[1:])]
    )
