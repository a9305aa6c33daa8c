"""The paper's curved bridge, under its own weight and on piers of a given height. Units are m and kN."""

from compas_cem import demos, optimize, save
from compas_cem.loads import SelfWeight
from compas_cem.optimization import OriginNodeZParameter, PlaneConstraint

HANGERS, PIER_TOP, WEIGHT_PER_METRE = 16, 2.0, 0.05

problem = demos.bridge(HANGERS)
topology = problem.topology
topology.add_load(SelfWeight(per_length=WEIGHT_PER_METRE))

# The demo's chords end at any height on the piers. To choose the upper one's, let its middle move up or down.
upper_chord = [trail for trail in topology.trails() if topology.node_xyz(trail[0])[2] > 1]
for origin, *_, support in upper_chord:
    problem.constraints.append(PlaneConstraint(support, ([0, 0, PIER_TOP], [0, 0, 1])))
    problem.parameters.append(OriginNodeZParameter(origin, 0.6, 0.6))
result = optimize(problem)

print(result.report())
save(result, "bridge.png")
save(result, "bridge.html")
