"""A topology that takes new values is the one that welding them afresh gives."""

import json
import random

import pytest
from helpers import snapshot

from compas_cem import CEMError
from compas_cem.diagrams.builder import weld
from compas_cem.diagrams.rebuilding import Rebuilder
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import AreaLoad, NodeLoad, SelfWeight
from compas_cem.notes import Faults
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import Surface

SQUARE = [[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0]]


def bars(number):
    """A flat plan with all that makes joints depend on values: ties, overlaps, doubles, and a load on a loose end."""
    rim = [Bar(start, end, density=number()) for start, end in zip(SQUARE, [*SQUARE[1:], SQUARE[0]])]
    surface = Surface(SQUARE, [(0, 1, 2, 3)])
    for bar in rim:
        bar.surface = surface
    others = [
        Bar(SQUARE[1], SQUARE[2], force=number()),
        Bar([2, 0, 0], [2, 2, 0], density=number()),
        Bar([2, 0, 0], [3, 2, 0], density=number()),
        Bar([2, 2, 0], [3, 2, 0], length=abs(number())),
        Bar([2, 2, 0], [2, 3.93, 0], density=number()),
        Bar([0, 1, 0], [0, 3, 0], density=number()),
    ]
    loads = [NodeLoad(point, [0, number(), number() + 1]) for point in ([2, 3.93, 0], [2, 2, 0], [2, 2, 0], [4, 1, 0])]
    loads += [AreaLoad(surface, [0, 0, number()]), *[SelfWeight(per_length=1)] * (number() > 0)]
    return rim + others, loads, SQUARE


def trails(number):
    edges = [
        TrailEdge([0, 0, 2], [0, 0, 0], number(), ([0, 0, 1 + number()], [0, 0, 1])),
        TrailEdge([2, 0, 2], [2, 0, 0], number()),
        DeviationEdge([0, 0, 2], [2, 0, 2], number()),
        DeviationEdge([0, 0, 1], [2, 0, 1.001], number()),
    ]
    loads = [NodeLoad(point, [0, 0, number()]) for point in ([0, 0, 2], [1, 0, 2], [0, 0, 0.5])]
    return edges, loads, [[0, 0, 0], [2, 0, 0]]


def outcome(build):
    try:
        return json.loads(snapshot(build()), object_hook=lambda fields: {**fields, "guid": None})
    except CEMError as error:
        return error.notes


@pytest.mark.parametrize("model", [bars, trails])
@pytest.mark.parametrize("seed", range(3))
def test_new_values_give_what_a_new_weld_gives(model, seed):
    rng, rebuilder, numbers, welds, held = random.Random(seed), Rebuilder(), [-1.0] * 20, [], []

    def build(edges, loads, trace=None):
        faults = Faults()
        welds.append(trace)
        topology = weld(edges, loads, supports, 1e-3, faults, trace=trace)
        faults.raise_any()
        topology.build_trails(auxiliary_trails=True)
        return topology

    def rebuild():
        topology = rebuilder.topology(build, edges, loads, supports, None)
        held.append((topology, snapshot(topology)))
        return topology

    for _ in range(40):
        tried = list(numbers)
        tried[rng.randrange(len(tried))] = rng.choice([-2.0, -1.0, -0.3, 0.7, 1.0, 1.0, 1e99])
        edges, loads, points = model(iter(tried).__next__)
        supports, given = list(map(NodeSupport, points)), snapshot([edges, loads])
        fresh = outcome(lambda: build(edges, loads))  # noqa: B023
        assert outcome(rebuild) == fresh and snapshot([edges, loads]) == given
        numbers = tried if isinstance(fresh, dict) else numbers
    assert len(held) > 20 and all(snapshot(topology) == then for topology, then in held)
    assert len(list(filter(None, welds))) < (25 if model is bars else 5)
