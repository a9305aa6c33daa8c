"""Loads and aims on a mesh, through the commands on a real .3dm and the real service."""

import pytest
from rhino_session import Session
from surfaces import plan, total

from compas_cem.files.cad.rhino_writing import to_mesh
from compas_cem.rhino.commands import session as prompts
from compas_cem.rhino.commands.solving import latest
from compas_cem.surfaces import as_surface


def test_a_mesh_takes_snow_pressure_and_aims(monkeypatch):
    monkeypatch.setattr(prompts, "_remembered", {})
    session, surface = Session(), as_surface(plan())
    session.file.Layers.AddLayer("Default", (0, 0, 0, 255))
    mesh = session.file.Objects.AddMesh(to_mesh(surface))
    session.do("CEMSupport", [session.add(surface.vertices[vertex]) for vertex in surface.boundary()])
    session.do("CEMBar", [mesh], State="Compression")
    session.do("CEMAreaLoad", [mesh], Z=-2.0, Projected=True)
    session.do("CEMPressure", [mesh], Pressure=0.5)
    session.do("CEMFormFind")
    assert total(latest(session)) == pytest.approx([0, 0, 24], abs=1e-6) and len(latest(session).faces()) == 16
    session.do("CEMGridshell", [mesh], Aim="FlatFaces")
    session.do("CEMOptimize")
    assert latest(session).converged and "from flat" in " ".join(session.said)
