import csv
import math
from itertools import combinations

import numpy as np
import pytest
from helpers import arch, bar, unbalanced
from Pynite import FEModel3D

from compas_cem import CEMError, demos, load, optimize, save, static_equilibrium
from compas_cem.diagrams import FormDiagram
from compas_cem.engineering import Material, load_case, size_members, statics
from compas_cem.loads import NodeLoad
from compas_cem.plotters import plot

STEEL = Material("Steel", 200, 200_000, 8000)


def truss(points, bars, supports):
    form = FormDiagram()
    for key, (x, y, z) in enumerate(points):
        form.add_node(key, x=float(x), y=float(y), z=float(z), type="support" if key in supports else None)
    for u, v in bars:
        form.add_edge(u, v, force=0.0)
    return form


def test_a_tie_is_sized_for_strength():
    (member,) = size_members(static_equilibrium(bar(2, load=(0, 0, -100))), STEEL, "m", "kN", safety=2).members
    assert (member.area, member.mass, member.utilization) == pytest.approx((1000, 16, 1))
    assert member.diameter == pytest.approx(math.sqrt(4000 / math.pi)) and (member.governed_by, member.section) == (
        "strength",
        "bar 35.7",
    )


@pytest.mark.parametrize("wall_ratio", [None, 20])
def test_a_strut_is_sized_for_euler_buckling_in_any_units(wall_ratio):
    in_metres = size_members(static_equilibrium(bar(-4, load=(0, 0, -10))), STEEL, "m", "kN", 1.5, wall_ratio)
    in_millimetres = size_members(static_equilibrium(bar(-4000, load=(0, 0, -1e4))), STEEL, "mm", "N", 1.5, wall_ratio)
    (member,) = in_metres.members
    inertia = math.pi / 64 * (member.diameter**4 - (member.diameter - 2 * member.wall) ** 4)
    assert math.pi**2 * 200_000 * inertia / 4000**2 == pytest.approx(15_000) and member.governed_by == "buckling"
    assert in_millimetres.mass == pytest.approx(in_metres.mass)


def test_the_schedule_has_each_member_and_keeps_text_as_text(tmp_path):
    sizing = size_members(static_equilibrium(arch()), STEEL._replace(name="=1+1"), "m", "kN", least_diameter=40)
    save(sizing, tmp_path / "members.csv")
    rows = list(csv.DictReader((tmp_path / "members.csv").read_text("utf-8-sig").splitlines()))
    assert sum(float(row["mass kg"]) for row in rows) == pytest.approx(8000 * 4 * math.pi * 0.02**2)
    assert {(row["material"], row["section"], row["governed by"]) for row in rows} == {
        ("'=1+1", "bar 40.0", "least diameter")
    }


@pytest.mark.parametrize(
    "arguments", [("S355", "", "kN"), ("S355", "m", "kg"), ("Cheese", "m", "kN"), ("S355", "m", "kN", 0.5)]
)
def test_units_and_materials_are_never_guessed(arguments):
    with pytest.raises(CEMError, match="State one of|Choose from|safety factor"):
        size_members(static_equilibrium(arch()), *arguments)


SQUARE = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)]


@pytest.mark.parametrize(
    "form, in_plane, counts",
    [
        (truss(SQUARE, [(0, 3), (3, 2), (2, 1)], [0, 1]), True, (1, 0, 0)),
        (truss(SQUARE, [(0, 3), (3, 2), (2, 1)], [0, 1]), False, (2, 1, 0)),
        (truss(SQUARE, [(0, 3), (3, 2), (2, 1), (0, 2)], [0, 1]), True, (0, 0, 0)),
        (truss(SQUARE, combinations(range(4), 2), []), True, (0, 3, 1)),
        (truss(SQUARE, combinations(range(4), 2), []), False, (1, 6, 1)),
        (truss([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1), (1, 2)], [0, 2]), False, (2, 0, 1)),
        (truss([*SQUARE[:3], (0, 1, 0)], combinations(range(4), 2), []), False, (0, 6, 0)),
        (truss(SQUARE[:2], [(0, 1)], [0, 1]), False, (0, 0, 1)),
    ],
)
def test_mechanisms_rigid_motions_and_self_stresses_are_counted(form, in_plane, counts):
    found = statics(form, in_plane)
    assert (found.mechanisms, found.rigid_body_motions, found.self_stresses) == counts


def test_mechanisms_stretch_no_bar_and_are_shown():
    wheel, bridge = optimize(demos.wheel()).form, optimize(demos.bridge()).form
    flat = statics(wheel, in_plane=True)
    assert (flat.mechanisms, flat.self_stresses) == (2 * 16 - 3 - 24 + 1, 1)
    found = statics(bridge)
    assert found.mechanisms - found.self_stresses == 3 * 32 - len(bridge.bars())
    for motion in map(np.array, found.motions):
        assert max(abs((motion[v] - motion[u]) @ bridge.edge_direction((u, v))) for u, v in bridge.bars()) < 1e-3
    assert "Motion" in found.drawing(1).layers() and plot(found).texts[0].get_text().startswith("Mechanism 1 of")


def test_a_truss_solved_by_hand():
    form = truss([(0, 0, 3), (-4, 0, 0), (4, 0, 0)], [(0, 1), (0, 2)], [1, 2])
    down = load_case(form, [NodeLoad(0, [0, 0, -6])])
    assert down.carried and down.form.edges_array("force") == pytest.approx([-5, -5])
    windy = load_case(down.form, [NodeLoad([0, 0, 3], [16, 0, 0])], added=True)
    assert windy.form.edges_array("force") == pytest.approx([5, -15]) and windy.changed_edges == [(0, 1)]
    assert windy.form.reaction_force(2) == pytest.approx([-12, 0, 9]) and unbalanced(windy.form) < 1e-12


def test_the_part_that_bars_cannot_carry_is_named():
    form = static_equilibrium(arch())
    assert load_case(form, [NodeLoad(0, [0, 0, -3]), NodeLoad(2, [0, 0, -3])]).form.edge_force((0, 2)) == pytest.approx(
        -3
    )
    lopsided = load_case(form, [NodeLoad([-1, 0, 1], [0, 0, -2])])
    assert (
        not lopsided.carried
        and lopsided.uncarried_share == pytest.approx(0.5)
        and "cannot carry 50%" in lopsided.form.warnings[0]
    )
    assert dict(lopsided.uncarried) == {0: pytest.approx([0.5, 0, -0.5]), 2: pytest.approx([0.5, 0, 0.5])}


def test_a_self_stress_stays_locked_in():
    form = optimize(demos.wheel()).form
    forces = [form.edge_force(edge) for edge in form.bars()]
    for prestress, expected in ((True, forces), (False, [0] * 24)):
        case = load_case(form, [], prestress=prestress)
        assert [case.form.edge_force(edge) for edge in form.bars()] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_an_indeterminate_space_truss_agrees_with_pynite(seed):
    rng = np.random.default_rng(seed)
    points, bars = rng.uniform(0, 5, (8, 3)), [pair for pair in combinations(range(8), 2) if pair[1] > 2]
    areas, loads = rng.uniform(1, 4, len(bars)), rng.normal(size=(5, 3))
    ours = load_case(truss(points, bars, [0, 1, 2]), map(NodeLoad, range(3, 8), loads), areas=areas)

    model = FEModel3D()
    model.add_material("steel", 1000, 400, 0.3, 0)
    for key, point in enumerate(points):
        model.add_node(f"N{key}", *point)
        model.def_support(f"N{key}", *[key < 3] * 3, True, True, True)
    for (u, v), area in zip(bars, areas):
        model.add_section(f"{u}-{v}", area, 1, 1, 1)
        model.add_member(f"{u}-{v}", f"N{u}", f"N{v}", "steel", f"{u}-{v}")
        model.def_releases(f"{u}-{v}", Ryi=True, Rzi=True, Ryj=True, Rzj=True)
    for key, vector in enumerate(loads, 3):
        for axis, value in zip("XYZ", vector):
            model.add_node_load(f"N{key}", f"F{axis}", value)
    model.analyze_linear()
    theirs = [-model.members[f"{u}-{v}"].axial(0) for u, v in bars]  # Its compression is positive.
    assert ours.carried and list(map(ours.form.edge_force, bars)) == pytest.approx(theirs, abs=1e-8)


def test_the_checks_are_stored(tmp_path):
    form = static_equilibrium(arch())
    for item in (size_members(form, "s355", "m", "kN"), statics(form), load_case(form, [NodeLoad(0, [0, 0, 2])])):
        save(item, tmp_path / "check.json")
        again = load(tmp_path / "check.json")
        assert str(again) == str(item)
        assert all(value == vars(again)[name] for name, value in vars(item).items() if name not in ("form", "_guid"))
