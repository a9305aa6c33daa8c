"""Curves, meshes and crossings, through the components' own scripts."""

import math

import pytest
import rhino3dm
from grasshopper import Placed, curve, point

from compas_cem.ghpython.components import COMPONENTS
from compas_cem.install.plugin_files.userobjects import user_object

ARC = rhino3dm.Arc(*map(point, [(-5, 0, 0), (0, 0, 5), (5, 0, 0)])).ToNurbsCurve()
FEET = [point((-5, 0, 0)), point((5, 0, 0))]


def run(key, **wires):
    placed = Placed.from_user_object(user_object(COMPONENTS[key]))
    outputs = placed.settle(**wires)
    assert not placed.said("error") and not placed.said("warning"), placed.messages
    outputs.remarks = placed.said("remark")
    return outputs


@pytest.mark.parametrize("key", ["bars", "trail_edges", "deviation_edges"])
def test_a_curve_is_divided(key):
    assert "1 curve into 12" in run(key, curves=ARC).remarks
    assert len(run(key, curves=ARC, bar_length=4.0).edges) == 4
    chords = [math.dist(edge.u, edge.v) for edge in run(key, curves=ARC, divisions=3).edges]
    assert chords == pytest.approx([5] * 3, rel=1e-3)


def test_a_hanger_and_a_load_from_other_components_join_the_true_arc():
    edges = run("bars", curves=ARC, divisions=2).edges + run("bars", curves=curve((3, 0, 4), (3, 0, 0))).edges
    loads = run("loads", points=[point((3, 0, 0)), point((-4, 0, 3))]).loads
    topology = run("assemble", edges=edges, loads=loads, supports=FEET).topology
    assert topology.degree(topology.find_node((3, 0, 4))) == 3 and len(topology.bars()) == 5


def test_crossings_are_joined_when_asked():
    edges = run("bars", curves=[curve((-5, 0, 0), (5, 0, 0)), curve((0, -5, 0), (0, 5, 0))]).edges
    feet = [*FEET, point((0, -5, 0)), point((0, 5, 0))]
    assert "2 separate pieces" in run("assemble", edges=edges, supports=feet).remarks
    assert len(run("assemble", edges=edges, supports=feet, crossings=True).topology.bars()) == 4


def test_meshes_keep_their_faces_and_may_share_an_edge():
    meshes = [rhino3dm.Mesh(), rhino3dm.Mesh()]
    for x, mesh in enumerate(meshes):
        mesh.Faces.AddFace(*(mesh.Vertices.Add(x + u, v, 0) for u, v in [(0, 0), (1, 0), (1, 1), (0, 1)]))
    topology = run("assemble", edges=run("bars", curves=meshes).edges).topology
    assert len(topology.faces()) == 2 and len(topology.bars()) == 7
    feet = [point((x, y, 0)) for x in (0, 2) for y in (0, 1)]
    loads = run("loads", points=[point((1, 0, 0)), point((1, 1, 0))]).loads
    assert len(run("auto_trails", bars=meshes, loads=loads, supports=feet, nearest=True).topology.faces()) == 2
