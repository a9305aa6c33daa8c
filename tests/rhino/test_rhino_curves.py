"""Curves and meshes in a Rhino document, through the commands on a real .3dm."""

import pytest
import rhino3dm
from grasshopper import point
from rhino_session import Session

from compas_cem.rhino.commands import session as prompts
from compas_cem.rhino.commands.model import read_problem


@pytest.fixture
def session(monkeypatch):
    monkeypatch.setattr(prompts, "_remembered", {})
    return Session()


@pytest.mark.parametrize("is_marked", [False, True])
def test_an_arc_with_a_hanger(session, is_marked):
    arc = session.file.Objects.AddArc(rhino3dm.Arc(*map(point, [(-5, 0, 0), (0, 0, 5), (5, 0, 0)])))
    hanger = session.add((3, 0, 4), (3, 0, 0))
    session.do("CEMLoad", [session.add((3, 0, 0))])
    session.do("CEMSupport", [session.add((-5, 0, 0)), session.add((5, 0, 0))])
    if is_marked:
        session.do("CEMBar", [arc, hanger])
    session.do("CEMSettings", Divisions=3)
    topology = read_problem(session).topology
    assert topology.degree(topology.find_node((3, 0, 4))) == 3 and len(topology.bars()) == 4
    assert [note.code for note in topology.notes] == ["curve-divided"]
    assert not session.run("CEMSettings", BarLength=-1.0)


def test_crossings_are_a_setting(session):
    ends = [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)]
    session.add(*ends[:2]), session.add(*ends[2:])
    session.do("CEMSupport", list(map(session.add, ends)))
    session.do("CEMSettings", JoinCrossings=True)
    assert len(read_problem(session).topology.bars()) == 4


@pytest.mark.parametrize("is_marked", [False, True])
def test_a_mesh_is_bars_with_faces_also_under_its_wireframe(session, is_marked):
    mesh, corners = rhino3dm.Mesh(), [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    mesh.Faces.AddFace(*(mesh.Vertices.Add(*corner) for corner in corners))
    drawn = [session.file.Objects.AddMesh(mesh), session.add(*corners[:2])]
    session.visible_curves = lambda: [shape for shape in session.shapes() if shape.id in drawn]
    session.do("CEMSupport", list(map(session.add, corners)))
    if is_marked:
        session.do("CEMBar", drawn)
    topology = read_problem(session).topology
    assert len(topology.bars()) == 4 and len(topology.faces()) == 1
