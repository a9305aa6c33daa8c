"""Bars and rollers, through the components' own scripts and the real service."""

import math

import pytest
import rhino3dm
from grasshopper import Placed, curve, point, xyz
from helpers import ROOT, unbalanced

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]


def place(key):
    return Placed.from_user_object((ROOT / f"ghuser/cem_{key}.ghuser").read_bytes())


def run(key, **wires):
    placed = place(key)
    outputs = placed.settle(**wires)
    assert not placed.said("error") and not placed.said("warning"), placed.messages
    return outputs


def refusal(key, **wires):
    placed = place(key)
    placed.settle(**wires)
    return placed.said("error")


def grid(size):
    """A flat mesh that is not welded: each face has its own vertices."""
    mesh = rhino3dm.Mesh()
    for x in range(size):
        for y in range(size):
            mesh.Faces.AddFace(*(mesh.Vertices.Add(x + u, y + v, 0) for u, v, _ in SQUARE))
    return mesh


def vault(**values):
    mesh = grid(6)
    edges, loads = run("bars", curves=mesh, **values).edges, run("loads", points=mesh).loads
    return run("assemble", edges=edges, loads=loads, supports=run("supports", points=mesh).supports).topology


def test_values_go_to_curves_or_to_their_segments():
    curves = [curve(*SQUARE), grid(1)]
    by_curve = run("bars", curves=curves, state=["Tension", -1.0], length=[None, 2], greatest_density=5)
    assert [edge.attributes["state"] for edge in by_curve.edges] == [1] * 3 + [-1] * 4
    assert by_curve.edges[3].attributes == {"type": "bar", "state": -1, "length": 2, "greatest_density": 5}
    assert "length" not in by_curve.edges[0].attributes
    assert [tuple(xyz(node)) for node in by_curve.points] == SQUARE and len(by_curve.lines) == 7
    by_segment = run("bars", curves=curves, density=list(range(1, 8))).edges
    assert [edge.attributes["density"] for edge in by_segment] == list(range(1, 8))
    assert "tension, compression or either" in refusal("bars", curves=curves, state="taut")


def test_loads_and_supports_take_polylines_and_meshes():
    closed = curve(*SQUARE, SQUARE[0])
    assert [tuple(load.node) for load in run("loads", points=closed).loads] == SQUARE
    assert [tuple(support.node) for support in run("supports", points=closed).supports] == SQUARE
    assert len(run("loads", points=grid(3)).loads) == 16 and len(run("supports", points=grid(3)).supports) == 12
    vectors = [point((0, 0, -size)) for size in range(1, 6)]
    for given, sizes in ((vectors[:2], [1, 1, 1, 1, 2]), (vectors, [1, 2, 3, 4, 5])):
        loads = run("loads", points=[closed, point(SQUARE[0])], vector=given).loads
        assert [-load.vector[2] for load in loads] == sizes
    pillow = grid(1)
    pillow.Faces.AddFace(3, 2, 1, 0)
    assert "closed mesh" in refusal("supports", points=pillow)


def test_from_a_mesh_to_a_vault():
    form = run("form_find", topology=vault()).form
    results = run("form_results", form=form)
    assert 1 < max(node.Z for node in results.points) < 2 and max(results.forces) <= 0 and unbalanced(form) < 1e-6
    assert len(results.supports) == 24 and {node.Z for node in results.supports} == {0}
    assert sum(reaction.Z for reaction in results.reactions) == pytest.approx(49) and results.trail_forces == []
    assert len(run("display", diagram=form, edge_labels="force").lines) == len(run("keys", diagram=form).lines) == 84
    assert run("mechanisms", form=form).mechanisms > 0
    sizer = place("size_members")
    assert sizer.solve(form=form, length_unit="m", force_unit="kN").mass > 0
    assert "not stable as sized" in sizer.said("warning")
    assert run("bake", diagram=form, bake=True).count > 84

    # Twice the densities give half the rise.
    loads, supports = run("loads", points=grid(6)).loads, run("supports", points=grid(6)).supports
    # Form Results has the topology's order of edges, and not that of Bars.
    lines = run("keys", diagram=vault()).lines
    steeper = run("bars", curves=lines, density=[2 * density for density in results.densities]).edges
    flatter = run("form_find", topology=run("assemble", edges=steeper, loads=loads, supports=supports).topology).form
    assert flatter.node_xyz(flatter.find_node([3, 3, 0]))[2] == pytest.approx(max(p.Z for p in results.points) / 2)


def test_a_roller_loads_the_tie():
    left, top, right = (-2, 0, 0), (0, 0, 1), (2, 0, 0)
    wires = {
        "edges": run("bars", curves=curve(left, top, right, left)).edges,
        "loads": run("loads", points=point(top)).loads,
    }
    for free in ("x", "XY", rhino3dm.Vector3d(2, 0, 0), [curve(left, right), "{0, 1, 0}"]):
        supports = [point(left), *run("supports", points=point(right), free=free).supports]
        form = run("form_find", topology=run("assemble", **wires, supports=supports).topology).form
        assert sorted(run("form_results", form=form).forces) == pytest.approx([-math.sqrt(5) / 2] * 2 + [1])
    assert "holds nothing" in refusal("supports", points=point(right), free="xyz")
    assert run("supports", points=point(right), free=[]).supports is None


def test_bars_are_steered_with_no_parameters():
    topology = vault(state="compression")
    crown = run("node_target", nodes=point((3, 3, 0)), target=point((3, 3, 2.5))).constraints
    solved = run("optimize", topology=topology, constraints=crown)
    assert solved.converged and solved.form.node_xyz(solved.form.find_node([3, 3, 0]))[2] == pytest.approx(
        2.5, abs=2e-3
    )
    assert run("solve_details", result=solved.result).status == "met"
    study = run("explore", topology=topology, constraints=crown, count=3).study
    assert run("variant", study=study).converged

    lifted = run("node_target", nodes=point((3, 0, 0)), target=point((3, 0, 0.5))).constraints
    for nodes in ({"nodes": point((3, 0, 0))}, {}):
        parameters = run("free_origins", axes="z", **nodes).parameters
        form = run("optimize", topology=topology, constraints=lifted, parameters=parameters).form
        assert form.node_xyz(form.find_node([3, 0, 0]))[2] == pytest.approx(0.5, abs=2e-3)


def test_optimize_still_waits_for_the_parameters_of_trails_and_for_an_empty_wire():
    edges = run("trail_edges", curves=curve(*SQUARE[:2])).edges
    trails = run("assemble", edges=edges, supports=point(SQUARE[0])).topology
    for wires in ({"topology": trails}, {"topology": vault(), "parameters": []}):
        placed = place("optimize")
        assert placed.settle(**wires).form is None and "Waiting for 'parameters'" in placed.said("remark")


@pytest.mark.parametrize(
    ("key", "wires"),
    [
        ("trails", {}),
        ("move_origins", {"origins": 0, "points": point((0, 0, 1))}),
        ("shift_trails", {"origins": 0, "sequences": 1}),
    ],
)
def test_components_for_trails_say_so(key, wires):
    assert "is for trails" in refusal(key, topology=vault(), **wires)
