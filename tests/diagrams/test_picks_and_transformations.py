"""A point picks one node, wherever the nodes have gone since they were drawn."""

import warnings

import numpy as np
import pytest
from compas.geometry import Rotation, Scale, Transformation, Translation
from helpers import braced, positions, unbalanced
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import X, chain, forces

from compas_cem import CEMWarning, Problem, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, TrailEdge
from compas_cem.engineering import analyze, load_case
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

POINTS = [[0, 0, -level] for level in range(4)]


def column(length=-2):
    return build_topology(TrailEdge.from_polyline(POINTS, length), [NodeLoad(POINTS[0])], [NodeSupport(POINTS[-1])])


def test_a_point_that_could_mean_two_nodes_is_warned_of():
    form = static_equilibrium(column())
    with pytest.warns(CEMWarning, match="picks node 2, which was drawn there, and not node 1"):
        assert form.find_node([0, 0, -2]) == 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [form.find_node(point) for point in ([0, 0, 0], [0, 0, -1], [0, 0, -6])] == [0, 1, 3]


def test_a_load_case_says_so_too():
    case = load_case(static_equilibrium(column()), [NodeLoad([0, 0, -2])])
    assert [note.code for note in case.form.notes] == ["ambiguous-pick"]
    analysis = analyze(static_equilibrium(column()), [NodeLoad([0, 0, -2])], 100, "kN", "S355")
    assert analysis.form.notes[0].code == "ambiguous-pick"


def test_a_result_says_so_too():
    slid = [opt.PointConstraint([x, 0, 0], [x + 1, 0, 0]) for x in range(9)]
    topology = chain(1, loads=[])
    first = optimize(Problem(topology, slid, opt.OriginNodeXParameter.for_all(topology)))
    again = optimize(Problem(first.topology, slid))
    assert first.converged and not first.warnings
    assert again.converged and {note.code for note in again.notes} == {"ambiguous-pick"}


def test_picks_keep_working_on_a_results_topology():
    wishes, free = [opt.PointConstraint(POINTS[-1], [5, 0, -6])], [opt.OriginNodeXParameter(POINTS[0])]
    result = optimize(Problem(column(), wishes, free))
    for _ in range(2):
        result = optimize(Problem(result.topology.copy(), wishes, free))
    assert result.converged and result.parameters[0].start == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("make", [column, lambda: chain(density=-2), lambda: chain(length=1.2)])
def test_a_scaled_topology_has_the_scaled_form(make):
    plain, big = (static_equilibrium(make().transformed(Scale.from_factors([by] * 3))) for by in (1, 1000))
    assert positions(big) == pytest.approx(1000 * positions(plain), abs=1e-2)
    assert forces(big) == pytest.approx(forces(plain), rel=1e-5)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.floats(-0.4, 0.4), min_size=9, max_size=9), st.sampled_from([1, -1, 1000]))
def test_a_transformed_form_is_a_form(entries, scale):
    matrix = np.eye(4)
    matrix[:3] = np.c_[scale * (np.eye(3) + np.reshape(entries, (3, 3)) / 2), [7, 0, 1]]
    topology = braced()
    form = static_equilibrium(topology, eta=1e-12).transformed(Transformation.from_matrix(matrix.tolist()))
    assert unbalanced(form) < 1e-8
    assert form.load_path() == pytest.approx(sum(abs(form.edge_force(e)) * form.edge_length(e) for e in form.bars()))
    for node in topology.real_nodes():
        assert form.find_node((matrix @ [*topology.node_xyz(node), 1])[:3]) == node
        assert form.find_node(form.node_xyz(node)) == node


def test_rollers_turn_with_their_structure_and_a_shift_changes_no_force():
    topology = chain(roller=X, more=[Bar([0, 0, 0], [8, 0, 0], 1)])
    turned = topology.transformed(Rotation.from_axis_and_angle([0, 0, 1], np.pi / 2))
    assert turned.free_directions(8) == [pytest.approx([0, 1, 0])] and topology.free_directions(8) == [X]
    form = static_equilibrium(topology)
    assert forces(form.transformed(Translation.from_vector([0.1, 2, 3]))).tolist() == forces(form).tolist()
