"""The smallest problem: one trail of two bars."""

from compas_cem.diagrams import build_topology
from compas_cem.elements import TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import PointConstraint, Problem, TrailEdgeParameter
from compas_cem.supports import NodeSupport


def strut() -> Problem:
    """Two bars in compression, which must grow to reach a support 3 m from the load."""
    tip, middle, foot = [0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]
    edges = TrailEdge.from_polyline([tip, middle, foot])
    topology = build_topology(edges, [NodeLoad(tip, [1, 0, 0])], [NodeSupport(foot)])
    return Problem(topology, [PointConstraint(foot, [3, 0, 0])], TrailEdgeParameter.for_all(topology))
