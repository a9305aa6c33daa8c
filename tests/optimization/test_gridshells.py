"""The aims over a mesh, against measures that are worked out again."""

import numpy as np
import pytest
from compas.geometry import distance_line_line
from helpers import braced, positions, unbalanced
from problems import all_parameters
from surfaces import plan, shell

from compas_cem import CEMError, Code, Problem, optimize, static_equilibrium
from compas_cem.loads import AreaLoad, NodeLoad
from compas_cem.optimization import FlatFaces, PlaneConstraint, Smoothness

PLAN = plan(6)


def vault(*loads, on_corners=True):
    return shell(PLAN, [AreaLoad(PLAN, [0, 0, -1]), *loads], on_corners=on_corners)


def height(hard=True):
    return PlaneConstraint([3, 3, 0], ([0, 0, 2.4], [0, 0, 1]), hard=hard)


def warps(form):
    """Half the distance between each quad's diagonals."""
    corners = (list(map(form.node_xyz, face)) for face in form.faces())
    return np.array([distance_line_line((a, c), (b, d)) / 2 for a, b, c, d in corners])


def roughness(form):
    (mesh,) = form.meshes()
    inside = [vertex for vertex in mesh.vertices() if not mesh.is_vertex_on_boundary(vertex)]
    return sum(np.sum(np.square(mesh.vertex_laplacian(vertex))) for vertex in inside)


def test_faces_get_flatter_at_a_held_height_and_each_deviation_is_reported():
    before = optimize(Problem(vault(), [height()])).form
    result = optimize(Problem(vault(), [height(), FlatFaces()]))
    form, found = result.form, warps(result.form)
    assert result.converged and not result.warnings and unbalanced(form) < 1e-7
    assert found.max() < 0.5 * warps(before).max() and positions(form)[:, 2].max() == pytest.approx(2.4, abs=0.01)
    assert form.meshes()[0].faces_attribute("deviation") == pytest.approx(found)
    assert result.errors[1].error == pytest.approx(np.sqrt(4 * np.sum(found**2)))
    assert f"at most {found.max():.3g}" in result.report()
    assert (np.abs(form.edges_array("length")) > 0.3 * np.abs(before.edges_array("length"))).all()


def test_smoothness_takes_the_kink_out_under_a_heavy_load():
    topology = vault(NodeLoad([2, 2, 0], [0, 0, -8]), on_corners=False)
    result = optimize(Problem(topology, [Smoothness(PLAN)]))
    assert result.converged and roughness(result.form) < 0.8 * roughness(static_equilibrium(topology))
    assert result.errors[0].error == pytest.approx(roughness(result.form) ** 0.5)


@pytest.mark.parametrize("aim", [FlatFaces(), Smoothness()], ids=lambda aim: aim.kind)
def test_an_aim_alone_neither_flattens_the_form_nor_creeps(aim):
    problem = Problem(vault(), [aim])
    result = optimize(problem)
    assert positions(result.form)[:, 2].max() > 0.7 * positions(static_equilibrium(vault()))[:, 2].max()
    assert positions(optimize(problem, start=result).form) == pytest.approx(positions(result.form))
    assert [outcome.kind for outcome in result.errors] == [aim.kind, "Tether"] and len(problem.constraints) == 1


def test_less_leeway_keeps_the_form_nearer():
    start = static_equilibrium(vault())
    forms = [optimize(Problem(vault(), [FlatFaces(leeway=leeway)])).form for leeway in (0.05, 0.3)]
    moves = [np.abs(positions(form) - positions(start)).max() for form in forms]
    assert moves[0] < moves[1] / 3 and warps(start).sum() > warps(forms[0]).sum() > warps(forms[1]).sum()


def test_a_soft_constraint_that_gives_way_to_an_aim_is_told_to_be_hard():
    result = optimize(Problem(vault(), [height(hard=False), FlatFaces(weight=100)]))
    assert not result.converged and Code.AIMS_COMPETE in [note.code for note in result.notes]


def test_a_face_on_trails_gets_flatter_and_is_kept():
    topology, quad = braced(), ([0, 1, 4, 3], [[0, 1, 2, 3]])
    topology.update_node_xyz(3, np.add(topology.node_xyz(3), [0, 0.5, 0]))
    before = static_equilibrium(topology)
    before.add_mesh(quad)
    result = optimize(Problem(topology, [FlatFaces(quad)], all_parameters(topology)))
    assert warps(result.form)[0] < 0.5 * warps(before)[0] and not topology.faces()


def test_an_aim_needs_faces():
    with pytest.raises(CEMError, match="Smoothness has no faces. Give it a mesh"):
        optimize(Problem(braced(), [Smoothness()]))
    with pytest.raises(CEMError, match="leeway is -1"):
        FlatFaces(leeway=-1)
