"""Each component's own script, from its user object, with rhino3dm geometry and the real service."""

import math

import pytest
import rhino3dm
from grasshopper import Placed, curve, point, xyz
from helpers import DATA, ENDLESS, ROOT, braced, endless_problem, eventually, snapshot

from compas_cem import load
from compas_cem.ghpython.components import solve as solving
from compas_cem.ghpython.declaration import COMPONENTS
from compas_cem.ghpython.values import Token
from compas_cem.hosts import shared_client

LEFT, RIGHT = [(-1, 0, 1), (-2, 0, 0)], [(1, 0, 1), (2, 0, 0)]
CROWN = curve(LEFT[0], RIGHT[0])


def place(key):
    return Placed.from_user_object((ROOT / f"ghuser/cem_{key}.ghuser").read_bytes())


def run(key, **wires):
    placed = place(key)
    outputs = placed.settle(**wires)
    assert not placed.said("error"), placed.messages
    return outputs


def arch_wires():
    edges = run("trail_edges", curves=[curve(*LEFT), curve(*RIGHT)]).edges + run("deviation_edges", curves=CROWN).edges
    loads = run("loads", points=[point(LEFT[0]), point(RIGHT[0])]).loads
    return {
        "edges": edges,
        "loads": loads,
        "supports": run("supports", points=[point(LEFT[1]), point(RIGHT[1])]).supports,
    }


@pytest.fixture
def topology():
    return run("assemble", **arch_wires()).topology


def reach(topology, x=3):
    constraints = run("node_target", nodes=point(RIGHT[1]), target=point((x, 0, 0))).constraints
    parameters = run("free_forces").parameters + run("free_lengths", edges=curve(*RIGHT[::-1])).parameters
    return {"topology": topology, "constraints": constraints, "parameters": parameters}


@pytest.mark.parametrize("key", COMPONENTS)
def test_unwired_and_null_inputs_are_remarks(key):
    placed = place(key)
    for wires in ({}, dict.fromkeys(placed.inputs, [None])):
        assert placed.solve(**wires).faults == []
        assert {level for level, _ in placed.messages} <= {"remark"}
        assert ("Waiting for" in placed.said("remark")) == any(port.is_required for port in COMPONENTS[key].inputs)


@pytest.mark.parametrize("key", [key for key, declared in COMPONENTS.items() if declared.inputs])
def test_the_wrong_thing_on_a_wire_is_a_message_with_a_remedy(key):
    placed = place(key)
    placed.solve(**dict.fromkeys(placed.inputs, [object()]))
    assert any(verb in placed.said("error") for verb in ("Give", "Connect")) and "failed" not in placed.said("error")


def test_lists_match_as_in_grasshopper():
    placed = place("deviation_edges")
    curves = [curve((0, 0, x), (1, 0, x)) for x in range(4)]
    edges = placed.solve(curves=[curves[0], None, *curves[2:]], force=[1, 2, 3]).edges
    assert [(edge.u[2], edge.attributes["force"]) for edge in edges] == [(0, 1), (2, 3), (3, 3)]
    assert "1 null item" in placed.said("remark")
    polyline = curve((0, 0, 0), (1, 0, 0), (1, 2, 0))
    for wires, lengths in [({"tension": True}, [1, 2]), ({"length": [5, None]}, [5, -2]), ({"length": "4"}, [4, 4])]:
        assert [edge.attributes["length"] for edge in run("trail_edges", curves=polyline, **wires).edges] == lengths


def test_a_curve_where_corners_are_needed_is_refused_and_shown():
    placed = place("loads")
    outputs = placed.solve(points=rhino3dm.Circle(2).ToNurbsCurve())
    assert "(2, 0, 0) is curved" in placed.said("error") and len(outputs.faults) == 20 and outputs.loads is None


def test_a_mistake_names_its_place_and_outputs_it():
    placed, wires = place("assemble"), arch_wires()
    wires["supports"][1] = point((2, 0, 0.01))
    outputs = placed.solve(**wires)
    assert "support at (2, 0, 0.01) is on no node" in placed.said("error") and outputs.topology is None
    assert xyz(outputs.faults[0]) == [2, 0, 0.01] and not placed.preview()
    placed.tolerance = 0.1
    assert placed.solve(**wires).topology.number_of_trails() == 2 and len(placed.preview()[0].bars) == 3


def test_anchors_are_real_supports():
    wires = {"edges": run("deviation_edges", curves=CROWN).edges}
    assert run("assemble", **wires, anchors=point(LEFT[0])).topology.number_of_auxiliary_trails() == 1


def test_moving_and_shifting_change_a_copy(topology):
    before = snapshot(topology)
    assert run("move_origins", topology=topology, origins=0, points=point((-5, 0, 1))).topology.node_xyz(0) == [
        -5,
        0,
        1,
    ]
    shifted = run("shift_trails", topology=topology, origins=point(RIGHT[0]), sequences=2.0).topology
    assert run("trails", topology=shifted).sequences == [[0], [1], [2], [3]] and snapshot(topology) == before
    placed = place("move_origins")
    assert xyz(placed.solve(topology=topology, origins=1, points=point((0, 0, 0))).faults[0]) == [-2, 0, 0]


def test_every_kind_of_constraint_and_parameter():
    targets = [
        point((0, 0, 0)),
        rhino3dm.Plane.WorldXY(),
        CROWN,
        curve(*LEFT, RIGHT[0]),
        rhino3dm.Circle(1).ToNurbsCurve(),
    ]
    constraints = run("node_target", nodes=3, target=targets).constraints
    constraints += run("reaction_target", nodes="3", vector="{0, 0, 1}", weight=2).constraints
    constraints += run("edge_target", edges="(2, 3)", length=1, force=2, direction=CROWN, load_path=3).constraints
    kinds = "Point Plane Line Polyline Curve ReactionForce EdgeLength EdgeForce EdgeDirection LoadPath"
    assert [constraint.kind for constraint in constraints] == [f"{kind}Constraint" for kind in kinds.split()]
    wholesale = run("free_origins", axes="xz", below=1).parameters + run("free_loads", nodes=4, axes="Y").parameters
    picked = run("free_origins", nodes=0, axes="x", below=7).parameters
    parameters = solving.problem_of(
        braced(), [], [getattr(item, "value", item) for item in wholesale + picked]
    ).parameters
    found = [(item.attribute, item.key(), item.room_below) for item in parameters]
    assert found == [("qy", 4, math.inf), ("x", 0, 7), ("x", 3, 1), ("x", 6, 1), ("z", 0, 1), ("z", 3, 1), ("z", 6, 1)]
    assert run("free_forces", edges=[]).parameters == []


def test_results_are_picked_by_the_drawn_geometry(topology):
    before, solved = snapshot(topology), run("optimize", **reach(topology))
    assert solved.converged and "are met" in solved.report and snapshot(topology) == before
    results = run("form_results", form=solved.form, nodes=point(RIGHT[1]), edges=curve(*RIGHT))
    assert results.forces + results.lengths == pytest.approx([-(5**0.5), 5**0.5], abs=1e-3)
    assert xyz(results.reactions[0]) + [results.load_path] == pytest.approx([-2, 0, 1, 5], abs=5e-3)
    assert results.trail_forces == [[pytest.approx(results.forces[0])]] * 2
    assert run("keys", diagram=solved.form, edges=results.lines).edge_keys == ["2,3"]
    assert run("solve_details", result=solved.result).status == "met"
    assert run("form_find", topology=solved.topology).form.node_xyz(3) == pytest.approx([3, 0, 0], abs=1e-3)


def test_display_and_bake(topology):
    form, display, bake = run("form_find", topology=topology).form, place("display"), place("bake")
    outputs = display.solve(diagram=form, edge_labels="force", edges=CROWN, force_min=1.2, force_scale=2.0)
    assert (outputs.forces, outputs.colors, outputs.loads) == ([-1], [run("colors").compression], [])
    assert outputs.reactions[0].Length == pytest.approx(2 * 2**0.5) and display.preview()[0].labels[0].text == "-1"
    assert bake.solve(diagram=form).count == 0 and bake.solve(diagram=form, bake=True, layer="Mine").count == 9
    assert {item.layer for item in bake.baked["Mine"]} == {"Compression", "Loads", "Reactions", "Supports"}
    assert [item.text["force"] for item in bake.baked["Mine"] if item.text.get("edge") == "0, 2"] == ["-1"]


def test_a_compromise_warns_all_the_way_down(topology):
    wires, solver, bake = reach(topology), place("optimize"), place("bake")
    outputs = solver.settle(**{**wires, "parameters": wires["parameters"][:1]})
    assert outputs.converged is False and "not met" in solver.said("warning") and xyz(outputs.faults[0]) == [2, 0, 0]
    bake.solve(diagram=outputs.form, bake=True)
    assert "not met" in bake.said("warning") and "not met" in bake.baked["CEM Bake"][0].text["warning"]


def endless():
    problem = endless_problem()
    return {"topology": problem.topology, "parameters": problem.parameters, "settings": Token(ENDLESS, "")}


def test_optimize_shows_progress_and_can_be_cancelled():
    solver, wires = place("optimize"), endless()
    eventually(lambda: solver.solve(**wires).form is not None, 120)
    assert solver.wants_another_solution and "Iteration" in solver.caption and "unfinished" in solver.said("warning")
    assert solver.preview() and solver.solve(**wires).converged is False
    assert solver.settle(**wires, run=False).result.status == "cancelled"
    assert solver.solve(**wires).result is None and solver.wants_another_solution
    solver.solve()
    eventually(lambda: shared_client().status()["jobs"] == 0)


def test_the_answer_to_a_changed_input_is_dropped(topology):
    solver = place("optimize")
    solver.solve(**endless())
    for x in (2.5, 3, 3.5):
        solver.solve(**reach(topology, x))
    solved = solver.settle(**reach(topology, 4))
    assert solved.form.node_xyz(3) == pytest.approx([4, 0, 0], abs=1e-3) and shared_client().status()["jobs"] == 0
    assert solver.solve(**reach(topology, 4)).result is solved.result


def test_save_and_load(topology, tmp_path):
    save = place("save")
    save.solve(item=topology, path="a.json", write=True)
    assert "no folder" in save.said("error")
    save.folder, wires = str(tmp_path), reach(topology)
    path = save.solve(item=wires.pop("topology"), path="Brücke 1.json", write=True, **wires).path
    loaded = run("load", path=path)
    assert run(
        "optimize", topology=loaded.topology, constraints=loaded.constraints, parameters=loaded.parameters
    ).converged
    save.solve(item=load(DATA / "result_v1.json"), path="a.png", write=True)
    assert (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"
    assert run("load", path=str(DATA / "form_0.8.6.json")).form.number_of_nodes() == 7


def test_the_service_restarts():
    first, second = run("service"), run("service", restart=True)
    assert first.status[0] == "version: 1.0.0" and first.status[2] != second.status[2] and "on port" in second.log[-1]


def test_a_component_from_a_newer_release_asks_for_an_update(monkeypatch):
    monkeypatch.delitem(COMPONENTS, "colors")
    placed = place("colors")
    assert placed.solve().tension is None and "newer compas_cem" in placed.said("error")


@pytest.mark.parametrize("warm", [True, False])
def test_a_slider_starts_from_the_last_optimum_unless_told_not_to(topology, warm):
    solver, settings = (
        place("optimize"),
        {} if warm else {"settings": run("solver_settings", warm_start=False).settings},
    )
    solver.settle(**reach(topology, 4), **settings)
    second, cold = (
        solver.settle(**reach(topology, 4.01), **settings).result,
        run("optimize", **reach(topology, 4.01)).result,
    )
    assert second.converged and (second.iterations == 1 if warm else second.history == cold.history)


def test_loads_that_follow_the_form():
    wires = arch_wires()
    wires["loads"] += run("self_weight", per_length=0.5).loads + run("wind", vector="0, 0.1, 0").loads
    reactions = run("form_results", form=run("form_find", topology=run("assemble", **wires).topology).form).reactions
    assert (
        sum(vector.Z for vector in reactions) == pytest.approx(2 + 0.5 * (2 + 8**0.5), abs=0.05)
        and reactions[0].Y < -0.1
    )


def test_limits_groups_aims_and_links(topology):
    legs, feet, ground = [curve(*LEFT), curve(*RIGHT)], [point(LEFT[1]), point(RIGHT[1])], rhino3dm.Mesh()
    for x, y in ((-9, -9), (9, -9), (9, 9), (-9, 9)):
        ground.Vertices.Add(x, y, -1)
    ground.Faces.AddFace(0, 1, 2, 3)
    constraints = run("node_target", nodes=feet, target=ground, hard=True).constraints
    constraints += run("edge_range", edges=CROWN, greatest_force=-0.5, hard=True).constraints
    constraints += run("reaction_range", nodes=feet, greatest_reaction=9).constraints
    constraints += run("plane_side", nodes=feet, plane=rhino3dm.Plane.WorldXY(), above=False).constraints
    constraints += (
        run("equal_edges", edges=legs, forces=True).constraints + run("coplanar_nodes", nodes=[0, 1, 2, 3]).constraints
    )
    constraints += run("least_load_path").constraints + run("stay_near", nodes=point(LEFT[0])).constraints
    parameters = (
        run("link_parameters", parameters=run("free_lengths").parameters).parameters + run("free_forces").parameters
    )
    solved = run("optimize", topology=topology, constraints=constraints, parameters=parameters)
    assert solved.converged and len(solved.result.errors) == 11
    assert solved.form.node_xyz(3) == pytest.approx([2, 0, -1], abs=1e-4)


def test_the_force_diagram_stays_in_place():
    diagram, wires = place("force_diagram"), arch_wires()
    outputs = []
    for force in (-1, -4):
        wires["edges"][2:] = run("deviation_edges", curves=CROWN, force=force).edges
        outputs.append(diagram.solve(form=run("form_find", topology=run("assemble", **wires).topology).form))
    first, second = outputs
    assert first.scale == second.scale and first.diagram.node_xyz(0) == second.diagram.node_xyz(0)
    assert second.lines[second.form_edges.index("0,2")].Length == pytest.approx(4 * first.scale)
    assert len(run("display", diagram=second.diagram).lines) == len(diagram.preview()[0].bars) == 3


def test_engineering_checks(topology, tmp_path):
    form = run("form_find", topology=topology).form
    sized = run(
        "size_members", form=form, length_unit="m", force_unit="kN", properties=[200, 2e5, 8000], least_diameter=40
    )
    assert sized.radii == [0.02] * 3 and sized.mass == pytest.approx(8000 * math.pi * 0.02**2 * (2 + 8**0.5))
    run("save", item=sized.sizing, path=str(tmp_path / "schedule.csv"), write=True)
    assert "bar 40.0" in (tmp_path / "schedule.csv").read_text("utf-8")
    assert run("mechanisms", form=form, in_plane=True).mechanisms == 1
    case = run("load_case", form=form, loads=run("loads", points=point(LEFT[0]), vector="0,0,-2").loads)
    assert (
        case.carried is False and case.forces[1] == pytest.approx(-1) and len(case.uncarried) == len(case.faults) == 2
    )


def test_auto_trails_on_lines_marked_edges_and_a_mesh():
    wires = {**arch_wires(), "bars": [curve(*LEFT), curve(*RIGHT), CROWN]}
    edges, placed = wires.pop("edges"), place("auto_trails")
    found = placed.solve(**wires)
    assert "2 trail edges and 1 deviation edge" in placed.said("remark") and len(found.trails) == 2
    form = run("form_find", topology=found.topology).form
    assert form.edge_force(form.find_edge([LEFT[0], RIGHT[0]])) == pytest.approx(-1)
    kept = run("auto_trails", **{**wires, "bars": [*run("deviation_edges", curves=curve(*LEFT)).edges, *edges[1:]]})
    assert kept.topology.is_deviation_edge(kept.topology.find_edge(LEFT))

    mesh, grid = rhino3dm.Mesh(), [(x, y, 0) for x in range(3) for y in range(3)]
    for corner in grid:
        mesh.Vertices.Add(*corner)
    for first in (0, 1, 3, 4):
        mesh.Faces.AddFace(first, first + 3, first + 4, first + 1)
    loads, rim = run("loads", points=point(grid[4])).loads, list(map(point, grid[:4] + grid[5:]))
    dome = run("form_find", topology=run("auto_trails", bars=mesh, loads=loads, supports=rim, nearest=True).topology)
    x, y, z = dome.form.node_xyz(dome.form.find_node(grid[4]))
    assert (x, y) == pytest.approx((1, 1)) and z == pytest.approx(0.5, abs=0.02)


def test_exploring_and_stepping_through_the_variants(topology, tmp_path):
    vary = run("free_forces", below=0.5, above=0.5).parameters
    study = run("explore", topology=topology, vary=vary, states=curve(*LEFT), count=8, measure="largest_force").study
    run("save", item=study, path=str(tmp_path / "study.json"), write=True)
    study = run("load", path=str(tmp_path / "study.json")).study
    steps = [run("variant", study=study, rank=rank) for rank in (1, 2, 99)]
    assert steps[0].score < steps[1].score < steps[2].score == study.variants[-1].score
    for step in steps:
        assert step.converged and step.score == pytest.approx(math.hypot(1, float(step.values[0].split()[-1])), 1e-4)
