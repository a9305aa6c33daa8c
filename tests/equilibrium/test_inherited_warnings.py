"""A form never hides what its topology was warned of."""

import math

import pytest
from helpers import arch

from compas_cem import Code, Problem, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.elements import Bar
from compas_cem.equilibrium.messages import inherited_warnings
from compas_cem.loads import NodeLoad
from compas_cem.notes import REMARK, WARNING, CEMWarning, Note
from compas_cem.proposal import propose_topology

CROOKED = [[0, 0, 0], [2, 0, 3], [4, 0, 2], [6, 0, 2.5], [8, 0, 0]]
ENDS = [CROOKED[0], CROOKED[-1]]
DOUBLED = Note("A load is drawn twice.", WARNING, [[0, 0, 1]], [], code=Code.LOAD_DOUBLED)


def crooked(**options):
    return propose_topology([CROOKED], [NodeLoad(point) for point in CROOKED[1:-1]], ENDS, **options)


def codes(item):
    return {note.code for note in item.notes}


def free(topology):
    kinds = opt.TrailEdgeParameter, opt.DeviationEdgeParameter, opt.OriginNodeZParameter
    return [parameter for kind in kinds for parameter in kind.for_all(topology)]


def test_warnings_reach_forms_and_results_and_remarks_do_not(client):
    topology = arch()
    topology.notes += [DOUBLED, Note("It is in metres.", REMARK, code=Code.UNITS)]
    with pytest.warns(CEMWarning, match="drawn twice"):
        form = static_equilibrium(topology)
    result = optimize(Problem(topology))
    through_service = [client.static_equilibrium(topology), client.optimize(Problem(topology))]
    for solved in (form, result, static_equilibrium(result.topology), *through_service):
        assert solved.notes == [DOUBLED] and codes(solved) == {Code.LOAD_DOUBLED}


def test_a_moved_support_is_shown(client):
    topology = crooked()
    for solved in (static_equilibrium(topology), client.static_equilibrium(topology), optimize(Problem(topology))):
        assert {Code.SUPPORT_MOVED, Code.DRAWING_UNBALANCED} <= codes(solved)
    form = static_equilibrium(topology)
    (note,) = [note for note in form.notes if note.code == Code.SUPPORT_MOVED]
    assert note.points and all(point in ENDS for point in note.points)
    assert note.lines == [[point, form.node_xyz(form.find_node(point))] for point in note.points]
    assert f"{math.dist(*note.lines[0]):.3g}" in note.text
    assert Code.DRAWING_UNBALANCED in codes(static_equilibrium(topology, kmax=0))


def test_an_optimization_mends_them_and_may_move_a_support_on_purpose():
    topology = crooked()
    topology.notes.append(DOUBLED)
    for targets in (ENDS, [ENDS[0], [9, 0, 0]]):
        wishes = [opt.PointConstraint(end, target) for end, target in zip(ENDS, targets)]
        result = optimize(Problem(topology, wishes, free(topology)), keep_states=True, eps=1e-12)
        assert result.converged and codes(result) == {Code.LOAD_DOUBLED}


def test_a_later_change_that_moves_a_support_is_told_only_of_proposed_trails():
    topology = crooked(nearest=True)
    assert not static_equilibrium(topology).warnings
    topology.add_load(NodeLoad(CROOKED[2], [0, 0, -2]))
    assert codes(static_equilibrium(topology)) == {Code.SUPPORT_MOVED}
    assert not static_equilibrium(arch(-5)).notes


def test_bars_keep_only_the_warnings_that_are_not_about_trails():
    topology = crooked()
    topology.notes.append(DOUBLED)
    topology.add_edge(Bar(*ENDS))
    assert inherited_warnings(topology) == [DOUBLED]
