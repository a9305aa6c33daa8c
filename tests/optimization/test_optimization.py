import math

import numpy as np
import pytest
from helpers import arch, bar, braced, positions, snapshot, topology_of, unbalanced
from problems import reach

from compas_cem import CEMError, Problem, demos, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.optimization.settings import ALGORITHMS
from compas_cem.solver.least_squares.objective import Objective


@pytest.mark.parametrize("grad", ["AD", "FD"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_finds_the_closed_form(algorithm, grad):
    problem = reach()
    before = snapshot(problem)
    result = optimize(problem, algorithm, grad, eps=1e-9, kappa=1e-16)
    assert result.converged and "are met" in result.message and snapshot(problem) == before
    assert [parameter.value for parameter in result.parameters] == pytest.approx([-2, -(5**0.5)], abs=1e-3)


@pytest.mark.parametrize("name", demos.DEMOS)
def test_the_demos_are_solved_and_found_again(name):
    result = optimize(demos.DEMOS[name]())
    assert result.converged and unbalanced(result.form) < 1e-7 and not result.form.loaded_auxiliary_edges()
    assert result.notes == [] and result.form.notes == []
    assert positions(static_equilibrium(result.topology)) == pytest.approx(positions(result.form), abs=1e-6)


def test_the_wheel_has_its_closed_form_and_keeps_its_self_stress():
    form = optimize(demos.wheel(16)).form
    rim, spoke = form.edge_force((0, 1)), form.edge_force((0, 8))
    assert rim > 0.5 and spoke == pytest.approx(-2 * rim * math.sin(math.pi / 16), rel=1e-4)


def test_a_compromise_is_told_apart_and_names_its_bound():
    result = optimize(reach(low=0.5))
    assert (result.status, result.converged) == ("compromise", False)
    assert "not met" in result.message and "compromise" in result.message and result.message in result.warnings
    assert [(parameter.key, parameter.value, parameter.bound) for parameter in result.on_bounds] == [
        ((0, 2), -1.5, "lower")
    ]
    # The target's distance from the line of a thrust of 1.5
    (worst,) = result.worst()
    assert (worst.error, worst.unit) == (pytest.approx(0.5 / 3.25**0.5), "length")
    assert result.gradient_norm < 1e-5 < abs(result.gradient[0])


@pytest.mark.parametrize("algorithm", ["GN", "SLSQP"])
def test_a_stopped_solve_returns_its_best_point(algorithm):
    result = optimize(demos.staircase(), algorithm, iters=2)
    assert (result.status, result.iterations) == ("out of iterations", 2) and "out of iterations" in result.message
    constraints = demos.staircase().constraints
    for constraint in constraints:
        constraint._key = constraint.find(demos.staircase().topology)
    assert result.objective == min(result.history)
    assert result.objective == pytest.approx(optimize(Problem(result.topology, constraints)).objective)


@pytest.mark.parametrize("algorithm", ["GN", "LBFGS"])
def test_a_callback_can_cancel_or_raise(algorithm):
    seen = []

    def watch(progress):
        seen.append(unbalanced(progress.form()))
        return progress.iteration == 2

    result = optimize(demos.staircase(), algorithm, callback=watch)
    assert (result.status, len(seen)) == ("cancelled", 3) and max(seen) < 1e-6 and "cancelled" in result.message
    with pytest.raises(ZeroDivisionError):
        optimize(reach(), algorithm, callback=lambda progress: 1 / 0)


@pytest.mark.parametrize("algorithm", ["GN", "SLSQP", "LBFGS"])
def test_a_trial_with_no_equilibrium_is_rejected(monkeypatch, algorithm):
    evaluate, calls = Objective.__call__, []

    def fail_once(objective, x):
        calls.append(x)
        return None if len(calls) == 2 else evaluate(objective, x)

    monkeypatch.setattr(Objective, "__call__", fail_once)
    assert optimize(reach(), algorithm).converged and len(calls) > 2


def test_an_auxiliary_trail_that_starts_unloaded_does_no_harm():
    topology = topology_of([(0, 0, 1), (0, 0, 0), (1, 0, 1)], [(0, 1, -1)], [(0, 2, 0.0)], [1], {0: (0, 0, -1)}, True)
    parameters = [opt.TrailEdgeParameter((0, 1)), opt.DeviationEdgeParameter((0, 2))]
    result = optimize(Problem(topology, [opt.PointConstraint(1, [0, 0, -2])], parameters))
    assert result.converged and np.isfinite(result.gradient).all()


def test_auxiliary_trails_that_still_carry_force_are_listed():
    result = optimize(Problem(braced(), [], [opt.DeviationEdgeParameter((0, 6))]))
    assert not result.converged and result.form.loaded_auxiliary_edges() == [(6, 7)]
    assert result.worst()[0].error == pytest.approx(abs(result.form.edge_force((6, 7))))
    assert any("node 6 at (1, 1, 3.5)" in warning for warning in result.warnings)


def test_a_change_of_state_is_reported_or_forbidden():
    free, kept = optimize(reach(x=0.5)), optimize(reach(x=0.5), keep_states=True)
    assert free.converged and free.changed_edges == [(0, 2)] and "compression to tension" in free.warnings[0]
    assert not kept.converged and not kept.changed_edges and kept.form.edge_force((0, 2)) == 0


@pytest.mark.parametrize(
    "parameter", [opt.OriginNodeXParameter(1), opt.TrailEdgeParameter((0, 1)), opt.DeviationEdgeParameter((0, 1))]
)
def test_a_parameter_without_effect_gets_a_warning(parameter):
    result = optimize(Problem(bar(plane=((0, 0, 0), (0, 0, 1))), [opt.PointConstraint(1, [1, 0, 0])], [parameter]))
    assert not result.converged and any("can have no effect" in warning for warning in result.warnings)


def test_shuffled_parameters_each_move_their_own_value():
    parameters = [opt.OriginNodeZParameter(0), opt.NodeLoadYParameter(1), opt.OriginNodeXParameter(0)]
    parameters += [opt.NodeLoadZParameter(1), opt.OriginNodeYParameter(0), opt.NodeLoadXParameter(1)]
    constraints = [opt.PointConstraint(0, [1, 2, 3]), opt.ReactionForceConstraint(1, [-4, -5, -5])]
    result = optimize(Problem(bar(), constraints, parameters), eps=1e-14)
    assert [parameter.value for parameter in result.parameters] == pytest.approx([3, 5, 1, 6, 2, 4])
    assert result.topology.node_xyz(0) + result.topology.node_load(1) == pytest.approx([1, 2, 3, 4, 5, 6])


def in_other_units(problem, length, force, offset=0.0):
    """The same problem. It may have point, line and force constraints."""
    topology = problem.topology.copy()
    for node in topology.nodes():
        topology.node_xyz(node, np.multiply(topology.node_xyz(node), length) + offset)
        topology.node_attributes(node, ["qx", "qy", "qz"], [force * value for value in topology.node_load(node)])
    for edge in topology.edges():
        topology.edge_attributes(
            edge, ["length", "force"], [length * topology.edge_length_2(edge), force * topology.edge_force(edge)]
        )
        if plane := topology.edge_plane(edge):
            topology.edge_attribute(edge, "plane", (np.multiply(list(plane.point), length) + offset, plane.normal))
    constraints = [
        type(item)(
            item.find(problem.topology),
            force * item.target() if item.unit == "force" else np.multiply(item.target(), length) + offset,
        )
        for item in problem.constraints
    ]
    parameters = []
    for item in problem.parameters:
        scale = force if item.attribute == "force" else length
        parameters.append(type(item)(item.find(problem.topology), item.room_below * scale, item.room_above * scale))
    return Problem(topology, constraints, parameters)


@pytest.mark.parametrize(
    "length, force, offset", [(1e3, 1e3, 0), (1e3, 1, 0), (1, 1e3, 0), (1e-3, 1e-3, 0), (1, 1, 1e6)]
)
@pytest.mark.parametrize("name", ["bridge", "staircase", "wheel"])
def test_units_and_distance_from_the_origin_do_not_matter(name, length, force, offset):
    problem = demos.DEMOS[name]()
    usual, other = optimize(problem), optimize(in_other_units(problem, length, force, offset))
    assert other.converged and other.iterations <= usual.iterations + 2
    assert (positions(other.form) - offset) / length == pytest.approx(positions(usual.form), abs=2e-3)


def test_all_bad_picks_are_reported_at_once():
    constraints = [opt.PointConstraint(9, [0, 0, 0]), opt.EdgeForceConstraint((1, 3), 1), opt.PointConstraint(0)]
    constraints.append(opt.ReactionForceConstraint(0, [0, 0, 1]))
    with pytest.raises(CEMError) as caught:
        optimize(Problem(arch(), constraints, [opt.OriginNodeXParameter([-1, 0, 1.5])]))
    for note, words in zip(caught.value.notes, ["0.5 away", "node 9", "edge (1, 3)", "no target", "no support"]):
        assert words in note.text
    assert len(caught.value.notes) == 5


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: opt.PointConstraint(1, [0, math.nan, 0]), r"PointConstraint\(1\)"),
        (lambda: opt.PointConstraint(1, [0, 0, 0], -1), "weight"),
        (lambda: opt.LineConstraint(1, [[0, 0, 0], [0, 0, 0]]), "no length"),
        (lambda: opt.EdgeDirectionConstraint((0, 1), [0, 0, 0]), "no length"),
        (lambda: opt.TrailEdgeParameter((0, 1), math.nan), "bound"),
        (lambda: optimize(reach(), "NEWTON"), "Choose from"),
        (lambda: optimize(reach(), iters=-1), "iters"),
        (lambda: optimize(arch()), "Problem"),
        (lambda: Problem(arch(), reach().parameters), "Check the order"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(CEMError, match=words):
        make()


@pytest.mark.parametrize("algorithm", ["GN", "SLSQP"])
def test_keep_states_also_holds_an_edge_on_a_plane(algorithm):
    topology = bar(plane=((0, 0, 0), (0, 0, 1)))
    problem = Problem(topology, [opt.PointConstraint(0, [0, 0, -1])], [opt.OriginNodeZParameter(0)])
    free, kept = optimize(problem, algorithm), optimize(problem, algorithm, keep_states=True)
    assert free.converged and free.changed_edges == [(0, 1)]
    assert kept.status == "compromise" and kept.form.edge_length_2((0, 1)) == pytest.approx(-0.01, abs=1e-5)
