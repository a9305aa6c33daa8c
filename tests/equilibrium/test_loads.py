"""Loads that follow the form."""

import math

import numpy as np
import pytest
from helpers import bar, braced, positions, topology_of, unbalanced
from problems import all_parameters, central_differences

from compas_cem import CEMError, Problem, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.loads import SelfWeight, WindLoad
from compas_cem.notes import EquilibriumError

LOADS = [SelfWeight(per_length=0.2), SelfWeight(unit_weight=1, strength=12), WindLoad([0.2, 0.1, 0.05])]


def loaded(topology, *loads):
    for load in loads:
        topology.add_load(load)
    return topology


def test_a_bar_under_its_weight(client):
    for find in (static_equilibrium, client.static_equilibrium):
        form = find(loaded(bar(), SelfWeight(per_length=0.2)))
        assert [form.edge_force((0, 1)), *form.reaction_force(1)] == pytest.approx([-1.1, 0, 0, 1.2])
        assert find(loaded(bar(), SelfWeight(unit_weight=1, strength=10))).edge_force((0, 1)) == pytest.approx(
            -1 / 0.95, 1e-10
        )


def test_a_fine_chain_approaches_the_catenary():
    def largest_gap(links):
        nodes = [(index, 0, 0) for index in range(links + 1)]
        chain = topology_of(nodes, [(i, i + 1, 4 / links) for i in range(links)], [], [links], {0: (-3, 0, 0)})
        x, _, z = positions(static_equilibrium(loaded(chain, SelfWeight(per_length=2)))).T
        return np.abs(z - 1.5 * (np.cosh(x / 1.5) - 1)).max()

    assert largest_gap(200) < 1e-4 and largest_gap(20) == pytest.approx(100 * largest_gap(200), rel=0.05)


def test_wind_acts_normal_to_a_bar():
    """A mast leans until half of the wind on it, w cos^2, balances the sideways part of its pull."""
    form = static_equilibrium(loaded(bar(length=1), WindLoad([0.8, 0, 0])), eta=1e-12)
    x, _, z = np.subtract(form.node_xyz(1), form.node_xyz(0))
    assert abs(x) == pytest.approx(0.4 * z**2) and x < 0 and form.edge_force((0, 1)) == pytest.approx(z)
    assert static_equilibrium(loaded(bar(), WindLoad([0, 0, 5]))).reaction_force(1) == [0, 0, 1]


@pytest.mark.parametrize("load", LOADS, ids=repr)
def test_they_balance_are_stored_and_are_differentiated_exactly(load):
    topology = loaded(braced(), load)
    form = static_equilibrium(topology.from_jsonstring(topology.to_jsonstring()), eta=1e-12)
    assert unbalanced(form) < 1e-9 and form.node_load(7) == [0, 0, 0] != form.node_load(2)
    problem = Problem(
        topology,
        [opt.PointConstraint(5, [2, 1, 0]), opt.ReactionForceConstraint(2, [0, 0, 1])],
        all_parameters(topology),
    )
    assert optimize(problem, iters=0).gradient == pytest.approx(central_differences(problem), abs=1e-6)


def test_a_column_near_its_limit_is_solved_and_one_beyond_it_is_refused():
    form = static_equilibrium(loaded(bar(), SelfWeight(unit_weight=1.998, strength=1)))
    assert form.edge_force((0, 1)) == pytest.approx(-1000)
    for unit_weight in (2, 2.5, 1e6):
        with pytest.raises(EquilibriumError, match=r"cannot carry its own weight.*node \d at"):
            static_equilibrium(loaded(bar(), SelfWeight(unit_weight=unit_weight, strength=1)))


@pytest.mark.parametrize(
    "values", [{}, {"unit_weight": 1}, {"per_length": -1}, {"per_length": math.nan}, {"unit_weight": 1, "strength": 0}]
)
def test_a_bad_self_weight_is_refused(values):
    with pytest.raises(CEMError, match="self-weight"):
        SelfWeight(**values)
