import numpy as np
import pytest
from elastic import STEEL, bar_forces, braced_post, form_of, free_nodes, snap_load, taut_cable, two_bars
from helpers import bar, positions, snapshot, topology_of, unbalanced
from hypothesis import given
from hypothesis import strategies as st
from networks import X, chain, grid, prism, sail
from scipy.spatial.transform import Rotation

from compas_cem import CEMError, demos, load, optimize, save, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import analyze, envelope, load_case, size_members, stability
from compas_cem.loads import NodeLoad, SelfWeight
from compas_cem.supports import NodeSupport


def codes(item):
    return [note.code for note in item.form.notes]


def down(node, size):
    return [NodeLoad(node, [0, 0, -size])]


def assert_is_the_elastic_answer(form, analysis, rigidity):
    """The displaced form is balanced, and each force is that of its bar's stretch. All bars that pull are cables."""
    assert unbalanced(analysis.form) < 1e-7 * np.abs(bar_forces(analysis.form)).max()
    assert positions(analysis.form) == pytest.approx(positions(form) + analysis.displacements)
    strains = np.array([analysis.form.edge_length(edge) / form.edge_length(edge) - 1 for edge in form.bars()])
    forces = bar_forces(form) + rigidity * strains
    expected = np.where(bar_forces(form) > 0, np.maximum(forces, 0), forces)
    assert bar_forces(analysis.form) == pytest.approx(expected, abs=1e-9 * rigidity)


def test_a_taut_cable_sags_by_its_closed_form():
    analysis = analyze(taut_cable(length=10, force=10), down(1, 1e-3), 100, "kN", STEEL)
    assert analysis.carried and analysis.displacements[1] == pytest.approx([0, 0, -1e-3 * 10 / (4 * 10)], rel=1e-5)
    assert analysis.form.reaction_force(0) == pytest.approx([-10, 0, 5e-4], rel=1e-5)
    assert not load_case(taut_cable(), down(1, 1e-3)).carried


def test_of_two_cables_in_a_line_one_goes_slack():
    loads = [NodeLoad(1, [50, 0, 0])]
    analysis = analyze(taut_cable(force=10), loads, 100, "kN", STEEL)
    assert bar_forces(analysis.form) == pytest.approx([50, 0]) and analysis.slack_edges == [(1, 2)]
    assert analysis.displacements[1][0] == pytest.approx(40 * 5 / 20_000) and codes(analysis) == ["cable-slack"]
    assert bar_forces(analyze(taut_cable(), loads, 100, "kN", STEEL, cables=[]).form) == pytest.approx([35, -15])
    by_line = analyze(taut_cable(), loads, 100, "kN", STEEL, cables=[([10, 0, 0], [5, 0, 0])])
    assert by_line.slack_edges == [(1, 2)]


@given(st.floats(-3, 0), st.floats(0.01, 5))
def test_a_two_bar_truss_snaps_through_at_its_known_load_however_far_it_is_overloaded(log_rise, log_excess):
    rise, excess = 10**log_rise, 10**log_excess
    analysis = analyze(two_bars(rise), down(1, excess * snap_load(rise, 200)), 1, "kN", STEEL, in_plane=True)
    assert not analysis.carried and analysis.share == pytest.approx(1 / excess, rel=1e-3, abs=2e-7)
    assert analysis.form.node_xyz(1)[2] > rise / 2 and analysis.mode[1] == pytest.approx([0, 0, -1], abs=1e-6)
    assert codes(analysis)[0] == "gives-way" and unbalanced(analysis.form) < 1e-6 * snap_load(rise, 200)


def test_the_star_dome_of_24_bars_snaps_at_its_known_load():
    turns = np.radians(60 * np.arange(6))
    ring = np.c_[25 * np.cos(turns), 25 * np.sin(turns), [6.216] * 6]
    feet = np.c_[50 * np.cos(turns + np.pi / 6), 50 * np.sin(turns + np.pi / 6), [0] * 6]
    bars = [(1 + i, other, 0) for i in range(6) for other in (0, 1 + (i + 1) % 6, 7 + i, 7 + (i - 1) % 6)]
    dome = form_of([(0, 0, 8.216), *ring, *feet], bars, range(7, 13))
    assert analyze(dome, down(0, 1), 1, "kN", STEEL).share / 200 == pytest.approx(3.16e-4, rel=2e-3)


def test_a_load_just_below_the_limit_is_carried():
    assert analyze(two_bars(), down(1, 0.999 * snap_load(0.1, 200)), 1, "kN", STEEL, in_plane=True).carried


@pytest.mark.parametrize("excess", [1.1, 3, 50])
def test_a_small_snap_is_not_lost_beside_a_large_sag(excess):
    points = [(-1, 0, 0), (0, 0, 0.01), (1, 0, 0), (6, 0, 0), (11, 0, 0)]
    form = form_of(points, [(0, 1, 0), (1, 2, 0), (2, 3, 1), (3, 4, 1)], [0, 2, 4])
    analysis = analyze(form, down(1, excess * snap_load(0.01, 200)) + down(3, 1), 1, "kN", STEEL, in_plane=True)
    assert analysis.share == pytest.approx(1 / excess, rel=1e-3) and analysis.form.notes[0].points == [[0, 0, 0.01]]


def test_a_bifurcation_is_not_passed():
    """The load has no part along the mode. The post buckles at its brace's stiffness times its own height."""
    points = [(0, 0, 0), (0, 0, 2), (4, 0, 2), (-4, 0, 2)]
    form = form_of(points, [(0, 1, 0), (1, 2, 0), (1, 3, 0)], [0, 2, 3])
    analysis = analyze(form, down(1, 1000), [1e6, 1, 1], "kN", STEEL, in_plane=True)
    assert analysis.share == pytest.approx(2 * 200 / 4 * 2 / 1000, rel=1e-3)
    assert np.abs(analysis.mode[1]) == pytest.approx([1, 0, 0], abs=1e-6)


def test_a_flat_form_falls_sideways_unless_it_is_kept_in_its_plane():
    form = static_equilibrium(chain(-1, bays=2))
    fallen = analyze(form, down(1, 1), 100, "kN", STEEL, added=True)
    assert fallen.share == 0 and abs(fallen.mode[1][1]) == pytest.approx(1) and "own loads" in fallen.form.warnings[0]
    assert "switch in_plane on" in fallen.form.warnings[0]
    assert analyze(form, down(1, 1), 100, "kN", STEEL, added=True, in_plane=True).carried
    with pytest.raises(CEMError, match="load at node 1 .* not in the form's plane"):
        analyze(form, [NodeLoad(1, [0, 1, 0])], 100, "kN", STEEL, in_plane=True)


def test_a_cable_with_no_prestress_stiffens_as_it_sags():
    analysis = analyze(taut_cable(force=0), down(1, 0.02), 100, "kN", STEEL, cables=[(0, 1), (1, 2)])
    assert analysis.largest_displacement == pytest.approx(5 * (0.02 / 20_000) ** (1 / 3), rel=1e-3)


@pytest.mark.parametrize("density", [1, 100])
def test_a_hanging_chain_does_not_flip_over_in_silence(density):
    form = static_equilibrium(chain(1, density=density))
    analysis = analyze(form, [NodeLoad(node, [0, 0, 3]) for node in free_nodes(form)], 1e4, "kN", STEEL)
    assert analysis.share == pytest.approx(1 / 4, rel=1e-3)


def test_a_roller_rolls():
    left, crown, right = [0, 0, 0], [4, 0, 2], [8, 0, 0]
    bars = [*Bar.from_polyline([left, crown, right], -1), Bar(left, right, 1)]
    form = static_equilibrium(build_topology(bars, down(crown, 1), [NodeSupport(left), NodeSupport(right, [X])]))
    analysis = analyze(form, down(crown, 3), 1000, "kN", STEEL, in_plane=True)
    roller = form.find_node(right)
    assert analysis.displacements[roller] == pytest.approx([2 * 8 / 2e5, 0, 0], rel=1e-3)
    assert analysis.form.reaction_force(roller) == pytest.approx([0, 0, 1.5], abs=1e-4)


@pytest.mark.parametrize("push", [-0.5, 0.5])
@pytest.mark.parametrize("find", [lambda: static_equilibrium(prism()), lambda: optimize(demos.wheel(8)).form])
def test_a_form_with_no_supports_takes_loads_that_balance(find, push):
    form = find()
    first, second = form.real_nodes()[0], form.real_nodes()[3]
    vector = push * np.subtract(form.node_xyz(first), form.node_xyz(second))
    analysis = analyze(form, [NodeLoad(first, vector), NodeLoad(second, -vector)], 50, "kN", STEEL)
    assert analysis.carried and analysis.largest_displacement > 1e-4
    assert_is_the_elastic_answer(form, analysis, 10_000)
    adrift = analyze(form, [NodeLoad(first, vector)], 50, "kN", STEEL)
    assert adrift.share == 0 and "moving as a whole" in adrift.form.warnings[0]


@given(st.integers(0, 10**6))
def test_what_a_solver_leaves_over_does_not_upset_a_tensegrity(seed):
    form, random = static_equilibrium(prism()), np.random.default_rng(seed)
    for edge in form.bars():
        form.edge_attribute(edge, "force", form.edge_force(edge) * (1 + 5e-4 * random.normal()))
    assert stability(form, 100, "kN", STEEL).stable
    analysis = analyze(form, [], 100, "kN", STEEL)
    assert analysis.carried and analysis.largest_displacement < 0.01 and unbalanced(analysis.form) < 1e-7


def test_auxiliary_trails_hold_nothing_and_anchors_hold():
    nodes = [(0, 0, 0), (-1, 0, 1), (1, 0, 1)]
    topology = topology_of(nodes, [(0, 1, 2**0.5)], [(0, 2, 2**0.5)], [1], {0: (0, 0, -2)}, auxiliary=True)
    swung = analyze(static_equilibrium(topology), [], 100, "kN", STEEL, added=True)
    assert swung.form.node_xyz(0) == pytest.approx([-1, 0, 1 - 2**0.5], abs=1e-3)
    assert "auxiliary-trail-loaded" in codes(swung)
    topology.add_support(NodeSupport(2))
    analysis = analyze(static_equilibrium(topology), down(0, 4), 1e5, "kN", STEEL)
    assert analysis.form.reaction_force(2) == pytest.approx([2, 0, 2], rel=1e-5)


@given(st.integers(0, 10**6), st.booleans(), st.floats(1, 4))
def test_a_net_under_random_loads_is_balanced_and_elastic(seed, is_sail, log_area):
    form = static_equilibrium(sail(4)[0] if is_sail else grid(1, 5)[0])
    random = np.random.default_rng(seed)
    vectors = random.normal(size=(25, 3)) * random.choice([0, 1], (25, 1))
    vectors[:, 2] = -np.abs(vectors[:, 2])
    before = snapshot(form)
    analysis = analyze(form, list(map(NodeLoad, free_nodes(form), vectors)), 10**log_area, "kN", STEEL, added=True)
    assert analysis.carried and snapshot(form) == before
    assert_is_the_elastic_answer(form, analysis, 200 * 10**log_area)


@given(st.integers(0, 10**6), st.sampled_from([(1, 1, "kN"), (1e3, 1e3, "N"), (1e-3, 1e-3, "MN")]))
def test_the_answer_is_the_same_in_any_units_and_place(seed, units):
    length, force, unit = units
    turn = Rotation.random(random_state=seed).as_matrix()
    points = np.array([(-1, 0, 0), (0, 0, 0.1), (1, 0, 0)]) @ turn.T * length + 1e3 * length
    form = form_of(points, [(0, 1, 0), (1, 2, 0)], [0, 2])
    loads = [NodeLoad(1, -2 * force * snap_load(0.1, 200) * turn[:, 2])]
    assert analyze(form, loads, 1, unit, STEEL, in_plane=True).share == pytest.approx(0.5, rel=1e-3)


def test_the_factors_of_large_structures_give_the_same_answers(monkeypatch):
    def answers():
        net = static_equilibrium(grid(1, 14)[0])
        pulled = analyze(net, [NodeLoad(free_nodes(net)[40], [30, 10, 0])], 100, "kN", STEEL, added=True)
        pushed = analyze(braced_post(), down(1, 1000), [1e6, 1, 1], "kN", STEEL)
        assert pulled.carried and pulled.largest_displacement > 0.01 and 0 < pushed.share < 1
        return [*bar_forces(pulled.form), pushed.share]

    expected = answers()
    monkeypatch.setattr("compas_cem.solver.elastic.definite.LEAST_REUSED_ROWS", 1)
    assert answers() == pytest.approx(expected, abs=1e-5)


def test_loads_on_the_bars_are_taken_too():
    analysis = analyze(taut_cable(), [SelfWeight(per_length=1e-4)], 100, "kN", STEEL)
    assert analysis.form.reaction_force(0)[2] == pytest.approx(5e-4)
    assert analysis.largest_displacement == pytest.approx(1e-4 * 10**2 / (8 * 10), rel=1e-4)


def test_sized_members_are_held_against_strength_and_euler():
    hanger, post = static_equilibrium(bar(2, load=(0, 0, -100))), braced_post()
    for form, node, own, word in ((hanger, 0, 100, "strength"), (post, 1, 1, "Euler")):
        sizing = size_members(form, "S355", "m", "kN", safety=1.5, least_diameter=5)
        assert not analyze(form, down(node, 1.45 * own), sizing, "kN").form.notes
        (note,) = analyze(form, down(node, 1.55 * own), sizing, "kN").form.notes
        assert note.code == "overstressed" and word in note.text and len(note.lines) == 1


@pytest.mark.parametrize(
    "change, message",
    [
        ({"sections": [1, 2]}, "one for each of the 3 bars"),
        ({"sections": 0}, "positive area"),
        ({"sections": "thick"}, "An area"),
        ({"sections": size_members(taut_cable(), "S355", "m", "kN")}, "other bars"),
        ({"material": None}, "need a material"),
        ({"force_unit": "kg"}, "State one of"),
        ({"cables": [(0, 1)]}, r"compression in edge \(0, 1\)"),
        ({"cables": [(0, 2)]}, "edge"),
        ({"loads": [NodeLoad([9, 9, 9])]}, "The load"),
        ({"loads": NodeLoad(1)}, "list of loads"),
        ({"in_plane": True}, "not flat"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"form": braced_post(), "loads": [], "sections": 10, "force_unit": "kN", "material": "S355"}
    with pytest.raises(CEMError, match=message):
        analyze(**{**arguments, **change})


WINDS = {"wind +x": [NodeLoad(1, [10, 0, 0])], "wind -x": [NodeLoad(1, [-4, 0, 0])]}


def test_an_envelope_has_each_bars_range_and_its_causes():
    found = envelope(taut_cable(), WINDS, 100, "kN", STEEL, combinations=["own+5 wind +x", {"wind -x": 1.5}])
    assert [outcome.name for outcome in found.combinations] == ["own + 5 wind +x", "1.5 wind -x"]
    assert np.array([member[1:3] for member in found.members]) == pytest.approx(np.array([[7, 50], [0, 13]]))
    assert found.members[0][3:] == ("1.5 wind -x", "own + 5 wind +x")
    assert found.carried and [outcome.slack_cables for outcome in found.combinations] == [1, 0]
    default = envelope(taut_cable(), WINDS, 100, "kN", STEEL)
    assert [outcome.name for outcome in default.combinations] == ["own + wind +x", "own + wind -x"]


@pytest.mark.parametrize("combinations", [["1.5 snow"], ["own 2"], [""], [], "own", [{"own": "x"}], [3]])
def test_a_combination_is_never_guessed(combinations):
    with pytest.raises(CEMError, match="combination|factor"):
        envelope(taut_cable(), WINDS, 100, "kN", STEEL, combinations=combinations)


def test_sizing_takes_the_worse_end_of_an_envelope():
    form, steel = braced_post(), STEEL._replace(strength=200)
    found = envelope(form, {"wind": [NodeLoad(1, [1, 0, 0])]}, 1e4, "kN", steel, combinations=["2 wind", "-20 wind"])
    post, brace, _ = size_members(form, steel, "m", "kN", safety=1, envelope=found).members
    assert (brace.force, brace.governed_by) == (pytest.approx(-2, rel=1e-3), "buckling")
    assert brace.diameter == pytest.approx((2e3 * 4000**2 * 64 / (np.pi**3 * 2e5)) ** 0.25, rel=1e-3)
    assert post.force == -1
    with pytest.raises(CEMError, match="not one of this form"):
        size_members(braced_post(2), steel, "m", "kN", envelope=found)


def test_sizing_refuses_an_envelope_that_is_not_carried():
    found = envelope(braced_post(), {"snow": down(1, 1000)}, [1e6, 1, 1], "kN", STEEL)
    assert not found.carried and "4.9% of own + snow" in str(found) and codes(found) == ["gives-way"]
    with pytest.raises(CEMError, match="gives way") as refusal:
        size_members(braced_post(), STEEL, "m", "kN", envelope=found)
    assert refusal.value.notes[0].code == "gives-way"


def test_the_answers_are_stored(tmp_path):
    for item in (
        analyze(taut_cable(), WINDS["wind +x"] * 3, 1, "kN", STEEL),
        envelope(taut_cable(), WINDS, 1, "N", STEEL),
    ):
        save(item, tmp_path / "item.json")
        again = load(tmp_path / "item.json")
        assert str(again) == str(item) and codes(again) == codes(item)
        assert all(value == vars(again)[name] for name, value in vars(item).items() if name not in ("form", "_guid"))
