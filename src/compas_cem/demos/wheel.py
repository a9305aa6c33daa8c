"""The paper's tensegrity wheel."""

import math

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge
from compas_cem.optimization import DeviationEdgeParameter, Problem

RADIUS = 0.5


def wheel(sides: int = 16) -> Problem:
    """A self-stressed wheel: a rim in tension and spokes in compression, with no loads and no supports.

    Args:
        sides: The number of bars in the rim, which is even.

    Returns:
        The problem, in m and kN. Every force is free, so that the auxiliary trails can lose theirs.
    """
    angles = [2 * math.pi * side / sides for side in range(sides)]
    rim = [[RADIUS * math.cos(angle), RADIUS * math.sin(angle), 0.0] for angle in angles]
    edges = DeviationEdge.from_polyline([*rim, rim[0]], 1.0)
    edges += [DeviationEdge(start, opposite, -1.0) for start, opposite in zip(rim, rim[sides // 2 :])]
    topology = build_topology(edges, auxiliary_trails=True)
    return Problem(topology, [], DeviationEdgeParameter.for_all(topology, 2.0, 2.0))
