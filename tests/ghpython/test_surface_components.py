"""Loads and aims on meshes, through the components' own scripts and the real service."""

import pytest
from grasshopper import point
from surfaces import total
from test_bar_components import grid, refusal, run


def assembled(loads, state):
    mesh = grid(4)
    edges, supports = run("bars", curves=mesh, state=state).edges, run("supports", points=mesh).supports
    return run("assemble", edges=edges, loads=loads, supports=supports).topology


def test_snow_and_pressure_reach_the_supports():
    snow = run("area_load", meshes=grid(4), projected=True).loads
    assert total(run("form_find", topology=assembled(snow, "compression")).form) == pytest.approx([0, 0, 16], abs=1e-6)
    air = run("pressure", meshes=grid(4), pressure=2).loads
    assert total(run("form_find", topology=assembled(air, "either")).form) == pytest.approx([0, 0, -32], abs=1e-6)
    assert "no mesh" in refusal("area_load", meshes=point([0, 0, 0]))


def test_the_aims_go_to_optimize():
    topology = assembled(run("area_load", meshes=grid(4)).loads, "compression")
    aims = run("flat_faces").constraints + run("smoothness", meshes=grid(4), leeway=0.1).constraints
    result = run("optimize", topology=topology, constraints=aims).result
    assert result.converged and [outcome.kind for outcome in result.errors[:2]] == ["FlatFaces", "Smoothness"]
