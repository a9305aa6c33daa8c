"""The commands, from a real .3dm to a solved .3dm, through the real service."""

import json

import pytest
import rhino3dm
from grasshopper import curve, xyz
from helpers import ROOT, endless_problem, positions
from rhino_session import Session

from compas_cem import demos, load, optimize, save
from compas_cem.rhino.commands import COMMANDS
from compas_cem.rhino.commands import session as prompts
from compas_cem.rhino.commands.solving import latest


@pytest.fixture(autouse=True)
def fresh_options(monkeypatch):
    monkeypatch.setattr(prompts, "_remembered", {})


@pytest.fixture
def arch():
    """A marked arch, and the ids of its objects."""
    session = Session()
    session.file.Layers.AddLayer("Default", (0, 0, 0, 255))
    session.legs = [session.add((side, 0, 1), (2 * side, 0, 0)) for side in (-1, 1)]
    session.crown = session.add((-1, 0, 1), (1, 0, 1), mine="keep")
    session.tops, session.feet = ([session.add((side * x, 0, 2 - x)) for side in (-1, 1)] for x in (1, 2))
    session.do("CEMTrail", session.legs)
    session.do("CEMDeviation", [session.crown])
    session.do("CEMLoad", session.tops)
    session.do("CEMSupport", session.feet)
    return session


def forces(session):
    return sorted(float(item.Attributes.GetUserString("force")) for item in session.on_layer("CEM Results Compression"))


def user_text(session, identity):
    return next(dict(shape.user_text) for shape in session.shapes() if shape.id == identity)


def test_from_a_saved_drawing_to_a_solved_one(arch, tmp_path):
    arch.do("CEMConstraint", [arch.feet[1]], [3, 0, 0])
    arch.do("CEMParameter", [arch.crown, arch.legs[1]])
    arch.do("CEMSettings", Eps=1e-12, KeepStates=True)
    arch.file.Write(str(tmp_path / "drawn.3dm"))

    session = Session(tmp_path / "drawn.3dm")
    own = [(shape.id, shape.points(), shape.user_text) for shape in session.shapes()]
    for name in ("CEMCheck", "CEMFormFind", "CEMOptimize"):
        session.do(name)
    assert session.undo_steps == ["CEMCheck", "CEMFormFind", "CEMOptimize"] and "are met" in session.said[1]
    session.file.Write(str(tmp_path / "solved.3dm"))

    solved = Session(tmp_path / "solved.3dm")
    assert forces(solved) == pytest.approx([-(5**0.5), -(5**0.5), -2])
    assert xyz(solved.on_layer("CEM Results Supports")[1].Geometry.Location) == pytest.approx([3, 0, 0], abs=1e-5)
    assert [layer.Color for layer in solved.file.Layers if "Compression" in layer.Name] == [(12, 120, 184, 255)]
    assert [(shape.id, shape.points(), shape.user_text) for shape in solved.shapes()][: len(own)] == own
    solved.do("CEMClear")
    assert len(solved.shapes()) == len(own)


def test_the_model_survives_copying_and_moving(arch):
    arch.do("CEMPlane", [arch.legs[0]], Offset=-1.0)
    arch.do("CEMConstraint", [arch.feet[1]], [3, 0, 0])
    arch.do("CEMParameter", [arch.crown, arch.legs[1]])
    for shape in arch.shapes():
        arch.add(*[(x + 10, y + 5, z + 2) for x, y, z in shape.points()], **shape.user_text)
    arch.do("CEMOptimize")
    points = positions(latest(arch).form)
    assert points[4:] == pytest.approx(points[:4] + [10, 5, 2], abs=1e-3) and points[1] == pytest.approx(
        [-5, 0, -1], abs=1e-2
    )


def test_options_remember_their_values(arch):
    arch.do("CEMDeviation", [arch.legs[0]], Force=2.5)
    arch.do("CEMDeviation", [arch.crown])
    assert user_text(arch, arch.crown) == {
        "mine": "keep",
        "cem:version": "1",
        "cem:role": "deviation",
        "cem:force": "2.5",
    }
    assert "cem:length" not in user_text(arch, arch.legs[0])


def test_user_text_can_be_typed_in_the_documents_units(arch):
    (crown,), (leg,) = ([shape for shape in arch.shapes() if shape.id == key] for key in (arch.crown, arch.legs[0]))
    arch.set_user_text(crown, {"cem:force": "-750,0 N"})
    arch.set_user_text(leg, {"cem:length": "-250 cm"})
    arch.do("CEMFormFind")
    assert forces(arch) == pytest.approx([-1.25, -1.25, -0.75]) and latest(arch).node_xyz(1) == pytest.approx(
        [-2.5, 0, -1]
    )


def test_a_failed_check_selects_the_objects_at_fault(arch):
    stray = arch.add((2, 0, 0.01), **{"cem:load": "0; 0; -1"})
    twin = arch.add((1, 0, 1), (-1, 0, 1), **{"cem:force": "3"})
    assert not arch.run("CEMCheck") and set(arch.selected) == {stray, twin, arch.crown} and len(arch.said) == 2
    arch.do("CEMClear", [stray, twin], What="Marks")
    arch.do("CEMSupport", [arch.feet[0]], Kind="Remove")
    assert not arch.run("CEMFormFind") and "no support" in arch.said[0] and arch.legs[0] in arch.selected
    assert arch.legs[1] not in arch.selected


def test_a_solid_is_not_marked(arch):
    ball = arch.file.Objects.AddSphere(rhino3dm.Sphere(rhino3dm.Point3d(0, 0, 0), 1))
    assert not arch.run("CEMTrail", [ball, arch.crown]) and "no point, curve or mesh" in arch.said[0]
    assert user_text(arch, ball) == {} and user_text(arch, arch.crown)["cem:role"] == "deviation"


def test_every_constraint_and_parameter(arch, tmp_path):
    two = [0, 0, 0], [0, 0, 2]
    for kind, answers in {"Point": [None], "Line": two, "Plane": two, "Polyline": [curve(*two, [1, 1, 1])]}.items():
        arch.do("CEMConstraint", [arch.feet[1]], *answers, Kind=kind)
    arch.do("CEMConstraint", [arch.feet[1]], Kind="Reaction", X=-2.0, Weight=3.0)
    for kind, options in {"Length": {"Value": 2.0}, "Force": {}, "Direction": {}, "LoadPath": {}}.items():
        arch.do("CEMConstraint", [arch.crown, arch.feet[0]], Kind=kind, **options)
    arch.do("CEMParameter", [arch.tops[0]], Kind="Origin", Bounded=True, Below=0.5)
    arch.do("CEMParameter", [arch.tops[1]], Kind="Qz", Bounded=False)
    arch.do("CEMShift", [arch.tops[1]], Sequence=2)
    arch.do("CEMExport", tmp_path / "model.json", What="Model")
    problem = load(tmp_path / "model.json")
    targets = {item.kind.removesuffix("Constraint"): item.target() for item in problem.constraints}
    assert len(targets) == 9 and (targets["Point"], targets["Line"], targets["ReactionForce"]) == (
        [2, 0, 0],
        list(two),
        [-2, 0, 1],
    )
    assert [(item.attribute, item.room_below) for item in problem.parameters][2:] == [("z", 0.5), ("qz", float("inf"))]
    assert problem.topology.node_sequence(2) == 2
    arch.do("CEMClear", [arch.feet[1]], What="Constraints")
    assert user_text(arch, arch.feet[1]) == {"cem:version": "1", "cem:support": "yes"}


def test_results_are_only_those_of_the_model_as_it_is(arch):
    arch.do("CEMFormFind")
    arch.do("CEMResults")
    assert len(arch.on_layer("CEM Results Labels")) == 3 and arch.said[-1].endswith("-1; 0; 1 kN")
    arch.do("CEMLoad", arch.tops, Z=-2.0)
    assert not arch.run("CEMResults") and "not been solved" in arch.said[0]
    assert not arch.run("CEMOptimize") and "CEMParameter" in arch.said[0]
    assert not arch.run("CEMTrail") and arch.said == []


@pytest.mark.parametrize("name", demos.DEMOS)
def test_an_imported_problem_solves_as_it_did(name, tmp_path):
    problem, session = demos.DEMOS[name](), Session()
    save(problem, tmp_path / "problem.json")
    session.do("CEMImport", tmp_path / "problem.json")
    session.do("CEMOptimize")
    session.do("CEMExport", tmp_path / "result.json")
    result = load(tmp_path / "result.json")
    assert result.converged and result.history[0] == pytest.approx(optimize(problem, iters=0).objective)
    assert len(result.parameters) == len(problem.parameters)


def test_esc_cancels_a_long_solve_and_keeps_its_best_form(tmp_path):
    session = Session()
    save(endless_problem(), tmp_path / "problem.json")
    session.do("CEMImport", tmp_path / "problem.json")
    session.do("CEMSettings", Algorithm="MMA", Iters=10**7, Eps=0.0)
    session.patience = 1
    session.do("CEMOptimize")
    assert latest(session).status == "cancelled" and "Esc" in session.progress[-1]
    assert "cancelled" in session.on_layer("CEM Results Tension")[0].Attributes.GetUserString("warning")


def test_the_project_and_the_manual_have_every_command():
    project, manual = (
        json.loads((ROOT / "rhino_plugin/compas_cem.rhproj").read_text()),
        (ROOT / "docs/rhino.md").read_text("utf-8"),
    )
    assert [code["title"] for code in project["codes"]] == sorted(COMMANDS)
    for code in project["codes"]:
        assert f'run_command("{code["title"]}")' in (ROOT / "rhino_plugin" / code["uri"]).read_text()
        assert f"`{code['title']}`" in manual


def test_bar_loads_limits_and_checks(arch, tmp_path):
    arch.do("CEMBarLoads", WeightPerLength=0.5)
    arch.do("CEMConstraint", arch.feet, [0, 0, 0], [0, 0, 1], Kind="Plane", Hard=True)
    arch.do("CEMConstraint", [arch.crown], Kind="ForceRange", Limit="Greatest", Greatest=-1.5)
    arch.do("CEMConstraint", [arch.crown, *arch.legs], Kind="LeastLoadPath")
    arch.do("CEMParameter", [arch.crown, *arch.legs], Linked=True)
    arch.do("CEMOptimize")
    result = latest(arch)
    assert result.converged and result.form.edge_force((0, 2)) == pytest.approx(-1.5, abs=1e-5)
    assert result.form.reaction_force(1)[2] == pytest.approx(1.5 + 0.5 * result.form.edge_length((0, 1)))
    arch.do("CEMResults", ForceDiagram=True)
    assert len(arch.on_layer("CEM Results Force diagram::Compression")) == 3
    arch.do("CEMSize", tmp_path / "members.csv", LeastDiameterMm=50.0, Schedule=True)
    assert {item.Attributes.GetUserString("section") for item in arch.on_layer("CEM Results Compression")} == {
        "bar 50.0 mm"
    }
    assert len([line for line in arch.said if "not stable as sized" in line]) == 1
    arch.do("CEMMechanisms", InPlane=True)
    assert arch.said == ["1 mechanism and 0 states of self-stress."] and arch.on_layer("CEM Results Motion")

    arch.do("CEMExport", tmp_path / "model.json", What="Model")
    other = Session()
    other.do("CEMImport", tmp_path / "model.json")
    other.do("CEMOptimize")
    assert latest(other).objective == pytest.approx(result.objective, rel=1e-5)


def test_automatic_trails_follow_the_drawing_and_respect_marks(arch, tmp_path):
    arch.do("CEMClear", arch.legs, What="Marks")
    arch.do("CEMAutoTrails", [*arch.legs, arch.crown])
    assert "2 trail edges and 0 deviation edges" in " ".join(arch.said)
    assert (
        user_text(arch, arch.crown)["cem:role"] == "deviation" and user_text(arch, arch.legs[0])["cem:role"] == "auto"
    )
    arch.do("CEMFormFind")
    assert forces(arch) == pytest.approx([-(2**0.5), -(2**0.5), -1])
    arch.file.Write(str(tmp_path / "auto.3dm"))
    assert load(tmp_path / "auto.3dm").number_of_trails() == 2
