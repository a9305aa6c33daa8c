"""A gridshell of plain bars."""

from itertools import product

from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.optimization import PlaneConstraint, Problem
from compas_cem.supports import NodeSupport

SPAN, CROWN, LOAD = 12.0, 4.0, 1.5  # m, m, kN/m²


def vault(bays: int = 12) -> Problem:
    """A flat grid in compression on its four corners, which rises into a vault whose crown is 4 m high.

    Args:
        bays: How many bars there are along a side.

    Returns:
        The problem, in m and kN.
    """
    steps = [SPAN * bay / bays for bay in range(bays + 1)]
    rows = [[[x, y, 0.0] for x in steps] for y in steps]
    bars = [bar for line in (*rows, *zip(*rows)) for bar in Bar.from_polyline(line, state=-1)]
    corners = [[x, y, 0.0] for x, y in product((0.0, SPAN), repeat=2)]
    weight = [0.0, 0.0, -LOAD * (SPAN / bays) ** 2]
    loads = [NodeLoad(point, weight) for row in rows for point in row if point not in corners]
    topology = build_topology(bars, loads, [NodeSupport(corner) for corner in corners])
    crown = PlaneConstraint(rows[bays // 2][bays // 2], ([0.0, 0.0, CROWN], [0.0, 0.0, 1.0]))
    return Problem(topology, [crown])
