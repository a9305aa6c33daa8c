"""Loads on faces, against statics and closed forms."""

import math

import numpy as np
import pytest
from compas.datastructures import Mesh
from compas.geometry import Reflection, area_polygon, centroid_polygon
from helpers import braced, positions, topology_of, unbalanced
from hypothesis import given
from hypothesis import strategies as st
from problems import all_parameters, central_differences
from surfaces import plan, shell, total

from compas_cem import CEMError, Problem, load, optimize, save, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import analyze, load_case
from compas_cem.loads import AreaLoad, NodeLoad, PressureLoad
from compas_cem.proposal import propose_topology
from compas_cem.solver.follower_loads import at_corners
from compas_cem.supports import NodeSupport

PLAN = plan()
DOWN = [0, 0, -2]


def test_cladding_weighs_by_the_area_that_is_found():
    form = static_equilibrium(shell(PLAN, [AreaLoad(PLAN, DOWN)]))
    (mesh,) = form.meshes()
    assert mesh.area() > 17 and total(form) == pytest.approx([0, 0, 2 * mesh.area()], abs=1e-7)
    assert unbalanced(form) < 1e-7 and not form.warnings


def test_snow_weighs_by_the_plan():
    form = static_equilibrium(shell(PLAN, [AreaLoad(PLAN, DOWN, projected=True)]))
    assert total(form) == pytest.approx([0, 0, 32], abs=1e-7) and unbalanced(form) < 1e-7


def test_a_pressure_inflates_an_unmarked_net_and_sums_to_that_on_its_opening():
    form = static_equilibrium(shell(PLAN, [PressureLoad(PLAN, 3)], state=0))
    assert positions(form)[:, 2].max() > 0.5 and form.edges_array("force").min() > -1e-6
    assert total(form) == pytest.approx([0, 0, -48], abs=1e-7) and unbalanced(form) < 1e-7


def test_a_net_is_steered_into_a_balloon_that_is_wider_than_its_rim():
    mesh = plan(6)
    height = opt.PlaneConstraint([3, 3, 0], ([0, 0, 5], [0, 0, 1]))
    result = optimize(Problem(shell(mesh, [PressureLoad(mesh, 1)], state=1), [height]))
    assert result.converged and result.iterations < 40 and np.ptp(positions(result.form)[:, 0]) > 6.2
    assert unbalanced(result.form) < 1e-6


def test_a_pressurized_strip_is_a_circular_arc():
    bays, span, width, pressure, density = 8, 6.0, 2.0, 1.5, 5.0
    rows = [[[span * i / bays, y, 0] for i in range(bays + 1)] for y in (0, width)]
    mesh = rows[0] + rows[1], [[i, i + 1, bays + 2 + i, bays + 1 + i] for i in range(bays)]
    bars = [bar for row in rows for bar in Bar.from_polyline(row, density=density)]
    supports = [NodeSupport(row[end]) for row in rows for end in (0, -1)]
    form = static_equilibrium(build_topology(bars, [PressureLoad(mesh, pressure)], supports))

    # Each cable takes half of the width, and turns by the same angle at each node.
    turn = 2 * math.atan(pressure * width / 2 / (2 * density))
    radius = span / 2 / math.sin(bays * turn / 2)
    x, _, z = positions(form).T
    assert np.hypot(x - span / 2, z + radius * math.cos(bays * turn / 2)) == pytest.approx(radius)
    assert form.edges_array("force") == pytest.approx(pressure * width / 2 * radius * math.cos(turn / 2))


def test_an_inflated_icosahedron_needs_no_support():
    ball = Mesh.from_polyhedron(20)
    side = ball.edge_length(next(ball.edges()))
    form = static_equilibrium(build_topology(Bar.from_mesh(ball), [PressureLoad(ball, 2)]))
    volume = 5 * (3 + 5**0.5) / 12 * side**3
    # By virtual work, force times length sums to three times pressure times volume.
    assert np.abs(form.edges_array("force")) == pytest.approx(3 * 2 * volume / (30 * side), rel=1e-4)


def test_a_sheet_on_trails_swings_out_under_pressure_until_it_balances_its_weight():
    nodes = [(0, 0, 0), (0, 0, 1), (0, 2, 0), (0, 2, 1)]
    topology = topology_of(nodes, [(0, 1, 1), (2, 3, 1)], [], [1, 3], {0: (0, 0, -1), 2: (0, 0, -1)})
    topology.add_load(PressureLoad(([0, 2, 3, 1], [[0, 1, 2, 3]]), 0.6))
    form = static_equilibrium(topology)
    # A quarter of the sheet's 2 x 0.6 is square to each hanger, against that part of its load of 1.
    assert form.node_xyz(1) == pytest.approx([-0.3, 0, math.sqrt(1 - 0.3**2)]) and unbalanced(form) < 1e-7


@given(st.lists(st.floats(0.2, 3), min_size=3, max_size=9), st.booleans())
def test_the_forces_at_the_corners_have_the_resultant_and_the_moment_of_the_load(radii, projected):
    angles = np.linspace(0, 2 * math.pi, len(radii), endpoint=False)
    flat = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), 0 * angles])  # It may be concave.
    x, y, _ = flat.T
    crosses = x * np.roll(y, -1) - np.roll(x, -1) * y
    centre = ((flat + np.roll(flat, -1, axis=0)) * crosses[:, None]).sum(axis=0) / (3 * crosses.sum())
    tilt = np.array([[0.6, 0, 0.8], [0, 1, 0], [-0.8, 0, 0.6]])
    corners = flat @ tilt
    (forces,) = at_corners(AreaLoad((corners, [range(len(radii))]), DOWN, projected), corners[None])
    resultant = np.multiply(DOWN, crosses.sum() / 2 * (0.6 if projected else 1))
    assert forces.sum(axis=0) == pytest.approx(resultant)
    assert np.cross(corners, forces).sum(axis=0) == pytest.approx(np.cross(centre @ tilt, resultant), abs=1e-9)


FACES = [0, 1, 2, 3, 4, 5], [[0, 1, 4, 3], [1, 2, 4], [2, 5, 4]]
SMALL_LOADS = [AreaLoad(FACES, [0.02, 0, -0.1]), AreaLoad(FACES, [0, 0.1, -0.1], True), PressureLoad(FACES, 0.1)]


@pytest.mark.parametrize("face_load", SMALL_LOADS, ids=repr)
def test_gradients_on_trails_are_exact(face_load):
    topology = braced()
    topology.add_load(face_load)
    problem = Problem(topology, [opt.PointConstraint(5, [2.5, 0.3, 0.2])], all_parameters(topology))
    assert optimize(problem, iters=0).gradient == pytest.approx(central_differences(problem), abs=1e-6)


@pytest.mark.parametrize("kind, value", [(AreaLoad, [0.3, 0, -2]), (PressureLoad, -2)])
def test_gradients_on_bars_are_exact(kind, value):
    def result(rise):
        topology = shell(PLAN, [kind(PLAN, value), NodeLoad([1, 2, 0], [0, 0, rise])], density=-3)
        parameters = [opt.NodeLoadZParameter([1, 2, 0])]
        return optimize(Problem(topology, [opt.PointConstraint([3, 3, 0], [3, 2, 2])], parameters), iters=0)

    slope = (result(1e-4).objective - result(-1e-4).objective) / 2e-4
    assert result(0.0).gradient == pytest.approx([slope], rel=1e-5)


def test_proposed_trails_keep_the_load_and_the_faces():
    supports = [PLAN.vertex_coordinates(vertex) for vertex in PLAN.vertices() if PLAN.is_vertex_on_boundary(vertex)]
    form = static_equilibrium(propose_topology(Bar.from_mesh(PLAN, -1), [AreaLoad(PLAN, DOWN)], supports, nearest=True))
    assert total(form)[2] == pytest.approx(2 * form.meshes()[0].area(), rel=1e-5)


def test_the_service_gives_the_same_forms(client):
    on_trails = braced()
    on_trails.add_load(SMALL_LOADS[2])
    for topology in (on_trails, shell(PLAN, [AreaLoad(PLAN, DOWN)])):
        here, there = static_equilibrium(topology), client.static_equilibrium(topology)
        assert positions(there) == pytest.approx(positions(here)) and there.faces() == here.faces() != []


@pytest.mark.parametrize("suffix", [".json", ".3dm", ".dxf"])
def test_a_stored_model_has_its_loads_and_aims(tmp_path, suffix):
    half = PLAN.to_vertices_and_faces()[0], PLAN.to_vertices_and_faces()[1][:8]
    topology = shell(PLAN, [AreaLoad(PLAN, DOWN), AreaLoad(half, DOWN, True), PressureLoad(PLAN, -0.5)])
    save(Problem(topology, [opt.FlatFaces(weight=2, leeway=0.1), opt.Smoothness(half)]), tmp_path / f"a{suffix}")
    again = load(tmp_path / f"a{suffix}")
    assert total(static_equilibrium(again.topology)) == pytest.approx(total(static_equilibrium(topology)), abs=1e-5)
    aims = sorted(
        (aim.kind, aim.weight, aim.target()[1], len(aim.faces_in(again.topology))) for aim in again.constraints
    )
    assert aims == [("FlatFaces", 2, 0.1, 16), ("Smoothness", 1, None, 8)] and len(again.topology.faces()) == 16


def test_only_a_load_on_faces_needs_the_newer_format():
    topology = braced()
    topology.add_mesh(FACES)
    assert topology.__data__["version"] == 1
    topology.add_load(SMALL_LOADS[0])
    assert topology.__data__["version"] == 2


def test_a_mirrored_cushion_still_inflates_upwards():
    topology = shell(PLAN, [PressureLoad(PLAN, 3)], state=1, density=5)
    mirrored = topology.transformed(Reflection.from_plane(([0, 0, 0], [1, 0, 0])))
    assert positions(static_equilibrium(mirrored)) == pytest.approx(
        positions(static_equilibrium(topology)) * [-1, 1, 1]
    )


def test_the_checks_take_loads_on_faces():
    form = static_equilibrium(shell(PLAN, [PressureLoad(PLAN, 3)], state=1))
    assert total(load_case(form, [PressureLoad(PLAN, 6)]).form) == pytest.approx([0, 0, -96], abs=1e-6)
    form.attributes["units"] = ["m", "kN"]
    snowed = analyze(form, [AreaLoad(PLAN, [0, 0, -0.5], True)], 500, "kN", "S355", added=True)
    assert total(snowed.form) == pytest.approx([0, 0, -40], abs=1e-5)


def test_faces_are_kept_as_their_edges_arrive_and_lost_with_a_node():
    topology = TopologyDiagram()
    for bar in Bar.from_mesh(PLAN):
        topology.add_edge(bar)
    assert sorted(centroid_polygon(list(map(topology.node_xyz, face))) for face in topology.faces()) == [
        pytest.approx([i + 0.5, j + 0.5, 0]) for i in range(4) for j in range(4)
    ]
    copied = topology.copy()
    topology.delete_node(topology.find_node([2, 2, 0]))
    assert sum(area_polygon(list(map(topology.node_xyz, face))) for face in topology.faces()) == pytest.approx(12)
    assert len(copied.faces()) == 16


def test_what_is_wrong_with_a_mesh_is_named():
    vertices, faces = PLAN.to_vertices_and_faces()
    with pytest.raises(CEMError, match=r"opposite ways on either side of edge .* Unify") as flipped:
        shell(PLAN, [PressureLoad((vertices, [faces[0][::-1], *faces[1:]]), 1)])
    assert len(flipped.value.notes[0].lines) == 2
    with pytest.raises(CEMError, match=r"vertex at \(0, 0, 1\) is on no node(.|\n)*22 more points"):
        shell(PLAN, [AreaLoad(plan(place=lambda x, y: (x, y, 1)), DOWN)])
    for mesh, words in ((3, "Give a COMPAS mesh"), ((vertices, []), "no faces"), ((vertices, [[0, 1, 99]]), "indices")):
        with pytest.raises(CEMError, match=words):
            AreaLoad(mesh, DOWN)
