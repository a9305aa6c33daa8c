"""A glazed gridshell over a hexagonal court: from its form to a schedule and a report. Units are m and kN."""

from itertools import product

from compas.datastructures import Mesh

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import envelope, size_members, stability
from compas_cem.loads import AreaLoad, PressureLoad
from compas_cem.optimization import EdgeLengthRangeConstraint, PlaneConstraint
from compas_cem.supports import NodeSupport

SIDE, BAYS, RISE, LONGEST_BAR = 15.0, 6, 7.0, 3.3

# 1. Draw a flat plan of triangles.
plan, bay = Mesh(), SIDE / BAYS
grid = [(i, j) for i, j in product(range(-BAYS, BAYS + 1), repeat=2) if abs(i + j) <= BAYS]
vertex = {(i, j): plan.add_vertex(x=bay * (i + j / 2), y=bay * j * 0.75**0.5, z=0) for i, j in grid}
for (i, j), step in product(grid, (1, -1)):
    triangle = [(i, j), (i + step, j), (i, j + step)]
    if all(corner in vertex for corner in triangle):
        plan.add_face([vertex[corner] for corner in triangle])

# 2. Its bars push, it weighs 0.6 kN/m², and it stands on the court's walls.
lines = [plan.edge_line(edge) for edge in plan.edges() if not plan.is_edge_on_boundary(edge)]
walls = [NodeSupport(plan.vertex_point(key)) for key in plan.vertices_on_boundary()]
topology = build_topology([Bar.from_line(line, state=-1) for line in lines], [AreaLoad(plan, [0, 0, -0.6])], walls)

# 3. Ask for a height, and for bars that are short enough to glaze.
constraints = [PlaneConstraint([0, 0, 0], ([0, 0, RISE], [0, 0, 1]))]
constraints += [EdgeLengthRangeConstraint(line, greatest=LONGEST_BAR) for line in lines]
result = optimize(Problem(topology, constraints))
print(result.report())

# 4. Name the other loads, and combine them with the roof's own weight.
east_half = plan.copy()
for face in plan.faces():
    if plan.face_centroid(face)[0] < 0:
        east_half.delete_face(face)
east_half.remove_unused_vertices()
cases = {
    "snow": [AreaLoad(plan, [0, 0, -0.8], projected=True)],
    "drift": [AreaLoad(east_half, [0, 0, -1.2], projected=True)],
    "wind": [PressureLoad(plan, 0.7)],
}
combinations = ["1.35 own + 1.5 snow", "1.35 own + 1.5 drift", "own + 1.5 wind"]

# 5. Size steel tubes. New sections draw other forces, so go round a few times.
tubes = {"safety": 1.5, "wall_ratio": 15, "least_diameter": 40}
sizing = size_members(result, "S355", "m", "kN", **tubes)
for _ in range(6):
    forces = envelope(result, cases, sizing, "kN", combinations=combinations)
    sizing = size_members(result, "S355", "m", "kN", envelope=forces, **tubes)
forces = envelope(result, cases, sizing, "kN", combinations=combinations)
buckling = stability(result, sizing, "kN")
print(forces, sizing, buckling, sep="\n")

# 6. Hand it over.
save(sizing, "gridshell_members.csv")
save(result, "gridshell_nodes.csv")
save(forces, "gridshell_forces.html")
save(result, "gridshell.html")
save(result, "gridshell.png")
