"""An arch on two given supports: find the thrust and the lengths that take it there."""

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter, PointConstraint, TrailEdgeParameter
from compas_cem.supports import NodeSupport

left = [[-x - 0.5, 0, 4] for x in range(5)]
right = [[x + 0.5, 0, 4] for x in range(5)]

edges = [*TrailEdge.from_polyline(left), *TrailEdge.from_polyline(right), DeviationEdge(left[0], right[0], -2.0)]
loads = [NodeLoad(point, [0, 0, -1]) for point in left[:-1] + right[:-1]]
topology = build_topology(edges, loads, [NodeSupport(left[-1]), NodeSupport(right[-1])])

constraints = [PointConstraint(left[-1], [-5, 0, 0]), PointConstraint(right[-1], [5, 0, 0])]
parameters = DeviationEdgeParameter.for_all(topology) + TrailEdgeParameter.for_all(topology)
result = optimize(Problem(topology, constraints, parameters), keep_states=True)

print(result.report())
save(result, "arch.png")
