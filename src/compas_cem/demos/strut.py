from compas_cem.diagrams import build_topology
from compas_cem.elements import TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import PointConstraint, Problem, TrailEdgeParameter
from compas_cem.supports import NodeSupport


def strut() -> Problem:
    """Two bars in compression, which must grow to reach a support 3 m from the load."""
    points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]]
    topology = build_topology(
        TrailEdge.from_polyline(points), [NodeLoad(points[0], [1, 0, 0])], [NodeSupport(points[2])]
    )
    return Problem(topology, [PointConstraint(points[2], [3, 0, 0])], TrailEdgeParameter.for_all(topology))
