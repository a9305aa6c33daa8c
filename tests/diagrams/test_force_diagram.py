from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from generator import random_topology
from helpers import arch, topology_of
from hypothesis import given
from hypothesis import strategies as st

from compas_cem import Problem, demos, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.diagrams import ForceDiagram, FormDiagram, planarization
from compas_cem.drawing import draw, force_drawing_beside
from compas_cem.plotters import plot


def pieces_of(form, tolerance=1e-8):
    """Checks every edge against the form, and counts each bar's pieces."""
    forces, pieces = ForceDiagram.from_form(form), Counter()
    for edge in forces.edges():
        span, kind = np.array(forces.edge_vector(edge)), forces.edge_attribute(edge, "type")
        if bar := forces.edge_attribute(edge, "form_edge"):
            pieces[bar] += 1
            assert np.linalg.norm(span) == pytest.approx(abs(form.edge_force(bar)), abs=tolerance)
            assert np.cross(span, form.edge_direction(bar)) == pytest.approx([0, 0, 0], abs=tolerance)
        else:
            expected = (form.node_load if kind == "load" else form.reaction_force)(
                forces.edge_attribute(edge, "form_node")
            )
            assert span == pytest.approx(expected, abs=tolerance)
    assert set(form.bars()) <= pieces.keys() and forces.notes == form.notes
    return forces, pieces


def test_a_loaded_triangle_has_six_edges_and_no_crossing():
    form = FormDiagram()
    form.add_node(0, x=0.0, y=1.0, qy=-2.0)
    for key, x in ((1, -1.0), (2, 1.0)):
        form.add_node(key, x=x, ry=1.0, type="support")
        form.add_edge(0, key, force=-(2**0.5))
    form.add_edge(1, 2, force=1.0)
    forces, _ = pieces_of(form)
    assert (forces.number_of_nodes(), forces.number_of_edges()) == (4, 6)


def test_a_self_stressed_k5_has_twelve_edges_and_one_crossing():
    nodes = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1), (0, 0, 0)]
    topology = topology_of(
        nodes, [], [(u, v, -2 if v == 4 else 1) for u, v in combinations(range(5), 2)], auxiliary=True
    )
    forces, pieces = pieces_of(optimize(Problem(topology, [], opt.DeviationEdgeParameter.for_all(topology))).form, 1e-6)
    assert forces.number_of_edges() == 12 and sorted(pieces.values()) == [1] * 8 + [2, 2]


@given(st.integers(0, 10**6))
def test_any_topology_has_one(seed):
    pieces_of(static_equilibrium(random_topology(np.random.default_rng(seed)), eta=1e-12))


@pytest.mark.parametrize("name", demos.DEMOS)
def test_the_papers_structures_have_one(name):
    pieces_of(optimize(demos.DEMOS[name](), eps=1e-16).form, 1e-6)


def test_bars_can_be_put_back_without_any_planarity_test(monkeypatch):
    monkeypatch.setattr(planarization, "MOST_TESTED", 0)
    planarization.planarize.cache_clear()
    pieces_of(static_equilibrium(demos.tree().topology))
    planarization.planarize.cache_clear()


def test_the_layout_stays_put_while_a_slider_moves():
    topology, diagrams = demos.bridge().topology, []
    for force in (5.0, 5.01):
        topology.edge_attribute(
            next(edge for edge in topology.deviation_edges() if topology.edge_force(edge) > 4), "force", force
        )
        planarization.planarize.cache_clear()
        diagrams.append(ForceDiagram.from_form(static_equilibrium(topology)))
    first, second = diagrams
    assert first.edge_keys() == second.edge_keys() and first.edges_attribute("form_edge") == second.edges_attribute(
        "form_edge"
    )
    assert 0 < np.abs(first.nodes_array("xyz") - second.nodes_array("xyz")).max() < 0.05


def test_it_is_stored_and_drawn_beside_the_form_in_its_colours():
    form = static_equilibrium(arch(2.0))
    forces = ForceDiagram.from_jsonstring(ForceDiagram.from_form(form).to_jsonstring())
    colors = {bar.edge: bar.color for bar in draw(form).bars}
    assert {forces.edge_attribute(bar.edge, "form_edge"): bar.color for bar in draw(forces).bars} == colors
    drawing, scale = force_drawing_beside(form)
    assert drawing.points()[:, 0].min() > 1 and np.ptp(drawing.points()[:, 0]) == pytest.approx(2 * scale)
    assert [text.get_text() for text in plot(form, forces).texts] == ["Form", "Force diagram"]


def test_a_form_that_is_out_of_balance_is_said():
    form = static_equilibrium(arch())
    form.edge_attribute((0, 2), "force", -3.0)
    assert "does not close" in ForceDiagram.from_form(form).warnings[0]
