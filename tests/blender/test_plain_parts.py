"""The parts of the extension that need no Blender."""

from types import SimpleNamespace

import numpy as np
import pytest
from compas.datastructures import Mesh

from compas_cem import Problem, static_equilibrium
from compas_cem.blender.report import grouped
from compas_cem.blender.rise import first_rise, with_rise
from compas_cem.blender.symbols import MarkedEdge, MarkedVertex, strokes
from compas_cem.codes import Code
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.notes import Note
from compas_cem.supports import NodeSupport


def test_errors_are_grouped_by_cause_and_no_cause_is_hidden():
    notes = [
        Note("A loose end.", code=Code.LOOSE_END),
        Note("The point at (1, -2.5, 0) is odd."),
        Note("Another loose end.", code=Code.LOOSE_END),
        Note("The point at (1e-05, 2, 30) is odd."),
        Note("The wind is odd."),
    ]
    assert grouped(notes) == [
        "A loose end. (And 1 more like it.)",
        "The point at (1, -2.5, 0) is odd. (And 1 more like it.)",
        "The wind is odd.",
    ]


@pytest.mark.parametrize(
    "plan, rise",
    [
        ([(0, 0), (8, 0), (8, 8), (0, 8)], 2),
        ([(0, 0), (16, 12), (13.6, 15.2), (-2.4, 3.2)], 1),  # 20 by 4, turned
        ([(0, 0), (3, 4), (6, 8)], 2.5),  # an arch
    ],
)
def test_the_first_rise_is_a_quarter_of_the_shorter_span(plan, rise):
    assert first_rise([[x, y, 7] for x, y in plan]) == rise


def test_the_rise_of_a_net_is_its_sag_even_beside_a_high_support():
    plan = Mesh.from_meshgrid(dx=6, nx=6)
    held = [*plan.vertices_on_boundary(), 8]
    plan.vertex_attribute(8, "z", 20)
    supports = [NodeSupport(plan.vertex_point(vertex)) for vertex in set(held)]
    loads = [NodeLoad(plan.vertex_point(vertex), [0, 0, -1]) for vertex in plan.vertices()]
    topology = build_topology(
        [Bar.from_line(plan.edge_line(edge), density=1) for edge in plan.edges()], loads, supports
    )
    client = SimpleNamespace(static_equilibrium=static_equilibrium)
    crowns = with_rise(client, Problem(topology, []), 3).constraints
    assert crowns and all(static_equilibrium(topology).node_xyz(crown.key())[2] < 0 for crown in crowns)


def test_strokes_tell_the_marks_apart():
    edges = [MarkedEdge([0, 0, 0], [1, 0, 0], sign, dashed) for sign, dashed in ((2, False), (-1, True), (0, False))]
    vertices = [MarkedVertex([0, 0, 0], True, [1], (0, 0, 0)), MarkedVertex([1, 0, 0], False, [], (0, 0, -5))]
    found = strokes(edges, vertices, 1.0)
    assert [len(found[layer]) for layer in ("Tension", "Compression", "Either state")] == [1, 3, 1]
    rail, shaft = found["Rollers"][-1], found["Loads"][0]
    assert np.flatnonzero(rail[1] - rail[0]).tolist() == [1] and "Supports" not in found
    assert np.allclose(shaft, [[1, 0, 0.6], [1, 0, 0]])
