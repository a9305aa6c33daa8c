"""The scripts in examples/ run as they stand, warn of nothing, and give numbers that can be worked out by hand."""

import csv
import runpy
from itertools import combinations
from math import pi, sin

import numpy as np
import pytest
from compas.geometry import area_polygon
from helpers import ROOT, unbalanced

SCRIPTS = sorted(script.stem for script in (ROOT / "examples").glob("*.py"))


@pytest.fixture
def example(request, tmp_path, monkeypatch):
    """Runs the script that the test is named for, and gives its variables and its form."""
    monkeypatch.chdir(tmp_path)
    name = request.node.name.removeprefix("test_")
    variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    solved = variables.get("result") or variables["form"]
    form = getattr(solved, "form", solved)
    assert getattr(solved, "converged", True) and solved.notes == [] and form.notes == []
    assert unbalanced(form) < 1e-6 * max(map(abs, forces(form))) and not form.loaded_auxiliary_edges()
    assert (tmp_path / f"{name}.png").stat().st_size > 10_000
    return variables, form


def forces(form):
    return [form.edge_force(edge) for edge in form.bars()]


def heights(form):
    return [form.node_xyz(node)[2] for node in form.real_nodes()]


def uplift(form):
    return [form.reaction_force(node)[2] for node in form.real_nodes() if form.is_node_support(node)]


def test_every_script_has_a_test_and_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in SCRIPTS if f"test_{name}" not in globals() or f"examples/{name}.py" not in manual] == []


def test_arch(example):
    _, form = example
    assert uplift(form) == pytest.approx([4, 4])
    assert sorted(form.node_xyz(node)[0] for node in form.support_nodes()) == pytest.approx([-5, 5], abs=1e-3)


def test_gridshell(example):
    variables, form = example
    area = sum(area_polygon([form.node_xyz(node) for node in face]) for face in form.faces())
    assert sum(uplift(form)) == pytest.approx(0.6 * area)
    assert max(heights(form)) == pytest.approx(7, abs=2e-3)
    assert max(map(form.edge_length, form.bars())) == pytest.approx(3.3, abs=3e-3)

    envelope, sizing = variables["forces"], variables["sizing"]
    assert envelope.carried and envelope.form.notes == [] and sizing.warnings == [] and variables["buckling"].stable
    for member, loaded in zip(sizing.members, envelope.members):
        bore = member.diameter - 2 * member.wall
        euler = pi**2 * 210 * pi / 64 * (member.diameter**4 - bore**4) / (1000 * member.length) ** 2
        assert -1.5 * loaded.least < 1.001 * euler  # The sections have settled.
    with open("gridshell_members.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    mass = next(name for name in rows[0] if name.startswith("mass"))
    assert sum(float(row[mass]) for row in rows) == pytest.approx(3480, rel=0.02)


def test_sail(example):
    _, form = example
    assert sum(force == pytest.approx(30, abs=0.03) for force in forces(form)) == 40
    assert form.node_xyz(form.find_node([5, 5, 2.5])) == pytest.approx([5, 5, 2.5], abs=1e-3)  # by symmetry


def test_tent(example):
    _, form = example
    assert sum(force < 0 for force in forces(form)) == 2
    assert max(heights(form)) == pytest.approx(8, abs=1e-3) and max(uplift(form)) == pytest.approx(60, abs=0.06)


def test_tied_arch(example):
    _, form = example
    thrust = 20 * 30**2 / (8 * 6)
    assert max(forces(form)) == pytest.approx(thrust, rel=1e-3)
    arch = np.array([form.node_xyz(node) for node in form.nodes() if form.node_xyz(node)[2] > 1])
    assert len(arch) == 9 and arch[:, 2] == pytest.approx(20 * arch[:, 0] * (30 - arch[:, 0]) / (2 * thrust), abs=5e-3)


def test_cable_dome(example):
    _, form = example
    pull_of_hoop, slope_of_diagonal = 2 * 800 * sin(pi / 12), (6.0 - 2.6) / (30 - 20)
    assert min(forces(form)) == pytest.approx(-pull_of_hoop * slope_of_diagonal, rel=1e-3)


def test_tensegrity(example):
    _, form = example
    struts = [edge for edge in form.bars() if form.edge_force(edge) < 0]
    assert [(form.edge_force(edge), form.edge_length(edge)) for edge in struts] == [pytest.approx((-10, 3))] * 9
    along = [np.linspace(form.node_xyz(u), form.node_xyz(v), 100) for u, v in struts]
    assert min(np.linalg.norm(a[:, None] - b, axis=2).min() for a, b in combinations(along, 2)) > 0.1
    assert min(map(abs, forces(form))) > 1


def test_bridge(example):
    _, form = example
    radius = (5**2 + 1.8**2) / (2 * 1.8)
    deck, bars = 2 * radius * np.arcsin(5 / radius), sum(map(form.edge_length, form.bars()))
    assert sum(uplift(form)) == pytest.approx(deck + 0.05 * bars, rel=1e-3)
    assert max(heights(form)) == pytest.approx(2, abs=2e-3)


def test_staircase(example):
    _, form = example
    assert np.linalg.norm(form.reaction_force(form.find_node([0, 4, 3.4]))) == pytest.approx(45, abs=0.05)
    assert sum(uplift(form)) == pytest.approx(18, rel=1e-3)
    assert min(heights(form)) > -1e-6
    assert min(form.node_xyz(node)[1] for node in form.real_nodes() if form.is_node_support(node)) > -0.201
