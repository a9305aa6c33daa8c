"""Designs that a plain descent, or plain sweeps, cannot solve; and results that must not pass for solved."""

import contextlib
import subprocess
import sys

import numpy as np
import pytest
from generator import random_problem, random_topology, tower
from helpers import ROOT, arch, bar, positions, topology_of, unbalanced
from problems import reach

from compas_cem import CEMError, Problem, demos, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import build_topology, graph
from compas_cem.elements import DeviationEdge
from compas_cem.notes import EquilibriumError
from compas_cem.solver.trails.form_finding import TrailSystem
from compas_cem.supports import NodeSupport


def error_of(constraint, form):
    """Worked out again from the form, apart from the solver's formulas."""
    key, target, kind = constraint.key(), np.array(constraint.target()), constraint.kind.removesuffix("Constraint")
    if constraint.element == "edge":
        along, force = np.array(form.edge_vector(key)), form.edge_force(key)
        length = np.linalg.norm(along)
        if kind == "EdgeDirection":
            return np.linalg.norm(np.cross(along / length, target))
        return abs({"EdgeLength": length, "EdgeForce": force, "LoadPath": abs(force) * length}[kind] - target)
    xyz = np.array(form.node_xyz(key))
    if kind in ("Point", "ReactionForce"):
        return np.linalg.norm((xyz if kind == "Point" else form.reaction_force(key)) - target)
    if kind == "Plane":
        return abs((xyz - target[0]) @ target[1])
    gaps = []
    for start, end in zip(target, target[1:]):
        share = (xyz - start) @ (end - start) / np.sum((end - start) ** 2)
        gaps.append(np.linalg.norm(xyz - start - (share if kind == "Line" else np.clip(share, 0, 1)) * (end - start)))
    return min(gaps)


@pytest.mark.parametrize("seed", range(1000, 1040))
def test_generated_problems_are_solved_in_truth(seed):
    problem = random_problem(seed)
    result = optimize(problem)
    form = static_equilibrium(result.topology, eta=1e-10)
    objective = sum(constraint.weight * error_of(constraint, form) ** 2 for constraint in problem.constraints)
    objective += sum(form.edge_force(edge) ** 2 for edge in form.auxiliary_trail_edges())
    assert result.converged and objective / 2 <= 1.001e-6 and unbalanced(form) < 1e-7
    for parameter, outcome in zip(problem.parameters, result.parameters):
        assert parameter.bound_low(problem.topology) <= outcome.value <= parameter.bound_up(problem.topology)


def stiff(seed):
    topology = random_topology(np.random.default_rng(seed), bracing=30)
    for node in topology.nodes():
        topology.node_xyz(node, np.multiply(topology.node_xyz(node), [0.15, 0.15, 1]))
    return topology


def test_a_root_finder_takes_over_where_sweeps_do_not_settle(monkeypatch):
    unsettled = []
    with monkeypatch.context() as patch:
        patch.setattr(TrailSystem, "_find_root", lambda *_: None)
        for topology in map(stiff, range(120)):
            try:
                static_equilibrium(topology, tmax=1000)
            except EquilibriumError:
                unsettled.append(topology)
    found = []
    for topology in unsettled:
        with contextlib.suppress(EquilibriumError):  # Some may have no equilibrium at all.
            found.append(unbalanced(static_equilibrium(topology)))
    assert len(found) >= max(3, 0.7 * len(unsettled)) and max(found) < 1e-6


def test_long_trails_take_few_steps():
    result = optimize(tower(24, 40))
    assert result.converged and result.iterations <= 12 and unbalanced(result.form) < 1e-8


def test_a_net_of_given_forces_is_not_trapped_by_short_bars():
    """The force density method gives the answer: each free node is at the mean of its neighbours."""
    rng, side = np.random.default_rng(1), 11
    grid = np.array([(i, j) for i in range(side) for j in range(side)])
    pairs = [(u, v) for u in range(side**2) for v in range(u) if np.abs(grid[u] - grid[v]).sum() == 1]
    corners = [0, side - 1, side**2 - side, side**2 - 1]
    incidence = np.zeros((len(pairs), side**2))
    incidence[np.arange(len(pairs))[:, None], pairs] = [1, -1]
    stiffness, drawn = (
        incidence.T @ incidence,
        np.column_stack([grid + rng.normal(0, 0.2, grid.shape), np.zeros(len(grid))]),
    )
    stiffness[corners] = np.eye(side**2)[corners]
    found = np.linalg.solve(stiffness, drawn * np.isin(np.arange(side**2), corners)[:, None])
    topology = topology_of(drawn, [], [(u, v, np.linalg.norm(found[u] - found[v])) for u, v in pairs], auxiliary=True)
    for corner in corners:
        topology.add_support(NodeSupport(corner))
    free = [origin for origin, _ in topology.auxiliary_trails()]
    result = optimize(
        Problem(
            topology, [], [kind(node) for kind in (opt.OriginNodeXParameter, opt.OriginNodeYParameter) for node in free]
        )
    )
    assert result.converged and not result.warnings


def test_a_tree_with_no_props_keeps_its_states_if_its_crown_can_reach_over_its_feet():
    """Ties only pull each half inwards, so its loads must not lie inside of its foot. With moves of 1.5 they do."""
    problem = demos.tree()
    for x in (-3.5, 3.5):
        problem.topology.edge_attribute(problem.topology.find_edge([[x, -1.7, 13], [x, 1.7, 13]]), "force", 0.5)
    blocked = optimize(problem, keep_states=True)
    assert blocked.status == "compromise" and any("Bounds are in the way" in text for text in blocked.warnings)
    for parameter in problem.parameters:
        if parameter.attribute == "y":
            parameter.room_below = parameter.room_above = 1.7
    result = optimize(problem, keep_states=True)
    assert result.converged and not result.changed_edges


def test_a_warm_start_takes_a_fraction_of_the_steps(client):
    earlier, problem = optimize(demos.staircase()), demos.staircase()
    problem.constraints[1] = opt.EdgeForceConstraint(problem.constraints[1].key(), 35.5)
    for warm in (optimize(problem, start=earlier), client.optimize(problem, start=earlier)):
        assert warm.converged and warm.iterations <= min(2, optimize(problem).iterations / 2)
        assert positions(warm.form) == pytest.approx(positions(earlier.form), abs=0.05)


def test_a_warm_start_from_another_problem_does_no_harm():
    result = optimize(reach(low=1.5), start=optimize(reach(x=50)))
    assert result.converged and result.history[0] == optimize(reach(), iters=0).objective
    with pytest.raises(CEMError, match="Give the Result"):
        optimize(reach(), start=3)


def test_a_self_stress_that_vanishes_is_said():
    topology = topology_of([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [], [(0, 1, 1), (1, 2, 1), (2, 0, 1)], auxiliary=True)
    result = optimize(Problem(topology, [], opt.DeviationEdgeParameter.for_all(topology)))
    assert "collapsed" in result.message and any("self-stress" in text for text in result.warnings)


def test_a_bar_that_vanishes_is_said():
    result = optimize(Problem(bar(), [opt.PointConstraint(1, [0, 0, 1])], [opt.TrailEdgeParameter((0, 1))]))
    assert "collapsed" in result.message and any("no length: edge (0, 1)" in text for text in result.warnings)


def causes(constraints, parameters):
    result = optimize(Problem(arch(), constraints, parameters))
    assert result.status == "compromise"
    return result.notes[1:]


def test_a_compromise_says_why():
    length, far = opt.TrailEdgeParameter((2, 3)), opt.PointConstraint(3, [3, 0, -1])
    (conflict,) = causes([far, opt.EdgeLengthConstraint((2, 3), 1), opt.PointConstraint(0, [-1, 0, 1])], [length])
    assert "conflict" in conflict.text and conflict.points == [[2, 0, 0]] and len(conflict.lines) == 1
    (unaffected,) = causes([far, opt.PointConstraint(1, [-5, 0, 0])], [length])
    assert unaffected.text.startswith("No free parameter can affect") and unaffected.points == [[-2, 0, 0]]
    (bound,) = causes([far], [opt.TrailEdgeParameter((2, 3), 0.5, 0.5), opt.TrailEdgeParameter((0, 1), 0, 0)])
    assert "the lower bound of TrailEdgeParameter on edge (2, 3), at -1.5." in bound.text
    assert "none is free" in causes([far], [])[0].text


def test_nothing_compiles_after_the_warm_up():
    code = """if True:
        from compas_cem.rpc.service import warm_up
        from compas_cem import demos, optimize
        from generator import random_problem, tower
        import sys
        def loaded():
            modules = [module for name, module in sys.modules.items() if name.startswith("compas_cem.solver")]
            items = {item for module in modules for item in vars(module).values() if hasattr(item, "py_func")}
            return {item.__name__: len(item.signatures) for item in items if item.signatures}
        warm_up()
        before = loaded()
        of_trails = demos.staircase(), demos.wheel(), random_problem(3), tower(30, 20)
        for problem in (*of_trails, demos.vault(), demos.sail()):
            optimize(problem)
        assert loaded() == before and len(before) >= 8, (before, loaded())
    """
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "benchmarks", check=True)


def test_a_model_beyond_the_size_limit_is_refused(monkeypatch):
    endless = (DeviationEdge((x, 0, 0), (x + 1, 0, 0), 1) for x in range(10**9))
    with pytest.raises(CEMError, match="limit of 200,000 edges"):
        build_topology(endless)
    monkeypatch.setattr(graph, "MOST_NODES", 3)
    for work in (static_equilibrium, lambda topology: topology.from_jsonstring(topology.to_jsonstring())):
        with pytest.raises(CEMError, match="limit of 3 nodes"):
            work(arch())


def test_a_drag_beyond_what_can_be_met_shows_its_best_form_early():
    """The tree stands on two feet, so an uneven load would tip it over."""
    problem = demos.tree()
    load = problem.topology.node[next(problem.topology.loaded_nodes())]
    results = [optimize(problem)]
    for _ in range(6):
        load["qz"] *= 1.01
        results.append(optimize(problem, start=results[-1]))
    cold, *drag = results
    assert drag[0].converged and not drag[-1].converged
    for result in drag:
        assert min(result.history[: 3 * cold.iterations + 1]) <= 1.1 * result.objective
    # Only around the limit is there a longer search, for another way to meet the constraints.
    assert sum(result.iterations > 8 * cold.iterations for result in drag) <= 2
    assert sum(result.iterations > 30 * cold.iterations for result in drag) <= 1
