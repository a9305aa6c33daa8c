"""Models that a host has built with no loads or no supports."""

import pytest
from surfaces import plan, shell

from compas_cem import CEMError, Code, demos, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

ARCH = [[0, 0, 0], [2, 0, 3], [4, 0, 4], [6, 0, 3], [8, 0, 0]]


def codes(topology):
    return [note.code for note in static_equilibrium(topology).notes]


@pytest.mark.parametrize("state", [-1, 0, 1])
def test_an_arch_with_no_loads_does_not_straighten_in_silence(state):
    assert Code.NO_LOADS in codes(build_topology(Bar.from_polyline(ARCH, state), [], map(NodeSupport, ARCH[::4])))


def test_a_flat_plan_needs_loads_unless_it_is_a_net():
    assert codes(shell(plan(), [], -1)) == codes(shell(plan(), [], 0)) == [Code.NO_LOADS]
    assert codes(shell(plan(), [], 1)) == codes(demos.sail().topology) == []


def test_missing_supports_are_named():
    with pytest.raises(CEMError, match="No supports were found"):
        static_equilibrium(build_topology(Bar.from_polyline(ARCH), [NodeLoad(ARCH[2])]))
