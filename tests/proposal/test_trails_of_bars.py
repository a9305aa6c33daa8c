"""Proposed trails are read off the form of the bars. They give it back, and don't magnify a small change."""

import math
import warnings

import numpy as np
import pytest
from helpers import positions, unbalanced

from compas_cem import Code, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.notes import CEMWarning
from compas_cem.proposal import nearest_equilibrium, propose_topology
from compas_cem.proposal.api import sketch_of
from compas_cem.supports import NodeSupport

LEFT, CROWN, RIGHT = [0, 0, 0], [4, 0, 2], [8, 0, 0]


def grid(size, state, height=lambda i, j: 0.0):
    """Bars, the points of the rim, and the others."""
    at = {(i, j): [i, j, height(i, j)] for i in range(size + 1) for j in range(size + 1)}
    bars = [Bar(at[i, j], at[other], state) for i, j in at for other in ((i + 1, j), (i, j + 1)) if other in at]
    rim = [point for key, point in at.items() if 0 in key or size in key]
    return bars, rim, [point for point in at.values() if point not in rim]


def forces(form):
    return np.array([form.edge_force(edge) for edge in form.bars()])


@pytest.mark.parametrize("size", [6, 14])
def test_a_vault_comes_back_and_a_little_more_load_moves_it_little(size):
    bars, rim, inner = grid(size, -1)
    loads, supports = [NodeLoad(point) for point in inner], [NodeSupport(point) for point in rim]
    of_bars = static_equilibrium(build_topology(bars, loads, supports))
    topology = propose_topology(bars, loads, supports, nearest=True)
    form = static_equilibrium(topology)
    assert topology.has_trails() and not form.has_bars() and not form.warnings
    assert positions(form) == pytest.approx(positions(of_bars), abs=1e-3)
    assert forces(form) == pytest.approx(forces(of_bars), abs=1e-3)

    for point in inner:
        topology.node_attribute(topology.find_node(point), "qz", -1.001)
    assert np.abs(positions(static_equilibrium(topology)) - positions(form)).max() < 3e-3 * size


def test_a_sail_has_no_slack_cable():
    bars, _, _ = grid(4, 1, lambda i, j: (i - 2) * (j - 2) / 4)
    corners = [[i, j, (i - 2) * (j - 2) / 4] for i in (0, 4) for j in (0, 4)]
    form = static_equilibrium(propose_topology(bars, [], corners, nearest=True))
    assert forces(form).min() > 0.05 and forces(form).mean() == pytest.approx(1, rel=1e-3) and not form.warnings
    assert form.node_xyz(form.find_node([0, 2, 0]))[0] > 0.1


@pytest.mark.parametrize("nearest", [False, True])
def test_a_tie_takes_the_thrust_of_an_arch_on_a_roller(nearest, client):
    lines, supports = [[LEFT, CROWN, RIGHT], Bar(LEFT, RIGHT, 1)], [LEFT, NodeSupport(RIGHT, [[1, 0, 0]])]
    sketch = sketch_of(lines, [NodeLoad(CROWN)], supports, 1e-3)
    topology = client.call("complete_sketch", sketch, nearest)
    for solved in (topology, client.call("nearest_equilibrium", topology)):
        form = static_equilibrium(solved)
        assert form.edge_force(form.find_edge([LEFT, RIGHT])) == pytest.approx(1) and not form.warnings
        roller = form.find_node(RIGHT)
        assert form.reaction_force(roller) == pytest.approx([0, 0, 0.5], abs=1e-6) and form.free_directions(roller)


@pytest.mark.parametrize(
    ("values", "nearest", "rise"),
    [({"density": -0.125}, True, 4), ({"length": 5}, True, 3), ({"length": 5}, False, 3)],
)
def test_a_bars_values_shape_the_form(values, nearest, rise):
    bars = Bar.from_polyline([LEFT, CROWN, RIGHT], -1, **values)
    topology = propose_topology(bars, [NodeLoad(CROWN)], [LEFT, RIGHT], nearest=nearest)
    form = static_equilibrium(topology)
    assert form.node_xyz(form.find_node(CROWN)) == pytest.approx([4, 0, rise], abs=1e-5) and not form.warnings
    assert all(row.keys() <= {"type", "length", "force"} for row in topology.edge_rows())


def test_the_nearest_equilibrium_of_bars_has_trails():
    bars = build_topology(Bar.from_polyline([LEFT, CROWN, RIGHT]), [NodeLoad(CROWN)], map(NodeSupport, [LEFT, RIGHT]))
    topology = nearest_equilibrium(bars)
    assert topology.has_trails() and forces(static_equilibrium(topology)) == pytest.approx([-(5**0.5) / 2] * 2)


def test_a_marked_state_holds_and_a_sign_gives_way():
    """One bar holds a load up, from a support below it."""
    top, load = [0, 0, 1], NodeLoad([0, 0, 1])
    legs = [[math.cos(turn), math.sin(turn), 0] for turn in (0, 2, 4)]
    ties = [Bar(top, leg, 1) for leg in legs]
    hanging = static_equilibrium(propose_topology(ties, [load], legs, nearest=True))
    assert (forces(hanging) > 0).all() and unbalanced(hanging) < 1e-6

    # With no load, a tie and a strut cannot balance the node between two supports.
    ends = [[-1, 0, 0], [1, 0, 0]]
    for middle in (LEFT, [-0.5, 0, 0], [0.3, 0, 0.2]):  # They could beyond a support, where the form is folded.
        contrary = [TrailEdge(ends[0], middle, 1), DeviationEdge(middle, ends[1], -2)]
        form = static_equilibrium(propose_topology(contrary, [], ends, nearest=True))
        assert Code.STATE_CHANGED in {note.code for note in form.notes}
        assert np.abs(forces(form)) == pytest.approx([2, 2]) and abs(form.node_xyz(1)[0]) < 1
    marked = [Bar(ends[0], [0.1, 0, 0], 1), Bar([0.1, 0, 0], ends[1], -1)]
    folded = static_equilibrium(propose_topology(marked, [], ends, nearest=True))
    assert np.sign(forces(folded)).tolist() == [1, -1] and Code.FORM_FOLDED in {note.code for note in folded.notes}


def test_what_the_bars_form_was_warned_of_is_passed_on_in_silence():
    twigs = [[3, 0, 3], [5, 0, 3]]  # With no tie between them, they close up.
    bars = [*Bar.from_polyline([LEFT, CROWN, RIGHT], -1), *(Bar(CROWN, twig, -1) for twig in twigs)]
    loads = [NodeLoad(twig) for twig in twigs]
    with warnings.catch_warnings():
        warnings.simplefilter("error", CEMWarning)
        topology = propose_topology(bars, loads, [LEFT, RIGHT], nearest=True)
    assert topology.warnings and set(topology.warnings) <= set(static_equilibrium(topology).warnings)
