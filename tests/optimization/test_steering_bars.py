"""Constraints on topologies of bars, and rollers among trails."""

import network_generator
import numpy as np
import pytest
from helpers import positions, snapshot, unbalanced
from networks import X, Z, chain, forces, grid, heights, prism, sail

from compas_cem import CEMError, CEMWarning, Problem, load, optimize, save, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.exploration import explore
from compas_cem.loads import NodeLoad, SelfWeight, WindLoad
from compas_cem.optimization import starting_forms
from compas_cem.proposal import propose_topology
from compas_cem.supports import NodeSupport


def at_height(node, z, **options):
    return opt.PlaneConstraint(node, ([0, 0, z], Z), **options)


def in_plan(nodes, **options):
    return [opt.PlaneConstraint(x, ([x, 0, 0], X), **options) for x in nodes]


def steered(topology, constraints, parameters=(), **options):
    problem = Problem(topology, constraints, parameters)
    before = snapshot(problem)
    result = optimize(problem, **options)
    assert snapshot(problem) == before
    assert unbalanced(result.form) < 1e-7 * np.abs(forces(result.form)).max()
    return result


def tied():
    return chain(roller=X, more=[Bar([0, 0, 0], [8, 0, 0], 1)])


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize("state", [-1, 0])
@pytest.mark.parametrize("height", [0.5, 4.0])
def test_another_crown_gives_the_same_vault_at_another_height(state, height):
    topology, keys = grid(state)
    plain, result = heights(static_equilibrium(topology), keys), steered(topology, [at_height(keys[3][3], height)])
    assert result.converged and not result.warnings and not result.parameters
    assert heights(result.form, keys) == pytest.approx(plain * height / plain[3, 3], abs=2e-3)


def test_two_heights_give_no_spike():
    topology, keys = grid(bays=10)
    result = steered(topology, [at_height(keys[5][5], 3.5), at_height(keys[2][2], 2.4)])
    inner = heights(result.form, keys)[1:-1, 1:-1]
    assert result.converged and (np.diff(inner, 2, 0) < 0).all() and (np.diff(inner, 2, 1) < 0).all()


def test_a_tied_arch_has_the_thrust_of_its_moment():
    result = steered(tied(), [at_height(4, 3), *in_plan(range(1, 8))], eps=1e-14)
    assert result.converged and result.form.edge_force((0, 8)) == pytest.approx(8 / 3, rel=1e-5)
    assert result.form.reaction_force(8)[0] == pytest.approx(0, abs=1e-7)


def test_the_least_load_path_of_an_arch():
    """With a thrust H, it is 8 H + the sum of the squared shears over H."""
    result = steered(chain(), [opt.LeastLoadPath(), *in_plan(range(1, 8), hard=True)])
    shears = np.arange(-3.5, 4)
    assert result.converged and result.form.load_path() == pytest.approx(2 * np.sqrt(8 * shears @ shears), rel=1e-3)


def test_an_aim_leaves_marked_bars_taut():
    topology, keys = grid(bays=8)
    result = steered(topology, [at_height(keys[4][4], 1.2, hard=True), opt.StayNearStart()])
    assert result.converged and not result.warnings
    assert result.form.node_xyz(keys[4][4])[2] == pytest.approx(1.2, abs=1e-5)


def test_only_an_unmarked_bar_changes_its_state():
    hung = steered(chain(0), [at_height(4, -2)])
    assert hung.converged and (forces(hung.form) > 0).all() and len(hung.changed_edges) == 8
    for topology, keep_states in ((chain(0), True), (chain(-1), False)):
        result = steered(topology, [at_height(4, -2)], keep_states=keep_states)
        assert result.status == "compromise" and (forces(result.form) < 0).all()


def test_a_self_stress_takes_the_size_that_is_asked_for_or_else_one():
    lengths = [opt.EdgeLengthConstraint(edge, 3) for edge in ((0, 1), (2, 3), (4, 5))]
    assert np.abs(forces(steered(prism(), lengths).form)).mean() == pytest.approx(1)
    result = steered(prism(), [*lengths, opt.EdgeForceConstraint((0, 1), -2e4)])
    assert result.converged and result.form.edge_force((0, 1)) == pytest.approx(-2e4)


def test_supports_and_loads_can_be_freed():
    topology, wish = chain(), opt.PointConstraint(0, [-2, 0, 0])
    assert "constraints-unaffected" in codes(steered(topology, [wish]))
    assert steered(topology, [wish], opt.OriginNodeXParameter.for_all(topology)).converged
    bounded = steered(topology, [wish], [opt.OriginNodeXParameter(0, 1, 1)])
    assert "bounds-active" in codes(bounded) and bounded.on_bounds[0].value == -1

    gable = [opt.PointConstraint(x, [x, 0, min(x, 8 - x, 3)]) for x in range(1, 8)]
    result = steered(topology, gable, [opt.NodeLoadZParameter(x) for x in (1, 2, 4, 5, 6, 7)], eps=1e-12)
    assert [parameter.value for parameter in result.parameters] == pytest.approx([0, 0, 0, -1, 0, 0], abs=1e-4)


def test_the_reasons_for_a_compromise():
    assert "constraints-conflict" in codes(steered(chain(), [at_height(4, 2), at_height(4, 3)]))
    result = steered(chain(density_range=(4, 9)), [at_height(4, 5), *in_plan(range(1, 8), weight=1e3)])
    assert "bounds-active" in codes(result) and result.form.node_xyz(4)[2] == pytest.approx(8 / 4, rel=1e-2)
    assert "parameter-without-effect" in codes(steered(chain(), [], [opt.DeviationEdgeParameter((0, 1))]))


CONSTRAINTS = [
    opt.PointConstraint(2, [2, 1, 1]),
    opt.ReactionForceConstraint(0, [1, 0, 2]),
    opt.EdgeDirectionConstraint((1, 2), [1, 0, 2]),
    opt.EdgeLengthConstraint((0, 1), 1.4),
    opt.EdgeForceConstraint((2, 3), -1),
    opt.LoadPathConstraint((0, 1), 0.3),
    opt.EdgeForceRangeConstraint((3, 4), -1, 0),
    opt.EqualLengthConstraint([(0, 1), (1, 2)]),
    opt.LeastLoadPath(),
]


@pytest.mark.parametrize("constraint", CONSTRAINTS, ids=lambda constraint: constraint.kind)
def test_gradients_under_weight_and_wind_against_central_differences(constraint):
    topology = chain(0, 4, [NodeLoad([1, 0, 0]), SelfWeight(0.3, 0.02, 1), WindLoad([0.1, 0.4, 0])], density=-3)
    parameters = [opt.OriginNodeZParameter(0), opt.OriginNodeYParameter(4), opt.NodeLoadXParameter(1)]

    def objective(parameter, change):
        moved = topology.copy()
        moved.node[parameter.key()][parameter.attribute] += change
        return optimize(Problem(moved, [constraint])).objective

    expected = [(objective(parameter, 1e-4) - objective(parameter, -1e-4)) / 2e-4 for parameter in parameters]
    assert np.abs(expected).max() > 1e-3
    assert optimize(Problem(topology, [constraint], parameters), iters=0).gradient == pytest.approx(expected, abs=1e-4)


def test_a_users_own_kinds():
    class Height(opt.NodeConstraint):
        unit = "length"

        @staticmethod
        def residual(node, z):
            return node.xyz[:, 2] - z

    class Classic(opt.FloatConstraint):
        def reference(self, data):
            return data["trail_forces"][(0, 8)]

    result = steered(tied(), [Height(4, 2.5), Classic(None, 3.0)])
    assert result.converged and result.form.edge_force((0, 8)) == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize("options", [{"algorithm": "LBFGS"}, {"algorithm": "SLSQP"}, {"grad": "FD"}])
def test_other_algorithms_apply_where_force_densities_decide_the_form(options):
    assert steered(chain(), [at_height(4, 3)], **options).form.node_xyz(4)[2] == pytest.approx(3, abs=2e-3)
    with pytest.raises(CEMError, match="Use the default algorithm"):
        optimize(Problem(tied(), [at_height(4, 3)]), **options)


@pytest.mark.parametrize("make", [chain, tied])
def test_progress_cancel_and_warm_start(make):
    seen = []

    def watch(progress):
        seen.append(unbalanced(progress.form()))
        return progress.iteration == 1

    assert steered(make(), [at_height(4, 4)], callback=watch).status == "cancelled" and max(seen) < 1e-6
    earlier, cold = (steered(make(), [at_height(4, z)]) for z in (4, 4.05))
    warm = steered(make(), [at_height(4, 4.05)], start=earlier)
    assert warm.converged and warm.iterations < cold.iterations
    assert positions(warm.form) == pytest.approx(positions(cold.form), abs=0.02)
    assert steered(make(), [at_height(4, 4)], start=steered(prism(), [])).converged


def mixed():
    return chain(
        roller=X,
        more=[Bar([0, 0, 0], [8, 0, 0], force=4), TrailEdge([4, 0, 0], [4, 0, -1], 1.5)],
        loads=[NodeLoad([x, 0, -(x == 4)]) for x in range(1, 8)],
    )


@pytest.mark.parametrize("make", [chain, tied, mixed, prism, lambda: sail(4)[0]])
def test_a_saved_results_topology_gives_its_form(make, tmp_path):
    topology = make()
    result = steered(
        topology, [opt.EdgeLengthConstraint((0, 1), 1.1 * static_equilibrium(topology).edge_length((0, 1)))]
    )
    save(result, tmp_path / "result.json")
    again = static_equilibrium(load(tmp_path / "result.json").topology)
    assert result.converged and positions(again) == pytest.approx(positions(result.form))
    assert forces(again) == pytest.approx(forces(result.form))
    assert again.find_node(topology.node_xyz(3)) == 3


def test_studies_of_bars():
    study = explore(grid(bays=4)[0], count=4, measure="height")
    assert len(study.solved) == 4 and study.solved[-1].score > 1.1 * study.solved[0].score
    topology = chain(0, density=-2)
    study = explore(topology, count=6, states=[list(topology.edges())])
    assert sorted(variant.result.form.node_xyz(4)[2] for variant in study.solved) == pytest.approx([-4, 4])


@pytest.mark.parametrize("seed", range(14))
def test_random_networks(seed):
    assert network_generator.outcome(seed) == "solved"


def test_the_judge_of_random_networks_sees_a_moved_node():
    exact = network_generator.exact_form(7)
    stated = network_generator.problem_of(exact, 7)
    result = optimize(stated.problem)
    node = next(node for node in result.form.nodes() if not result.form.is_node_support(node))
    result.form.node[node]["x"] += 0.01
    assert "out of balance" in network_generator.faults_of(exact, stated, result)


def test_a_roller_at_the_end_of_a_trail():
    left, top, right, other = [-3, 0, 0], [-1, 0, 2], [3, 0, 0], [1, 0, 2]
    edges = [TrailEdge(top, left, -2.8), TrailEdge(other, right, -2.8), DeviationEdge(top, other, -1)]
    supports = [NodeSupport(left), NodeSupport(right, X)]
    topology = build_topology([*edges, DeviationEdge(left, right, 0.2)], [NodeLoad(top), NodeLoad(other)], supports)
    with pytest.warns(CEMWarning, match="roller .* up to 0.8 "):
        static_equilibrium(topology)
    result = optimize(Problem(topology, [], [opt.DeviationEdgeParameter([left, right])]))
    assert result.converged and not result.warnings and result.errors[0].kind == "Roller"
    assert result.parameters[0].value == pytest.approx(1, abs=1e-5)


def test_proposed_trails_are_steered_as_bars():
    bars, keys = grid(bays=6)
    feet = [bars.node_xyz(node) for node in bars.support_nodes()]
    lines = [bars.edge_coordinates(edge) for edge in bars.edges()]
    topology = propose_topology(
        lines, [NodeLoad(bars.node_xyz(node)) for node in bars.loaded_nodes()], feet, nearest=True
    )
    kinds = [opt.TrailEdgeParameter, opt.DeviationEdgeParameter, opt.OriginNodeZParameter]
    wishes = [at_height(bars.node_xyz(keys[3][3]), 3.0), *(opt.PointConstraint(foot, foot) for foot in feet)]
    result = optimize(Problem(topology, wishes, [each for kind in kinds for each in kind.for_all(topology)]))
    start, nodes = static_equilibrium(topology), topology.real_nodes()
    assert result.converged and not result.warnings
    assert result.form.nodes_array("xyz", nodes) == pytest.approx(start.nodes_array("xyz", nodes) * [1, 1, 2], abs=0.02)


def test_a_warm_solve_finds_its_starting_form_again_only_if_the_network_has_changed(monkeypatch):
    found = []
    find_shape = starting_forms.find_shape
    monkeypatch.setattr(starting_forms, "find_shape", lambda network: found.append(network) or find_shape(network))

    def loaded(weight):
        return chain(loads=[NodeLoad([4, 0, 0], [0, 0, -1]), SelfWeight(weight)])

    first = steered(loaded(0.3), [at_height(4, 2)])
    remembered = steered(loaded(0.3), [at_height(4, 2.1)], start=first)
    assert len(found) == 1
    steered(loaded(0.31), [at_height(4, 2.1)], start=first)
    assert len(found) == 2
    starting_forms._recent.clear()
    afresh = steered(loaded(0.3), [at_height(4, 2.1)], start=first)
    assert len(found) == 3 and (positions(afresh.form) == positions(remembered.form)).all()
