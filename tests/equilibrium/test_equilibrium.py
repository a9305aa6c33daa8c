import math

import numpy as np
import pytest
from compas.geometry import Frame, Plane
from generator import random_topology
from helpers import arch, bar, braced, positions, snapshot, topology_of, unbalanced
from hypothesis import given
from hypothesis import strategies as st

from compas_cem import CEMError, CEMWarning, static_equilibrium
from compas_cem.elements import TrailEdge
from compas_cem.equilibrium.compile import compile_topology
from compas_cem.loads import NodeLoad
from compas_cem.notes import EquilibriumError
from compas_cem.solver.trails.equations import Equations
from compas_cem.solver.trails.form_finding import equilibrate
from compas_cem.supports import NodeSupport


def foot_and_force(form):
    return pytest.approx([*form.node_coordinates(1), form.edge_force((0, 1))])


def test_a_load_on_the_support_goes_into_the_reaction():
    topology = bar()
    topology.add_load(NodeLoad(1, [0, 0, -2]))
    assert static_equilibrium(topology).reaction_force(1) == [0, 0, 3]


def test_a_positive_length_hangs_the_load():
    assert foot_and_force(static_equilibrium(bar(length=1))) == [0, 0, 2, 1]


def test_a_plane_behind_the_node_turns_compression_to_tension():
    with pytest.warns(CEMWarning, match=r"compression to tension: edge \(0, 1\)"):
        assert foot_and_force(static_equilibrium(bar(plane=((0, 0, 3), (0, 0, 1))))) == [0, 0, 3, 1]


def test_a_parallel_plane_leaves_the_given_length():
    with pytest.warns(CEMWarning, match=r"edge \(0, 1\).*parallel"):
        assert foot_and_force(static_equilibrium(bar(plane=((5, 0, 0), (1, 0, 0))))) == [0, 0, 0, -1]


@pytest.mark.parametrize("length", [-1.0, 1.0])
def test_an_unloaded_bar_keeps_its_length_and_drawn_direction(length):
    with pytest.warns(CEMWarning, match="No force runs through"):
        form = static_equilibrium(bar(length, load=(0, 0, 0), foot=(3, 4, 1)))
    assert foot_and_force(form) == [0.6, 0.8, 1, 0]


def test_one_sweep_is_enough_without_indirect_edges():
    assert foot_and_force(static_equilibrium(bar(), tmax=1)) == [0, 0, 0, -1]


def test_one_sweep_with_indirect_edges_is_an_error_with_the_unbalanced_force():
    with pytest.raises(EquilibriumError, match=r"unbalanced force of 0\.\d+ is left at node \d at"):
        static_equilibrium(braced(), tmax=1)


def test_every_way_of_giving_a_plane_agrees():
    point, normal = [0.3, 0, -1], np.array([2, 3, 6]) / 7
    planes = [Plane(point, normal), Frame.from_plane(Plane(point, normal)), (point, normal), (point, 7 * normal)]
    for plane in planes:
        assert foot_and_force(static_equilibrium(bar(plane=plane))) == [0, 0, -0.9, -1]


def test_an_arch_follows_its_closed_form():
    form = static_equilibrium(arch(-2.0))
    assert form.node_coordinates(3) == pytest.approx([1 + 2 / 5**0.5, 0, 1 - 1 / 5**0.5])
    assert form.edge_force((2, 3)) == pytest.approx(-(5**0.5))
    assert form.reaction_force(3) == pytest.approx([-2, 0, 1])
    assert form.edge_length_2((0, 2)) == -2
    assert form.load_path() == pytest.approx(4 + 2 * 5**0.5)


@given(st.integers(0, 10**6))
def test_random_structures_balance_and_satisfy_the_equations(seed):
    topology = random_topology(np.random.default_rng(seed))
    before = snapshot(topology)
    assert unbalanced(static_equilibrium(topology, eta=1e-11)) < 1e-8
    assert snapshot(topology) == before
    structure = compile_topology(topology).structure
    assert np.abs(Equations(structure)(equilibrate(structure, eta=1e-11).state.flat)).max() < 1e-8


def test_shifting_a_trail_changes_the_order_and_not_the_form():
    shifted = braced()
    shifted.shift_trail(3, 2)
    forms = [static_equilibrium(topology, eta=1e-11) for topology in (braced(), shifted)]
    assert positions(forms[0]) == pytest.approx(positions(forms[1]))


def test_kmax_stops_early_and_says_so():
    with pytest.warns(CEMWarning, match="stopped after sequence 1"):
        form = static_equilibrium(braced(), kmax=1)
    assert form.node_coordinates(5) == [2, 0, 0] and form.edge_force((4, 5)) == 0
    assert form.reaction_force(4)[2] > 1


def test_the_callback_hears_each_sweep():
    calls = []
    form = static_equilibrium(braced(), callback=lambda: calls.append(1))
    assert len(calls) > 3 and positions(form) == pytest.approx(positions(static_equilibrium(braced())))


def test_loaded_auxiliary_trails_are_reported():
    with pytest.warns(CEMWarning, match=r"1 auxiliary trail.*node 6 at \(1, 1, 3.5\)"):
        assert static_equilibrium(braced()).loaded_auxiliary_edges() == [(6, 7)]


def test_edges_added_after_the_trails_were_built_count():
    topology = bar()
    topology.add_edge(TrailEdge((5, 0, 1), (5, 0, 0), -2))
    topology.add_support(NodeSupport((5, 0, 0)))
    topology.add_load(NodeLoad((5, 0, 1)))
    assert static_equilibrium(topology).node_coordinates(3) == [5, 0, -1]


def test_coincident_ends_of_a_deviation_edge_are_named():
    with pytest.raises(CEMError, match=r"edge \(0, 1\).*coincident"):
        static_equilibrium(topology_of([(1, 2, 3), (1, 2, 3)], [], [(0, 1, 1)], auxiliary=True))
    meeting = topology_of(
        [(-1, 0, 0), (0, 0, 1), (1, 0, 0), (0, 0, 2)],
        [(0, 1, -1), (2, 3, -1)],
        [(1, 3, 1)],
        [1, 3],
        {0: (1, 0, 0), 2: (-1, 0, 0)},
    )
    with pytest.raises(CEMError, match=r"edge \(1, 3\).*coincide in the form"):
        static_equilibrium(meeting)


@pytest.mark.parametrize("value", [math.nan, math.inf, "ten"])
def test_a_bad_number_set_later_is_named(value):
    for spoil, words in [
        (lambda topology: topology.node_attribute(2, "qz", value), "load of node 2"),
        (lambda topology: topology.edge_attribute((0, 2), "force", value), r"edge \(0, 2\)"),
    ]:
        topology = arch()
        spoil(topology)
        with pytest.raises(CEMError, match=words):
            static_equilibrium(topology)


@pytest.mark.parametrize("options", [{"tmax": 0}, {"tmax": 1.5}, {"eta": -1}, {"eta": math.nan}, {"kmax": -1}])
def test_bad_options_are_named(options):
    with pytest.raises(CEMError, match=next(iter(options))):
        static_equilibrium(bar(), **options)
