"""Drawings that are solved as bars, in files and on the command line."""

import math

import pytest
from drawings import FORCES, MARKED, PLAIN, POINTS
from helpers import DATA, positions, unbalanced
from problems import PARABOLA, moves

from compas_cem import Problem, demos, load, optimize, save, static_equilibrium
from compas_cem.cli import main
from compas_cem.codes import Code
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad, SelfWeight
from compas_cem.notes import WARNING, Note
from compas_cem.supports import NodeSupport

LEFT, TOP, RIGHT = [-2, 0, 0], [0, 0, 1], [2, 0, 0]
TIED_FORCES = [-(5**0.5) / 2, -(5**0.5) / 2, 1]


def forces(form):
    return sorted(map(form.edge_force, form.bars()))


def tied_arch(rollers):
    lines = [LEFT, TOP, RIGHT, LEFT], "Default", {}
    return [lines, ([LEFT], "Supports", {}), ([RIGHT], rollers, {}), ([TOP], "Loads -1", {})]


def flat_grid(size=6):
    rows = [[[x, y, 0] for x in range(size + 1)] for y in range(size + 1)]
    lines = [(line, "Default", {}) for line in (*rows[1:-1], *list(zip(*rows))[1:-1])]
    ends = [([line[end]], "Supports", {}) for line, _, _ in lines for end in (0, -1)]
    return lines + ends + [([point], "Loads -1", {}) for row in rows[1:-1] for point in row[1:-1]]


def test_a_plain_drawing_gives_bars_only_if_asked(drawn):
    path = drawn(PLAIN)
    assert load(path).has_trails() and not load(path).has_bars() and load(path, up="z").has_bars()
    topology = load(path, bars=True)
    form = static_equilibrium(topology)
    assert topology.has_bars() and max(moves(form, PARABOLA)) < 1e-6 and forces(form) == pytest.approx(FORCES)


@pytest.mark.parametrize(
    "objects",
    [
        MARKED,
        [*MARKED[:1], (PARABOLA[2:], "Default", {}), *POINTS],
        [(PARABOLA, "Default", {"cem:role": "auto"}), *POINTS],
        [*PLAIN, (PARABOLA[:2], "Default", {"cem:free_length": "yes"})],
    ],
)
def test_a_drawing_that_asks_for_trails_gets_them(drawn, objects):
    model = load(drawn(objects), bars=True)
    assert getattr(model, "topology", model).has_trails()


def test_one_marked_bar_makes_bars_of_plain_lines(drawn):
    first = PARABOLA[:2], "Compression", {"cem:role": "bar", "cem:length": str(math.dist(*PARABOLA[:2]))}
    topology = load(drawn([first, (PARABOLA[1:], "Default", {}), *POINTS]))
    assert topology.edges_attribute("state") == [-1, 0, 0, 0, 0]
    assert forces(static_equilibrium(topology)) == pytest.approx(FORCES, rel=1e-4)


@pytest.mark.parametrize(
    ("layer", "free"), [("Rollers x", "x"), ("ROLLER_XY", "xy"), ("Rollers", "xy"), ("Roller supports x y", "xy")]
)
def test_a_layer_of_rollers(drawn, tmp_path, layer, free):
    topology = load(drawn(tied_arch(layer)), bars=True)
    assert topology.free_directions(topology.find_node(RIGHT)) == [[1, 0, 0], [0, 1, 0]][: len(free)]
    form = static_equilibrium(topology)
    assert forces(form) == pytest.approx(TIED_FORCES)
    save(form, tmp_path / "form.dxf")  # A written form keeps its roller.
    assert forces(static_equilibrium(load(tmp_path / "form.dxf", bars=True))) == pytest.approx(TIED_FORCES)


def mixed_topology():
    hub, knee, feet = [0, 0, 2], [0, -1.5, 1.2], [[-2, 1, 0], [2, 1, 0], [0, -2, 0], [0, 3, 0]]
    edges = [
        Bar(hub, feet[0], density=-1.5),
        Bar(hub, feet[1], -1, density_range=(0.1, 9)),
        Bar(hub, knee, -1, length=1.8),
        TrailEdge(knee, feet[2], -1.4),
        DeviationEdge(hub, feet[3], 0.1),
        Bar(feet[0], feet[1], 1),
    ]
    supports = [NodeSupport(foot, free) for foot, free in zip(feet, ([], [[1, 0, 0]], [], []))]
    return build_topology(edges, [NodeLoad(hub, [0, 0, -5]), NodeLoad(knee), SelfWeight(per_length=0.1)], supports)


def assert_same_form(found, expected, tolerance):
    for point in positions(expected):
        assert min(math.dist(point, other) for other in positions(found)) < tolerance
    assert forces(found) == pytest.approx(forces(expected), abs=10 * tolerance) and unbalanced(found) < 1e-6


@pytest.mark.parametrize("suffix", [".3dm", ".dxf"])
def test_saved_bars_solve_to_the_same_form(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    save(topology := mixed_topology(), path)
    assert_same_form(static_equilibrium(load(path)), static_equilibrium(topology), 1e-5)
    for problem in (demos.vault(), demos.sail()):
        result = optimize(problem)
        save(problem, path)
        assert_same_form(optimize(load(path)).form, result.form, 5e-3)
        save(result.topology, path)
        assert_same_form(static_equilibrium(load(path)), result.form, 1e-5)


@pytest.mark.parametrize("name", ["drawing_v2.3dm", "drawing_v2.dxf"])
def test_drawings_of_format_version_2_open(name):
    topology = load(DATA / name)
    assert forces(static_equilibrium(topology)) == pytest.approx(TIED_FORCES, rel=1e-5)
    assert {name for row in topology.edge_rows() for name in row} >= {"density", "force", "length", "least_density"}


def test_the_command_raises_a_flat_plan_on_its_supports(drawn, tmp_path, capsys):
    path, output, report = drawn(flat_grid()), tmp_path / "form.json", tmp_path / "report.html"
    assert main(["solve", str(path), "-o", str(output), "-o", str(report)]) == 0
    printed = capsys.readouterr().out
    assert "45 nodes, 60 bars, 20 pinned supports" in printed and printed.count("lengths are in m") == 1
    form = load(output)
    assert 1 < positions(form)[:, 2].max() < 2 and forces(form)[-1] < 0 and unbalanced(form) < 1e-6
    assert {form.node_xyz(node)[2] for node in form.support_nodes()} == {0}
    assert [note.code for note in form.notes] == [Code.LAYERS_READ, Code.UNITS] and 'class="good"' in report.read_text(
        "utf-8"
    )


def test_trails_are_proposed_for_a_plain_drawing_or_for_bars_if_asked(drawn, tmp_path, capsys):
    path, stored, output = drawn(PLAIN), tmp_path / "bars.json", tmp_path / "form.json"
    save(load(path, bars=True), stored)
    for source in (path, stored):
        for flag, has_bars in (("--trails", False), ("--nearest", True)):
            assert main(["solve", str(source), flag, "-o", str(output)]) == 0
            assert load(output).has_bars() == has_bars and forces(load(output)) == pytest.approx(FORCES)
    assert "--nearest is for trails" in capsys.readouterr().out


def test_an_unbalanced_drawing_of_trails_is_not_passed_as_solved(drawn, tmp_path, capsys):
    rough = [[x, y, z + 0.3 * (x == 1)] for x, y, z in PARABOLA]
    loads = [([point], "Loads -1", {}) for point in rough[1:5]]
    path = drawn([(rough[:2], "Trails", {}), (rough[1:], "Default", {}), *POINTS[:2], *loads])
    output, report = tmp_path / "form.json", tmp_path / "report.html"
    assert main(["solve", str(path), "-o", str(output), "-o", str(report)]) == 3
    assert capsys.readouterr().out.count("not in equilibrium") == 1 and 'class="good"' not in report.read_text("utf-8")
    codes = [note.code for note in load(output).notes]
    assert Code.DRAWING_UNBALANCED in codes and len(set(codes)) == len(codes)
    assert main(["check", str(path)]) == main(["check", str(output)]) == 3
    assert main(["check", str(path), "--nearest"]) == 0


def test_a_result_whose_support_has_moved_is_not_passed_as_solved(tmp_path):
    result = optimize(demos.strut())
    result.form.notes.append(Note("A support has moved.", WARNING, code=Code.SUPPORT_MOVED))
    save(result, tmp_path / "result.json")
    assert result.converged and main(["solve", str(tmp_path / "result.json"), "-o", str(tmp_path / "a.html")]) == 3
    assert 'id="verdict" class="bad"' in (tmp_path / "a.html").read_text("utf-8")


def test_exploring_bars_needs_no_parameters(drawn, tmp_path, capsys):
    path, output = drawn(PLAIN, ".dxf"), tmp_path / "study.json"
    for flags, has_bars in (([], True), (["--states", "all"], True), (["--states", "trails"], False)):
        assert main(["explore", str(path), "--count", "6", "-o", str(output), *flags]) in (0, 3)
        for variant in load(output).solved:
            assert variant.result.form.has_bars() == has_bars and unbalanced(variant.result.form) < 1e-5
        assert load(output).solved or flags
    save(Problem(load(path, bars=True)), tmp_path / "bars.json")
    assert main(["explore", str(tmp_path / "bars.json"), "--states", "deviations"]) == 1
    assert "no deviations" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["vault", "sail"])
def test_the_demos_of_bars(name, tmp_path):
    assert main(["demo", name, "--to", str(tmp_path)]) == 0
    result = load(tmp_path / f"{name}.json")
    assert result.form.has_bars() and unbalanced(result.form) < 1e-6 and not result.warnings
    assert 'id="verdict" class="good"' in (tmp_path / f"{name}.html").read_text("utf-8")
