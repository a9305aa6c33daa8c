"""A tent on two masts, with its edges pegged to the ground. Units are m and kN."""

from math import dist

from compas.datastructures import Mesh

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.optimization import EdgeForceConstraint, PointConstraint
from compas_cem.supports import NodeSupport

TOPS, MAST_FORCE = [[8, 8, 8.0], [16, 8, 6.0]], -60.0
PEGS = [[x, y, 0] for x in (0, 8, 16, 24) for y in (0, 16)] + [[0, 8, 0], [24, 8, 0]]

# A rough sketch is enough: a cone under each top.
net = Mesh.from_meshgrid(dx=24, nx=18, dy=16, ny=12)
for key in net.vertices():
    place = net.vertex_attributes(key, "xy")
    net.vertex_attribute(key, "z", max(0, *(z * (1 - dist(place, (x, y)) / 8) for x, y, z in TOPS)))

masts = [([x, y, 0], [x, y, z]) for x, y, z in TOPS]
bars = Bar.from_mesh(net, state=1) + [Bar(foot, top, state=-1) for foot, top in masts]
topology = build_topology(bars, supports=[NodeSupport(point) for point in PEGS + [foot for foot, _ in masts]])

constraints = [PointConstraint(top, top) for top in TOPS] + [EdgeForceConstraint(masts[0], MAST_FORCE)]
result = optimize(Problem(topology, constraints))

print(result.report())
save(result, "tent.png")
save(result, "tent.html")
