"""An anchor is a support at its drawn node. The structure is a tripod with legs of 5, whose statics are known."""

import json
import math

import numpy as np
import pytest
from helpers import DATA, arch, unbalanced

from compas_cem import CEMError, Code, Problem, load, optimize, save, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.data import codec
from compas_cem.diagrams import ForceDiagram, TopologyDiagram, build_topology
from compas_cem.drawing import draw
from compas_cem.elements import Bar, DeviationEdge, Node, TrailEdge
from compas_cem.engineering import load_case, size_members, statics
from compas_cem.loads import NodeLoad, SelfWeight
from compas_cem.supports import NodeSupport

TOP = [0, 0, 4]
FEET = [[3 * math.cos(turn), 3 * math.sin(turn), 0] for turn in (0, 2 * math.pi / 3, 4 * math.pi / 3)]
SHORT_BARS = [(2, 4), (3, 5)]  # of the auxiliary trails that the anchors replace


def tripod(*more_loads, anchored=True):
    """Each leg has a force of -50."""
    edges = [TrailEdge(TOP, FEET[0], -5), *(DeviationEdge(TOP, foot, -50) for foot in FEET[1:])]
    loads = [NodeLoad(TOP, [0, 0, -120]), *more_loads]
    topology = build_topology(edges, loads, [NodeSupport(FEET[0])], auxiliary_trails=True)
    assert list(topology.auxiliary_trails()) == SHORT_BARS
    for foot in FEET[1:] if anchored else ():
        topology.add_support(NodeSupport(foot))
    return topology


def test_an_anchor_has_the_reaction_and_adds_no_member():
    form = static_equilibrium(tripod())
    assert list(form.support_nodes()) == [1, 2, 3] and len(form.node) == 4 and not form.notes
    for node, (x, y, _) in enumerate(FEET, 1):
        assert form.node_xyz(node) + form.reaction_force(node) == pytest.approx([x, y, 0, -10 * x, -10 * y, 40])
    assert form.load_path() == pytest.approx(750) and len(size_members(form, "S355", "m", "kN").members) == 3
    assert statics(form).mechanisms == 0 and load_case(form, [NodeLoad(TOP, [5, 3, 0])]).carried
    assert [dot.node for dot in draw(form).dots] == [1, 2, 3] and not ForceDiagram.from_form(form).notes

    heavy = static_equilibrium(tripod(SelfWeight(per_length=1)))
    assert sum(heavy.reaction_force(node)[2] for node in heavy.nodes()) == pytest.approx(135)


def test_an_anchor_is_an_origin_that_can_move_and_be_shifted():
    topology = tripod()
    assert list(topology.origin_nodes()) == [0, 2, 3] and topology.trail(FEET[1]) == (2,)
    assert [parameter.key() for parameter in opt.OriginNodeZParameter.for_all(topology)] == [0, 2, 3]
    topology.shift_trail(2, 1)
    topology.build_trails()
    assert topology.node_sequence(2) == 1 and topology.is_node_anchor(2) and not topology.is_node_anchor(1)

    x, y, _ = FEET[1]
    steeper = opt.ReactionForceConstraint(FEET[1], 50 / math.hypot(3, 5) * np.array([-x, -y, 5]))
    result = optimize(Problem(topology, [steeper], [opt.OriginNodeZParameter(2)]), eps=1e-14)
    assert result.converged and not result.warnings and result.form.node_xyz(2)[2] == pytest.approx(-1)


def test_an_anchor_is_a_plain_support_once_a_trail_or_a_bar_reaches_it():
    topology = tripod()
    topology.add_edge(TrailEdge([9, 9, 9], FEET[1], -1))
    assert not static_equilibrium(topology).is_node_anchor(2)
    topology.add_edge(Bar(FEET[1], FEET[2]))
    topology.build_trails()
    assert list(topology.support_nodes()) == [1, 2, 3] and not list(topology.origin_nodes())


def test_a_plain_support_still_needs_a_trail_edge():
    topology = arch()
    topology.add_edge(DeviationEdge(0, topology.add_node(Node(xyz=[0, 5, 0])), 1))
    topology.add_support(NodeSupport([0, 5, 0]))
    with pytest.raises(CEMError) as caught:
        static_equilibrium(topology)
    assert [note.code for note in caught.value.notes] == [Code.SUPPORT_WITHOUT_TRAIL]


def test_a_structure_of_anchors_alone_and_a_roller():
    topology = build_topology([DeviationEdge([0, 0, 0], [2, 0, 0], 3)], auxiliary_trails=True)
    topology.add_support(NodeSupport(0))
    topology.add_support(NodeSupport(1, free=[[0, 0, 1]]))
    form = static_equilibrium(topology)
    assert form.reaction_force(1) == [3, 0, 0] and form.free_directions(1) == [[0, 0, 1]] and form.is_node_anchor(1)


@pytest.mark.parametrize("suffix", [".json", ".3dm", ".dxf"])
def test_anchors_survive_files(suffix, tmp_path):
    topology = tripod()
    topology.shift_trail(3, 1)
    save(topology, tmp_path / f"tripod{suffix}")
    again = load(tmp_path / f"tripod{suffix}")
    assert [again.is_node_anchor(again.find_node(foot)) for foot in FEET] == [False, True, True]
    assert again.node_sequence(again.find_node(FEET[2])) == 1 and len(again.node) == 4
    assert static_equilibrium(again).load_path() == pytest.approx(750)


def test_only_diagrams_with_anchors_are_version_2():
    items = [tripod(anchored=False), tripod(), static_equilibrium(tripod())]
    assert [json.loads(item.to_jsonstring())["data"]["version"] for item in items] == [1, 2, 2]
    stored = TopologyDiagram.from_json(DATA / "anchors_v2.json")
    assert stored.has_trails() and static_equilibrium(stored).reaction_force(4)[2] == pytest.approx(40)


def test_a_script_can_still_name_the_foot_and_the_short_bar():
    drawn_foot = tripod(anchored=False).node_xyz(4)
    topology = tripod()
    form = static_equilibrium(topology)
    assert topology.find_node(4) == topology.find_node(drawn_foot) == 2
    assert form.reaction_force(4) == form.reaction_force(2) and form.edge_force((4, 2)) == pytest.approx(-50)

    optimizer = opt.Optimizer()
    optimizer.add_constraint(opt.TrailEdgeForceConstraint((2, 4), -30))
    optimizer.add_constraint(opt.EdgeForceRangeConstraint((5, 3), -20, None))
    optimizer.add_constraint(opt.PointConstraint(4, drawn_foot))
    for parameter in (opt.TrailEdgeParameter((2, 4)), *opt.DeviationEdgeParameter.for_all(topology)):
        optimizer.add_parameter(parameter)
    optimizer.solve(topology, eps=1e-12)
    assert topology.edge_force((0, 2)) == pytest.approx(-30) and -20.001 < topology.edge_force((0, 3)) < 0
    assert optimizer.result.converged and len(optimizer.result.form.node) == 4


def test_a_wish_for_the_short_bars_direction_brings_it_back():
    topology = tripod()
    upright = opt.EdgeDirectionConstraint((2, 4), [0, 0, 1])
    problem = Problem(topology, [upright], [opt.OriginNodeXParameter(2), opt.OriginNodeYParameter(2)])
    result = optimize(problem, eps=1e-14)
    assert result.converged and result.form.reaction_force(4) == pytest.approx([0, 0, 50], abs=1e-4)
    assert len(topology.node) == 4 and problem.topology.notes[0].code == Code.SUPPORT_ANCHORED


def test_anchors_of_version_1_migrate():
    """The sample has feet at (3, 0, 0), (0, 3, 0) and (-3, 0, 0), and a weight of 1 per length."""
    text = (DATA / "anchors_v1.json").read_text()
    stored = codec.loads(text)
    problem, form, result = stored["problem"], stored["form"], stored["result"]
    for diagram in (problem.topology, form, result.form, result.topology, stored["load_case"].form):
        assert list(diagram.support_nodes()) == [1, 2, 3] and len(diagram.bars()) == 3 and diagram.is_node_anchor(2)

    found = static_equilibrium(problem.topology)
    for names in ("xyz", ("rx", "ry", "rz"), ("qx", "qy", "qz")):
        assert form.nodes_array(names) == pytest.approx(found.nodes_array(names))
    assert form.reaction_force(2) == pytest.approx([0, -6, 8 + 2.5]) and unbalanced(result.form) < 1e-6
    assert [outcome.key for outcome in result.errors] == [2, 3, 3] and len(result.gradient) == len(result.parameters)
    assert stored["statics"].mechanisms == 0 and set(stored["load_case"].changed_edges) <= set(form.bars())

    assert [(constraint.kind, constraint.key()) for constraint in problem.constraints] == [
        ("ReactionForceConstraint", 2),
        ("ReactionRangeConstraint", 3),
    ]
    solved = optimize(problem, start=result, eps=1e-14)
    assert solved.converged and solved.form.edge_force((0, 2)) == pytest.approx(-20)
    assert math.hypot(*solved.form.reaction_force(3)) == pytest.approx(52)
    assert codec.loads(codec.dumps(problem)).topology.trail(2) == (2,)
