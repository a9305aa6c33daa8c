"""``from_dualquadmesh`` gives the roles that compas-cem 0.8.6 gives."""

import math

import pytest
from compas.datastructures import Mesh
from helpers import unbalanced
from hypothesis import given
from hypothesis import strategies as st

from compas_cem import static_equilibrium
from compas_cem.diagrams import TopologyDiagram
from compas_cem.loads import NodeLoad


def wall(columns, rows, closed=False):
    """The vertices are numbered row by row from the ground. Rows are 2 apart."""
    plan = [(math.cos(2 * math.pi * i / columns), math.sin(2 * math.pi * i / columns)) for i in range(columns)]
    plan = plan if closed else [(i, 0) for i in range(columns)]
    sides = [(j * columns + i, j * columns + (i + 1) % columns) for j in range(rows - 1) for i in range(columns)]
    faces = [[u, v, v + columns, u + columns] for u, v in sides if closed or u < v]
    return Mesh.from_vertices_and_faces([[x, y, 2 * j] for j in range(rows) for x, y in plan], faces)


def real_trails(topology):
    return sorted(set(topology.trails()) - set(topology.auxiliary_trails()))


@given(st.integers(3, 7), st.integers(3, 6), st.data())
def test_only_the_columns_on_supports_are_trails(columns, rows, data):
    supports = sorted(data.draw(st.sets(st.integers(1, columns - 2))))
    mesh = wall(columns, rows)
    topology = TopologyDiagram.from_dualquadmesh(mesh, supports)
    assert real_trails(topology) == [tuple(range(foot, columns * rows, columns))[::-1] for foot in supports]
    assert topology.number_of_auxiliary_trails() == (columns - len(supports)) * rows
    assert len(topology.bars()) == mesh.number_of_edges()
    assert {topology.node_sequence(origin) for origin in topology.origin_nodes()} == {0}


def test_a_line_along_the_supports_is_left_out_unless_it_is_closed():
    topology = TopologyDiagram.from_dualquadmesh(wall(3, 3), [0, 1, 2])
    assert real_trails(topology) == [(6, 3, 0), (7, 4, 1), (8, 5, 2)]
    assert sorted(topology.deviation_edges()) == [(3, 4), (4, 5), (6, 7), (7, 8)]
    tube = TopologyDiagram.from_dualquadmesh(wall(5, 3, closed=True), range(5))
    assert tube.number_of_trails() == 5 and tube.number_of_deviation_edges() == 15


@pytest.mark.parametrize("rows, trails", [(4, [(4, 1), (7, 10)]), (5, [(4, 1), (7, 10, 13)])])
def test_a_line_between_supports_is_two_trails(rows, trails):
    topology = TopologyDiagram.from_dualquadmesh(wall(3, rows), [1, 3 * rows - 2])
    assert real_trails(topology) == trails and topology.is_deviation_edge((4, 7))


def test_a_line_ends_at_a_singularity():
    mesh = Mesh.from_polygons([[[math.cos(turn), math.sin(turn), 0] for turn in (0, 2, 4)]])
    mesh = mesh.subdivided(scheme="quad", k=2)
    (centre,) = (key for key in mesh.vertices() if mesh.vertex_degree(key) == 3 and not mesh.is_vertex_on_boundary(key))
    inner = mesh.vertex_neighbors(centre)[0]
    (foot,) = filter(mesh.is_vertex_on_boundary, mesh.vertex_neighbors(inner))
    assert real_trails(TopologyDiagram.from_dualquadmesh(mesh, [foot])) == [(centre, inner, foot)]


@pytest.mark.parametrize(
    "values, length, force",
    [((), -2, -1), ((3, 1, 0.5, 1), 3, 0.5), ((-3, 1, -2, 2), -3, -4), ((-3, -1, -2, -1), 3, 2), ((0,), -2, -1)],
)
def test_states_multiply_the_values(values, length, force):
    topology = TopologyDiagram.from_dualquadmesh(wall(3, 3), [1], *values)
    assert (topology.edge_length_2((1, 4)), topology.edge_force((3, 4))) == (length, force)


def test_a_script_sets_its_auxiliary_trails_before_it_builds_them():
    topology = TopologyDiagram.from_dualquadmesh(wall(3, 3), [1])
    topology.auxiliary_trail_length, topology.auxiliary_trail_vector = 0.5, [0, 1, 0]
    topology.build_trails(auxiliary_trails=True)
    _, foot = topology.trail(8)
    assert topology.node_xyz(foot) == [2, 0.5, 4] and topology.edge_length_2((8, foot)) == 0.5


@pytest.mark.parametrize("supports", [[0], [5], [1, 4], [0, 3, 12, 15]])
def test_trails_are_routed_where_straight_ones_would_meet_or_miss_a_support(supports):
    mesh = wall(4, 4)
    topology = TopologyDiagram.from_dualquadmesh(mesh, supports)
    assert sorted(trail[-1] for trail in real_trails(topology)) == supports
    assert len(topology.bars()) == mesh.number_of_edges()
    for node in mesh.vertices():
        topology.add_load(NodeLoad(node, [0, 0, -50]))
    assert unbalanced(static_equilibrium(topology, eta=1e-10)) < 1e-6
