"""Bars and rollers in drawings, plots and schedules."""

import json

from helpers import arch

from compas_cem import static_equilibrium
from compas_cem.diagrams import ForceDiagram, FormDiagram, build_topology
from compas_cem.diagrams.trails import find_trails
from compas_cem.drawing import draw
from compas_cem.elements import Bar, DeviationEdge
from compas_cem.files.schedules import schedules
from compas_cem.loads import NodeLoad
from compas_cem.plotters import Plotter, plot
from compas_cem.supports import NodeSupport

LEFT, CROWN, RIGHT, MIDDLE = [0, 0, 0], [4, 0, 2], [8, 0, 0], [4, 0, 0]


def king_post():
    edges = [
        Bar(LEFT, CROWN, -1),
        Bar(CROWN, RIGHT, density=-2),
        Bar(RIGHT, MIDDLE, 1, length=4),
        Bar(MIDDLE, LEFT),
        DeviationEdge(MIDDLE, CROWN, 1),
    ]
    return build_topology(edges, [NodeLoad(MIDDLE)], [NodeSupport(LEFT), NodeSupport(RIGHT, [[1, 0, 0]])])


def test_bars_are_solid_in_the_colour_of_their_state_and_a_roller_has_its_own_layer():
    drawing = draw(king_post(), node_labels="typesequence", edge_labels="stateforce")
    assert [(bar.layer, bar.dashed) for bar in drawing.bars] == [
        ("Compression", False),
        ("Compression", False),
        ("Tension", False),
        ("Either state", False),
        ("Tension", True),
    ]
    assert [(dot.xyz, dot.layer) for dot in drawing.dots] == [(LEFT, "Supports"), (RIGHT, "Rollers")]
    texts = " ".join(label.text for label in drawing.labels).split()
    assert texts == ["support", "roller", "compression", "compression", "tension", "either", "tension", "1"]


def test_a_plot_tells_a_roller_from_a_pin():
    (legend,) = plot(king_post()).legends
    markers = {text.get_text(): line.get_marker() for text, line in zip(legend.get_texts(), legend.get_lines())}
    assert (markers["Supports"], markers["Rollers"]) == ("^", "o") and "Either state" in markers
    assert "Origins" not in markers

    plotter = Plotter()
    plotter.add(king_post(), nodecolor="sequence", edgecolor="type", show_nodetext=True, nodetext="sequence")
    colors = plotter.axes.collections[-1].get_facecolors()
    assert len({tuple(color) for color in colors}) == 3


def test_schedules_leave_open_what_a_bar_does():
    members, nodes = schedules(king_post()).values()
    assert members.header[3:] == ["state", "force", "length", "name", "force density"]
    assert [list(row[3:]) for row in members.rows[1:4]] == [
        ["compression", "", "", "", -2],
        ["tension", "", 4, "", ""],
        ["either", "", "", "", ""],
    ]
    assert nodes.header[-1] == "free along" and (nodes.rows[2][1], nodes.rows[2][-1]) == ("roller", "(1, 0, 0)")
    assert [table.header[-1] for table in schedules(arch()).values()] == ["name", "name"]


def test_questions_on_trails_have_empty_answers():
    topology = king_post()
    assert find_trails(FormDiagram.from_topology_diagram(topology)) == ([], [], [])
    assert not list(topology.sequences()) and not topology.trails_sequences() and not topology.number_of_sequences()
    assert topology.number_of_direct_deviation_edges() == topology.number_of_indirect_deviation_edges() == 0


def test_a_force_diagram_stays_version_1():
    forces = ForceDiagram.from_form(static_equilibrium(arch()))
    assert json.loads(forces.to_jsonstring())["data"]["version"] == 1
