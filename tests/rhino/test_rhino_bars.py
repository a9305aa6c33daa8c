"""Bars and rollers, through the commands on a real .3dm and the real service."""

import pytest
from rhino_session import Session

from compas_cem.hosts.background import form_of
from compas_cem.rhino.commands import session as prompts
from compas_cem.rhino.commands.solving import latest

LEFT, TOP, RIGHT = (-2, 0, 0), (0, 0, 1), (2, 0, 0)
TIED_FORCES = [-(5**0.5) / 2, -(5**0.5) / 2, 1]


@pytest.fixture
def arch(monkeypatch):
    """A tied arch with its points marked, and no curve."""
    monkeypatch.setattr(prompts, "_remembered", {})
    session = Session()
    session.file.Layers.AddLayer("Default", (0, 0, 0, 255))
    session.rafters, session.tie = session.add(LEFT, TOP, RIGHT), session.add(LEFT, RIGHT)
    session.left, session.top, session.right = map(session.add, (LEFT, TOP, RIGHT))
    session.do("CEMLoad", [session.top])
    session.do("CEMSupport", [session.left])
    session.do("CEMSupport", [session.right], Free="X")
    return session


def forces(session):
    return sorted(form_of(latest(session)).edges_attribute("force"))


def user_text(session, identity):
    return next(dict(shape.user_text) for shape in session.shapes() if shape.id == identity)


def test_unmarked_curves_that_hang_on_marked_points_are_bars(arch):
    arch.add((9, 9, 0), (12, 9, 0))
    for _ in range(2):  # The first form's lines lie on the drawing, and must not count.
        arch.do("CEMFormFind")
        assert forces(arch) == pytest.approx(TIED_FORCES)
    arch.do("CEMCheck")
    assert "3 nodes, 3 bars, 1 pinned support, 1 roller" in arch.said[0]


def test_a_density_gives_the_rise(arch):
    arch.do("CEMBar", [arch.rafters], State="Compression", Density=0.25)
    arch.do("CEMBar", [arch.tie], State="Tension", Density=0.0)
    arch.do("CEMFormFind")
    assert latest(arch).node_xyz(1) == pytest.approx([0, 0, 2]) and forces(arch)[-1] == pytest.approx(0.5)


def test_bars_are_optimized_with_no_parameters(arch):
    arch.do("CEMBar", [arch.rafters, arch.tie])
    arch.do("CEMConstraint", [arch.top], [0, 0, 2])
    arch.do("CEMOptimize")
    assert latest(arch).converged and forces(arch)[-1] == pytest.approx(0.5, abs=1e-3)
    assert not arch.run("CEMParameter", [arch.tie]) and "needs no parameter" in arch.said[0]


def test_the_version_follows_all_that_an_object_says(arch):
    arch.do("CEMLoad", [arch.right])
    assert user_text(arch, arch.right)["cem:version"] == "2" and user_text(arch, arch.left)["cem:version"] == "1"
    arch.do("CEMSupport", [arch.right], [0, 0, 0], [3, 4, 0], Free="Pick")
    assert user_text(arch, arch.right)["cem:roller"] == "3; 4; 0"
    arch.do("CEMSupport", [arch.right], Kind="Remove")
    assert user_text(arch, arch.right) == {"cem:version": "1", "cem:load": "0; 0; -1"}

    arch.do("CEMTrail", [arch.tie], Length=2.0)
    arch.do("CEMBar", [arch.tie], Density=2.0)
    assert user_text(arch, arch.tie) == {"cem:version": "2", "cem:role": "bar", "cem:density": "2"}
    arch.do("CEMDeviation", [arch.tie])
    assert user_text(arch, arch.tie) == {"cem:version": "1", "cem:role": "deviation", "cem:force": "-1"}


def test_a_model_of_bars_is_exported_and_imported(arch, tmp_path):
    arch.do("CEMExport", tmp_path / "model.dxf", What="Model")
    session = Session()
    session.do("CEMImport", tmp_path / "model.dxf")
    session.do("CEMFormFind")
    assert len(session.on_layer("CEM Model Bars")) == 3 and forces(session) == pytest.approx(TIED_FORCES)
