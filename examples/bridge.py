"""The paper's curved bridge, under its own weight and on piers of a given height. Units are m and kN."""

from compas_cem import demos, optimize, save
from compas_cem.loads import SelfWeight
from compas_cem.optimization import PlaneConstraint

HANGERS, PIER_TOP, WEIGHT_PER_METRE = 16, 2.5, 0.05

problem = demos.bridge(HANGERS)
problem.topology.add_load(SelfWeight(per_length=WEIGHT_PER_METRE))

# The demo lets the chords end anywhere on the piers' axes. Its last two constraints are on the upper chord's ends.
upper_ends = [on_pier.key() for on_pier in problem.constraints[2:]]
problem.constraints += [PlaneConstraint(end, ([0, 0, PIER_TOP], [0, 0, 1])) for end in upper_ends]
result = optimize(problem)

print(result.report())
save(result, "bridge.png")
save(result, "bridge.html")
