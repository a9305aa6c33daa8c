"""Ranges, groups, shapes, aims, hard constraints and linked parameters."""

import math

import numpy as np
import pytest
from compas.geometry import Circle, Frame
from helpers import arch, braced, positions, topology_of
from hypothesis import given
from hypothesis import strategies as st
from problems import KINDS, ROOF, all_parameters, central_differences, reach

from compas_cem import CEMError, Problem, demos, optimize, static_equilibrium
from compas_cem import optimization as opt


@pytest.mark.parametrize("constraint", KINDS, ids=lambda constraint: constraint.kind)
def test_each_kind_is_differentiated_exactly_and_stored(constraint):
    problem = Problem(braced(), [constraint], all_parameters(braced()))
    result = optimize(Problem.from_jsonstring(problem.to_jsonstring()), iters=0)
    assert result.gradient == pytest.approx(central_differences(problem), abs=2e-6)
    assert result.from_jsonstring(result.to_jsonstring()).errors == result.errors


def two_bars(*constraints):
    """A unit load midway between supports 2 apart. The left bar is a trail, and the right one a deviation edge."""
    topology = topology_of(
        [(0, 0, 0.3), (-1, 0, 0), (1, 0, 0), (1, 0, -1)],
        [(0, 1, -1), (2, 3, -1)],
        [(0, 2, -1)],
        [1, 3],
        {0: (0, 0, -1)},
    )
    parameters = [opt.OriginNodeZParameter(0), opt.TrailEdgeParameter((0, 1)), opt.DeviationEdgeParameter((0, 2))]
    return Problem(topology, [opt.PointConstraint(1, [-1, 0, 0], hard=True), *constraints], parameters)


@pytest.mark.parametrize("algorithm", ["GN", "SLSQP"])
def test_two_bars_have_their_least_load_path_at_45_degrees(algorithm):
    result = optimize(two_bars(opt.LeastLoadPath([(0, 1), (0, 2)])), algorithm)
    assert result.converged and result.objective == pytest.approx(2, abs=1e-5) and "aims" in result.message
    assert result.form.node_xyz(0) == pytest.approx([0, 0, 1], abs=1e-3)
    assert result.form.node_xyz(1) == pytest.approx([-1, 0, 0], abs=2e-6)


def test_an_aim_that_is_cut_short_has_not_converged():
    result = optimize(two_bars(opt.LeastLoadPath([(0, 1), (0, 2)])), iters=6)
    assert result.status == "out of iterations" and not result.converged


@pytest.mark.parametrize(
    "limit, rise",
    [
        (opt.PlaneSideConstraint(0, ([0, 0, 0.5], [0, 0, 1]), above=False, hard=True), 0.5),
        (opt.EdgeLengthRangeConstraint((0, 2), least=5**0.5, hard=True), 2),
        (opt.EdgeForceRangeConstraint((0, 1), least=-0.625, hard=True), 4 / 3),
        (opt.ReactionRangeConstraint(1, greatest=0.625, hard=True), 4 / 3),
        (opt.EdgeLengthRangeConstraint((0, 2), 0.1, 9, hard=True), 1),
    ],
)
def test_a_hard_limit_holds_while_the_load_path_is_minimized(limit, rise):
    result = optimize(two_bars(opt.LeastLoadPath([(0, 1), (0, 2)]), limit))
    assert result.converged and result.form.node_xyz(0)[2] == pytest.approx(rise, abs=1e-3)


def test_a_hard_constraint_wins_whatever_the_weights():
    result = optimize(two_bars(opt.PointConstraint(1, [-2, 0, 0], weight=1e4)))
    assert result.status == "compromise" and result.form.node_xyz(1) == pytest.approx([-1, 0, 0], abs=1e-5)
    assert [outcome.met for outcome in result.errors] == [True, False] and "conflict" in result.warnings[1]


def test_a_hard_constraint_that_cannot_hold_is_said():
    result = optimize(two_bars(opt.EdgeLengthRangeConstraint((0, 2), greatest=0.5, hard=True)))
    assert not result.converged and "A hard constraint cannot hold" in result.message


def test_least_load_path_leaves_the_auxiliary_trails_unloaded():
    problem = demos.bridge(6)
    for constraint in problem.constraints:
        constraint.hard = True
    plain = optimize(problem)
    result = optimize(Problem(problem.topology, [*problem.constraints, opt.LeastLoadPath()], problem.parameters))
    assert result.converged and result.form.load_path() < plain.form.load_path() - 0.5
    assert result.objective == pytest.approx(result.form.load_path()) and not result.form.loaded_auxiliary_edges()


def test_staying_near_the_start_picks_the_nearest_solution():
    start, ground = static_equilibrium(arch()), opt.PlaneConstraint(3, ([0, 0, 0], [0, 0, 1]), hard=True)
    result = optimize(Problem(arch(), [ground, opt.StayNearStart([3])], reach().parameters))
    assert result.converged and result.form.node_xyz(3) == pytest.approx([start.node_xyz(3)[0], 0, 0], abs=1e-4)


def test_equal_lengths_and_forces_and_a_common_plane():
    edges, nodes = [(0, 1), (3, 4), (4, 5)], [0, 1, 2, 4, 5]
    constraints = [opt.EqualLengthConstraint(edges), opt.EqualForceConstraint(edges[:2]), opt.CoplanarConstraint(nodes)]
    result = optimize(Problem(braced(), constraints, all_parameters(braced())), eps=1e-12)
    form = result.form
    assert result.converged and np.ptp([form.edge_length(edge) for edge in edges]) < 1e-5
    assert form.edge_force(edges[0]) == pytest.approx(form.edge_force(edges[1]), abs=1e-5)
    assert np.linalg.matrix_rank(np.diff(positions(form)[nodes], axis=0), 1e-5) == 2


def test_nodes_on_a_curve_and_on_a_mesh():
    ring = Circle(3.0, Frame([0, 0, 0], [1, 0, 0], [0, 0, 1]))
    on_ring = optimize(
        Problem(arch(), [opt.CurveConstraint([1, 3], ring)], opt.TrailEdgeParameter.for_all(arch())), eps=1e-12
    )
    assert on_ring.converged and math.hypot(*on_ring.form.node_xyz(1)) == pytest.approx(3, abs=2e-5)
    on_roof = optimize(Problem(arch(-0.8), [opt.MeshConstraint(3, ROOF)], [opt.TrailEdgeParameter((2, 3))]), eps=1e-12)
    assert on_roof.converged and on_roof.form.node_xyz(3) == pytest.approx([3, 0, -1.5], abs=1e-5)


@given(st.lists(st.floats(-5, 10), min_size=3, max_size=3))
def test_the_distance_to_a_mesh_is_the_least_to_any_of_its_points(point):
    constraint = opt.MeshConstraint(0, ROOF)
    found = optimize(Problem(topology_of([point, (99, 0, 0)], [(0, 1, 1)], [], [1]), [constraint])).errors[0].error
    vertices, triangles = map(np.array, constraint.target())
    shares = np.array([(i, j, 150 - i - j) for i in range(151) for j in range(151 - i)]) / 150
    sampled = np.linalg.norm(shares @ vertices[triangles] - point, axis=2).min()
    assert sampled - 0.04 <= found <= sampled + 1e-9


def test_a_linked_parameter_keeps_a_design_symmetric():
    lengths = opt.LinkedParameter([opt.TrailEdgeParameter((0, 1)), opt.TrailEdgeParameter((2, 3))])
    spread = opt.LinkedParameter([opt.OriginNodeXParameter(0, 1.5), opt.OriginNodeXParameter(2)], [-1, 1])
    problem = Problem(arch(), [opt.PointConstraint(3, [4, 0, -1])], [lengths, spread])
    result = optimize(Problem.from_jsonstring(problem.to_jsonstring()), eps=1e-12)
    assert result.converged and positions(result.form)[:2] == pytest.approx(
        np.array([[-2, 0, 1], [-4, 0, -1]]), abs=1e-5
    )
    problem.constraints = [opt.PointConstraint(3, [9, 0, -1])]
    blocked = optimize(problem)
    assert [(item.key, item.value, item.bound) for item in blocked.on_bounds] == [(0, -2.5, "lower")]
    assert blocked.form.node_xyz(2)[0] == 2.5 and "lower bound of OriginNodeXParameter on node 0" in blocked.warnings[1]


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: opt.EdgeForceRangeConstraint((0, 1)), "no limit"),
        (lambda: opt.EdgeForceRangeConstraint((0, 1), -1, -5), "least first"),
        (lambda: opt.LeastLoadPath(hard=True), "cannot be hard"),
        (lambda: opt.MeshConstraint(0, ([[0, 0, 0]], [[0, 1, 2]])), "valid mesh"),
        (lambda: opt.LinkedParameter(reach().parameters, [1, 0]), "none of them zero"),
        (lambda: optimize(Problem(arch(), [opt.CoplanarConstraint([0, 1, 1, 2])])), "at least 4"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(CEMError, match=words):
        make()
