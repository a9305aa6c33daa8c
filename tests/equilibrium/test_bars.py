"""Forms of bars with no constraints, against closed forms and against force balance."""

import math

import numpy as np
import pytest
from helpers import positions, snapshot, unbalanced
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import X, Y, Z, chain, forces, grid, prism, sail
from scipy.spatial.transform import Rotation

from compas_cem import CEMError, CEMWarning, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad, SelfWeight, WindLoad
from compas_cem.supports import NodeSupport

LEFT, TOP, RIGHT = [0, 0, 0], [3, 0, 4], [6, 0, 0]


def solved(topology):
    before = snapshot(topology)
    form = static_equilibrium(topology)
    assert snapshot(topology) == before and not form.warnings
    assert unbalanced(form) < 1e-7 * np.abs(forces(form)).max()
    for node in topology.support_nodes():
        assert form.node_xyz(node) == topology.node_xyz(node)
    for edge in topology.edges():
        assert (topology.edge_attribute(edge, "state") or 0) * form.edge_force(edge) >= 0
    return form


def frame(*edges, load=(0, 0, -8), roller=()):
    return build_topology(edges, [NodeLoad(TOP, load)], [NodeSupport(LEFT), NodeSupport(RIGHT, roller)])


@pytest.mark.parametrize("density", [2.0, -0.5])
def test_given_force_densities_give_a_parabola(density):
    form = solved(chain(0, density=density))
    for x in range(9):
        assert form.node_xyz(x) == pytest.approx([x, 0, -x * (8 - x) / (2 * density)])
    assert form.reaction_force(0) == pytest.approx([-density, 0, 3.5])
    assert form.edge_attribute((0, 1), "density") == density


def test_a_tie_takes_the_thrust_that_a_roller_does_not():
    form = solved(frame(*Bar.from_polyline([LEFT, TOP, RIGHT, LEFT]), roller=X))
    assert form.node_xyz(1) == pytest.approx(TOP)
    assert [form.edge_force(edge) for edge in ((0, 1), (1, 2), (0, 2))] == pytest.approx([-5, -5, 3])
    assert form.reaction_force(2) == pytest.approx([0, 0, 4], abs=1e-8)


def test_a_flat_arch_rises_over_its_tie():
    form = solved(chain(roller=X, more=[Bar([0, 0, 0], [8, 0, 0], 1)]))
    assert form.node_xyz(4)[2] == pytest.approx(2, rel=0.05)
    assert form.edge_force((0, 8)) == pytest.approx(8 / form.node_xyz(4)[2], rel=0.02)  # the moment over the rise


@pytest.mark.parametrize("on_corners", [False, True])
@pytest.mark.parametrize(("state", "sign"), [(-1, 1), (0, 1), (1, -1)])
@pytest.mark.parametrize("slope", [0, 0.4])
def test_a_flat_plan_rises_or_hangs_by_a_quarter_of_its_span(state, sign, on_corners, slope):
    topology, keys = grid(state, 8, lambda i, j: slope * i, on_corners)
    xyz = solved(topology).nodes_array("xyz", np.ravel(keys).tolist()).reshape(9, 9, 3)
    rises = sign * (xyz[..., 2] - slope * xyz[..., 0])
    assert rises[4, 4] == pytest.approx(2, rel=0.35)
    for line, along in ((rises[:, 4], xyz[:, 4, 0]), (rises[4], xyz[4, :, 1])):
        assert (np.diff(along) > 0).all() and (np.diff(np.diff(line) / np.diff(along)) < 0.05).all()


@pytest.mark.parametrize("make", [lambda: grid(on_corners=True)[0], lambda: sail()[0], prism])
def test_a_drawing_in_equilibrium_comes_back_as_drawn(make):
    topology = make()
    form = solved(topology)
    for node in topology.nodes():
        topology.update_node_xyz(node, form.node_xyz(node))
    assert positions(solved(topology)) == pytest.approx(positions(form), abs=1e-6)


def test_a_slender_truss_comes_back_as_drawn():
    low, high = [[x, 0, 0] for x in range(101)], [[x + 0.5, 0, 0.5] for x in range(100)]
    lines = low, high, [point for pair in zip(low, high) for point in pair] + low[-1:]
    bars = [bar for line in lines for bar in Bar.from_polyline(line)]
    topology = build_topology(bars, map(NodeLoad, low[1:-1]), [NodeSupport(low[0]), NodeSupport(low[-1], X)])
    form = solved(topology)
    assert positions(form) == pytest.approx(positions(topology), abs=1e-6)
    assert forces(form).min() == pytest.approx(-(100**2) / 8 / 0.5)  # the moment over the depth


def test_a_braced_plan_that_only_its_noise_would_hold_up_rises():
    noise = np.random.default_rng(0).normal(0, 3e-4, (7, 7))
    topology, keys = grid(0, height=lambda i, j: noise[i, j])
    for i, j in np.ndindex(6, 6):
        topology.add_edge(Bar(keys[i][j], keys[i + 1][j + 1]))
    assert solved(topology).node_xyz(keys[3][3])[2] == pytest.approx(1.5, rel=0.1)


def test_a_light_hanger_is_not_slack():
    hook = [3, 0, 2]
    edges = [*Bar.from_polyline([LEFT, TOP, RIGHT], -1), Bar(TOP, hook, 1)]
    loads = [NodeLoad(TOP), NodeLoad(hook, [0, 0, -1e-4])]
    form = solved(build_topology(edges, loads, [NodeSupport(LEFT), NodeSupport(RIGHT)]))
    assert form.node_xyz(3) == pytest.approx(hook, abs=1e-4) and form.edge_force((1, 3)) == pytest.approx(1e-4, 1e-3)


def test_a_sail_is_taut_and_its_edges_curve_inwards():
    topology, keys = sail()
    form = solved(topology)
    assert forces(form).mean() == pytest.approx(1) and forces(form).min() > 0.1
    assert 0.2 < form.node_xyz(keys[0][3])[0] < 1.2


def test_a_loaded_sail_stays_a_saddle():
    topology, keys = grid(1, 6, lambda i, j: (i - 3) * (j - 3) / 4, on_corners=True)
    assert -0.5 < solved(topology).node_xyz(keys[3][3])[2] < -0.1


def test_a_self_stress_is_scaled_into_its_range():
    plain, ranged = (solved(sail(density_range=limits)[0]) for limits in ((None, None), (50, None)))
    assert positions(ranged) == pytest.approx(positions(plain), abs=1e-3)
    assert min(ranged.edges_attribute("density")) == pytest.approx(50)


def test_a_rough_prism_finds_the_turn_of_a_tensegrity():
    form = solved(prism())
    (x0, y0, _), (x1, y1, _) = (form.node_xyz(node) for node in (0, 1))
    assert math.degrees(math.atan2(y1, x1) - math.atan2(y0, x0)) == pytest.approx(150, abs=1e-3)
    assert np.abs(forces(form)).mean() == pytest.approx(1)


@pytest.mark.parametrize("lift", [1e-5, 1e-3, 1e-1])
@pytest.mark.parametrize(
    "make", [lambda lift: grid(height=lambda i, j: lift * ((i, j) == (0, 3))), lambda lift: sail(lift=lift)]
)
def test_lifting_a_support_moves_the_form_about_as_far(make, lift):
    before, after = (positions(solved(make(change)[0])) for change in (0, lift))
    assert np.abs(after - before).max() < 2 * lift + 1e-3


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.floats(-3, 3), min_size=3, max_size=3), st.sampled_from([1e-2, 1e3]), st.floats(-1e5, 1e5))
def test_the_form_is_the_same_in_any_units_and_place(axis, unit, shift):
    turn = Rotation.from_rotvec(axis).as_matrix()

    def place(point):
        return unit * (np.array(point) @ turn + shift)

    plain, moved = (solved(grid(bays=4, on_corners=True, place=where)[0]) for where in (np.array, place))
    assert positions(moved) == pytest.approx(place(positions(plain)), abs=2e-3 * unit, rel=0)
    assert forces(moved) == pytest.approx(unit * forces(plain), rel=2e-3)


def test_given_lengths_and_forces_hold():
    assert solved(frame(*Bar.from_polyline([LEFT, TOP, RIGHT], -1, length=4))).node_xyz(1)[2] == pytest.approx(7**0.5)
    form = solved(frame(*Bar.from_polyline([LEFT, TOP, RIGHT], force=-8)))
    assert form.node_xyz(1) == pytest.approx([3, 0, 3**0.5])


def test_the_three_kinds_of_edge_mix():
    side = [3, 3, 0]
    edges = [TrailEdge(LEFT, TOP, -4.5), Bar(TOP, RIGHT, -1), DeviationEdge(TOP, side, -1.5)]
    supports = [NodeSupport(point) for point in (LEFT, RIGHT, side)]
    form = solved(build_topology(edges, [NodeLoad(TOP, [0, 0, -8])], supports))
    assert form.edge_length((0, 1)) == pytest.approx(4.5) and form.edge_force((1, 3)) == pytest.approx(-1.5)
    edges[0] = TrailEdge(TOP, LEFT, -1, plane=([0, 0, 3.5], Z))
    assert solved(build_topology(edges, [NodeLoad(TOP, [0, 0, -8])], supports)).node_xyz(0)[2] == pytest.approx(3.5)


def test_a_chain_under_its_own_weight_is_a_catenary():
    form = solved(chain(1, 40, [SelfWeight(per_length=2.0)], length=1.2))
    a = -form.reaction_force(0)[0] / 2
    assert 2 * a * math.sinh(20 / a) == pytest.approx(48, rel=1e-3)
    assert form.node_xyz(20)[2] == pytest.approx(a * (1 - math.cosh(20 / a)), rel=1e-3)


def test_wind_blows_a_cable_aside():
    form = solved(chain(1, loads=[WindLoad(Y)], density=5))
    spans = np.diff(positions(form), axis=0)
    across = (np.abs(spans[:, 0]) ** 3 / (spans**2).sum(axis=1)).sum()
    assert form.reaction_force(0)[1] + form.reaction_force(8)[1] == pytest.approx(-across)


@pytest.mark.parametrize(
    ("make", "said", "lines"),
    [
        (lambda: frame(*Bar.from_polyline([LEFT, TOP, RIGHT, LEFT], -1), roller=X), "Add a tie", 0),
        (
            lambda: frame(*Bar.from_polyline([LEFT, TOP, RIGHT, LEFT], -1), load=(1, 0, -8), roller=X),
            "would have to pull",
            1,
        ),
        (lambda: frame(*Bar.from_polyline([LEFT, TOP, RIGHT]), Bar(TOP, [3, 2, 4], 1)), "Nothing holds or loads", 1),
        (lambda: frame(*Bar.from_polyline([LEFT, TOP, RIGHT], length=2)), "No form has the given", 2),
        (lambda: frame(*Bar.from_polyline([LEFT, TOP, RIGHT], force=-3)), "No form has the given", 2),
        (lambda: build_topology([Bar(LEFT, TOP)], [NodeLoad(TOP)]), r"add up to \(0, 0, -1\)", 0),
        (lambda: build_topology(Bar.from_polyline([LEFT, TOP, RIGHT, LEFT])), "no supports and no loads", 0),
        (lambda: prism(strut=1), "would have to push|all are marked alike", None),
        (lambda: chain(loads=[NodeLoad([4, 0, 0]), SelfWeight(unit_weight=5, strength=1)]), "its own weight", None),
    ],
)
def test_where_there_is_no_form_the_error_shows_why(make, said, lines):
    with pytest.raises(CEMError, match=said) as raised:
        static_equilibrium(make())
    note = raised.value.notes[0]
    assert note.points or note.lines
    assert lines is None or len(note.lines) == lines


def test_branches_that_close_up_are_not_passed_off():
    twigs = [[2, 0, 6], [4, 0, 6]]
    edges = [*Bar.from_polyline([LEFT, TOP, RIGHT], -1), *(Bar(TOP, twig, -1) for twig in twigs)]
    with pytest.warns(CEMWarning, match="fall together"):
        static_equilibrium(build_topology(edges, map(NodeLoad, twigs), map(NodeSupport, (LEFT, RIGHT))))


@pytest.mark.parametrize(("name", "value"), [("density", math.nan), ("density", 2), ("state", 3), ("length", "long")])
def test_a_value_that_was_set_later_is_checked(name, value):
    topology = chain()
    topology.edge_attribute((2, 3), name, value)
    with pytest.raises(CEMError, match=r"Edge \(2, 3\)"):
        static_equilibrium(topology)
