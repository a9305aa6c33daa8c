"""A sail between two high and two low corners. Units are m and kN."""

from compas.datastructures import Mesh

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.optimization import EdgeForceConstraint
from compas_cem.supports import NodeSupport

SIDE, HEIGHT, NET_DENSITY, EDGE_FORCE = 10.0, 5.0, 2.0, 30.0

net = Mesh.from_meshgrid(dx=SIDE, nx=10)
for key in net.vertices():
    u, v = (value / SIDE for value in net.vertex_attributes(key, "xy"))
    net.vertex_attribute(key, "z", HEIGHT * (1 - u - v + 2 * u * v))
corners = [NodeSupport(net.vertex_point(key)) for key in net.vertices_where(vertex_degree=2)]
edge_cables = [net.edge_line(edge) for edge in net.edges() if net.is_edge_on_boundary(edge)]
inner_cables = [net.edge_line(edge) for edge in net.edges() if not net.is_edge_on_boundary(edge)]
bars = [Bar.from_line(line, state=1) for line in edge_cables]
bars += [Bar.from_line(line, density=NET_DENSITY) for line in inner_cables]
topology = build_topology(bars, supports=corners)
topology.add_mesh(net)

constraints = [EdgeForceConstraint(line, EDGE_FORCE) for line in edge_cables]
result = optimize(Problem(topology, constraints))

print(result.report())
save(result, "sail.png")
save(result, "sail.html")
