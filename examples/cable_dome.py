"""A cable dome: posts that float on hoops, inside a rigid ring. Units are m and kN."""

from math import cos, sin, tau

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.optimization import EdgeForceConstraint, PointConstraint
from compas_cem.supports import NodeSupport

RIBS, HOOP_FORCE = 12, 800.0
RINGS = [(20, 2.6, 6.0), (12, 4.2, 4.5), (4, 5.0, 3.5)]  # each one's radius, its height, and the length of its posts


def circle(radius, z):
    return [[radius * cos(tau * rib / RIBS), radius * sin(tau * rib / RIBS), z] for rib in range(RIBS)]


rim = outer_tops = circle(30, 0)
bars, constraints = [], []
for radius, height, post in RINGS:
    tops, feet = circle(radius, height), circle(radius, height - post)
    for outer_top, top, foot in zip(outer_tops, tops, feet):
        bars += [*Bar.from_polyline([top, outer_top, foot], state=1), Bar(top, foot, state=-1)]
    bars += Bar.from_polyline([*feet, feet[0]], state=1)
    constraints += [PointConstraint(point, point) for point in tops + feet]
    outer_tops = tops
bars += Bar.from_polyline([*tops, tops[0]], state=1)
topology = build_topology(bars, supports=[NodeSupport(point) for point in rim])

radius, height, post = RINGS[0]
constraints.append(EdgeForceConstraint(circle(radius, height - post)[:2], HOOP_FORCE))
result = optimize(Problem(topology, constraints))

print(result.report())
save(result, "cable_dome.png")
save(result, "cable_dome.html")
