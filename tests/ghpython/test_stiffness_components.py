"""The checks with the real stiffness, from their user objects and through the real service."""

import pytest
from elastic import braced_post, taut_cable
from grasshopper import Placed, curve, point
from helpers import ROOT

from compas_cem.drawing import MOTION

STEEL = {"force_unit": "kN", "properties": [1e3, 2e5, 8000]}


def place(key):
    return Placed.from_user_object((ROOT / f"ghuser/cem_{key}.ghuser").read_bytes())


def loads(at, vector):
    return place("loads").solve(points=point(at), vector=vector).loads


def test_a_cable_goes_slack_unless_it_is_not_picked():
    placed, wires = place("analyze"), {"form": taut_cable(), "loads": loads((5, 0, 0), "50,0,0"), "sections": 100}
    found = placed.solve(**wires, **STEEL)
    assert found.forces == pytest.approx([50, 0]) and len(found.slack) == len(found.faults) == 1 and found.carried
    assert pytest.approx(0.01) == found.displacements[1].X and "goes slack" in placed.said("warning")
    assert placed.solve(**wires, **STEEL, cables=curve((0, 0, 0), (5, 0, 0))).forces == pytest.approx([35, -15])
    assert placed.solve(**wires, **STEEL, cables="1,2").forces == pytest.approx([50, 0])
    placed.solve(**{**wires, "sections": [1, 2, 3]}, **STEEL)
    assert "one for each of the 2 bars" in placed.said("error")


def test_sizing_warns_and_stability_shows_the_mode():
    form, sizer, placed = braced_post(100), place("size_members"), place("stability")
    sizing = sizer.solve(form=form, length_unit="m", least_diameter=1, **STEEL).sizing
    assert "not stable as sized" in sizer.said("warning")
    found = placed.solve(form=form, sections=sizing, force_unit="kN", show=1)
    assert not found.stable and found.factors == pytest.approx([0.3927, 0.7854], rel=1e-4) and len(found.faults) == 1
    assert abs(found.motion[1].X) == pytest.approx(1) and MOTION in placed.preview()[0].layers()


def test_named_loads_give_an_envelope_for_sizing():
    form, placed = taut_cable(), place("envelope")
    cases = [
        place("named_loads").solve(name=name, loads=loads((5, 0, 0), vector)).case
        for name, vector in (("east", "25,0,0"), ("west", "-4,0,0"))
    ]
    found = placed.solve(form=form, cases=cases, combinations=["2 east", "own + west"], sections=100, **STEEL)
    assert found.least == pytest.approx([8, 0]) and found.greatest == pytest.approx([50, 12]) and found.carried
    sizing = place("size_members").solve(form=form, length_unit="m", envelope=found.envelope, **STEEL).sizing
    assert [member.force for member in sizing.members] == pytest.approx([50, 12])
    placed.solve(form=form, cases=[cases[0]] * 2, sections=100, **STEEL)
    assert "same name" in placed.said("error")
