"""The paper's spiral staircase, on a stronger anchor and with both feet where there is room. Units are m and kN."""

from compas_cem import Problem, demos, optimize, save
from compas_cem.optimization import EdgeForceConstraint, PlaneSideConstraint

ANCHOR_FORCE, WALL = 45.0, ([0, -0.2, 0], [0, 1, 0])

stair = demos.staircase()
on_anchor, pull_out, on_slab = stair.constraints
feet = [node for node in stair.topology.real_nodes() if stair.topology.node_xyz(node)[2] == 0]

constraints = [on_anchor, on_slab, EdgeForceConstraint(pull_out.key(), ANCHOR_FORCE)]
constraints += [PlaneSideConstraint(foot, WALL) for foot in feet]
result = optimize(Problem(stair.topology, constraints, stair.parameters))

print(result.report())
save(result, "staircase.png")
save(result, "staircase.html")
