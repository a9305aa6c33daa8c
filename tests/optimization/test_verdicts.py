"""A verdict is the same in any units, place, order and weights, and claims only what was checked."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from helpers import bar
from hypothesis import given, settings
from hypothesis import strategies as st

from compas_cem import Problem, optimize
from compas_cem import optimization as opt
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.solver.least_squares import nlopt_descent
from compas_cem.supports import NodeSupport

ARCH = [(-3, 0, 0), (-2, 0, 1.2), (-1, 0, 2), (1, 0, 2), (2, 0, 1.2), (3, 0, 0)]
X, Z = [1, 0, 0], [0, 0, 1]


class Setting(NamedTuple):
    """What must not matter."""

    length: float = 1.0
    force: float = 1.0
    shift: float = 0.0
    weight: float = 1.0
    order: int = 0

    def at(self, point):
        return (self.length * (np.array(point) + self.shift)).tolist()

    def shuffled(self, items):
        return [items[index] for index in np.random.default_rng(self.order).permutation(len(items))]


UNITS = st.sampled_from([1e-3, 1.0, 1e3])
SETTINGS = st.builds(
    Setting, UNITS, UNITS, st.sampled_from([0.0, 1e4]), st.sampled_from([1e-9, 1.0, 1e6]), st.integers(0, 9)
)


def arch(s, of_bars):
    points = [s.at(point) for point in ARCH]
    if of_bars:
        edges = Bar.from_polyline(points, -1)
    else:
        edges = TrailEdge.from_polyline(points[:3]) + TrailEdge.from_polyline(points[3:])
        edges.append(DeviationEdge(points[2], points[3], -1.5 * s.force))
    loads = [NodeLoad(point, [0, 0, -s.force]) for point in points[1:-1]]
    supports = [NodeSupport(points[0]), NodeSupport(points[-1])]
    topology = build_topology(s.shuffled(edges), s.shuffled(loads), s.shuffled(supports), tolerance=1e-3 * s.length)
    free = opt.TrailEdgeParameter.for_all(topology) + opt.DeviationEdgeParameter.for_all(topology)
    return topology, points, free


def in_plan(s, points, **options):
    return [opt.PlaneConstraint(point, (point, X), s.weight, **options) for point in points]


def thrust(s, points, size, **options):
    return opt.EdgeForceConstraint(points[2:4], -size * s.force, s.weight, **options)


WISHES = {
    "exact": ("met", lambda s, p: [*in_plan(s, p), thrust(s, p, 2.5)]),
    "loose": ("met", lambda s, p: [thrust(s, p, 2.5)]),
    "aim": ("met", lambda s, p: [*in_plan(s, p, hard=True), opt.LeastLoadPath(weight=s.weight)]),
    "limit": (
        "met",
        lambda s, p: [
            *in_plan(s, p, hard=True),
            opt.LeastLoadPath(weight=s.weight),
            opt.EdgeForceRangeConstraint(p[2:4], -0.8 * s.force, 0, hard=True),
        ],
    ),
    "conflict": ("compromise", lambda s, p: [*in_plan(s, p, hard=True), thrust(s, p, 2), thrust(s, p, 2.1)]),
}


def solved(wishes, s, of_bars, algorithm):
    topology, points, free = arch(s, of_bars)
    result = optimize(Problem(topology, s.shuffled(WISHES[wishes][1](s, points)), s.shuffled(free)), algorithm)
    return result, np.array([result.form.node_xyz(topology.find_node(point)) for point in points]) / s.length - s.shift


@pytest.mark.parametrize(("of_bars", "algorithm"), [(False, "GN"), (False, "SLSQP"), (True, "GN")])
@pytest.mark.parametrize("wishes", WISHES)
@settings(max_examples=4, deadline=None, derandomize=True)
@given(setting=SETTINGS)
def test_the_status_and_the_form_depend_on_the_design_alone(wishes, of_bars, algorithm, setting):
    (plain, plain_xyz), (other, xyz) = (solved(wishes, s, of_bars, algorithm) for s in (Setting(), setting))
    assert plain.status == other.status == WISHES[wishes][0]
    assert {note.code for note in plain.notes} == {note.code for note in other.notes}
    assert xyz == pytest.approx(plain_xyz, abs=5e-3)


@pytest.mark.parametrize("algorithm", ["GN", "LBFGS", "SLSQP", "MMA"])
@pytest.mark.parametrize("weight", [1e-10, 1e5])
def test_an_aim_ends_at_its_closed_form_whatever_its_weight(algorithm, weight):
    """With shears of 0, 1 and 2 over bays of 2, 1 and 1, the load path is 6 H + 10 / H."""
    points = [list(point) for point in ARCH]
    edges = [TrailEdge(points[a], points[b], -1, (points[b], X)) for a, b in ((2, 1), (1, 0), (3, 4), (4, 5))]
    edges.append(DeviationEdge(points[2], points[3], -9))
    topology = build_topology(edges, map(NodeLoad, points[1:-1]), map(NodeSupport, (points[0], points[-1])))
    result = optimize(
        Problem(topology, [opt.LeastLoadPath(weight=weight)], [opt.DeviationEdgeParameter(points[2:4])]), algorithm
    )
    assert result.converged and abs(result.parameters[0].value) == pytest.approx(math.sqrt(10 / 6), rel=1e-3)


def post(*constraints, bound=0.1):
    return Problem(bar(), constraints, [opt.TrailEdgeParameter((0, 1), bound, bound)])


@pytest.mark.parametrize("algorithm", ["GN", "SLSQP"])
def test_a_light_constraint_is_judged_like_any_other(algorithm):
    light = opt.EdgeLengthConstraint((0, 1), 2, weight=1e-12)
    heavy = opt.PointConstraint(0, bar().node_xyz(0), weight=1e3)
    result = optimize(post(light, heavy), algorithm)
    assert result.status == "compromise" and [outcome.met for outcome in result.errors] == [False, True]
    assert optimize(post(light, heavy, bound=None), algorithm).form.edge_length((0, 1)) == pytest.approx(2, abs=1e-3)


def test_a_small_target_is_its_own_measure():
    result = optimize(
        Problem(bar(), [opt.EdgeLengthConstraint((0, 1), 0.02)], [opt.TrailEdgeParameter((0, 1), 0, 0.9795)])
    )
    assert result.status == "compromise" and result.errors[0].error == pytest.approx(5e-4)


def test_a_given_eps_is_an_objective():
    far = opt.EdgeLengthConstraint((0, 1), 2)
    assert optimize(post(far), eps=0.5).converged and not optimize(post(far), eps=0.4).converged
    near = opt.EdgeLengthConstraint((0, 1), 1.1005)
    assert optimize(post(near)).converged and not optimize(post(near), eps=1e-9).converged


@pytest.mark.parametrize("wishes", ["exact", "aim"])
def test_an_algorithm_that_gives_up_is_not_believed(wishes, monkeypatch):
    s = Setting()
    topology, points, free = arch(s, of_bars=False)
    constraints = WISHES[wishes][1](s, points) if wishes == "exact" else [opt.LeastLoadPath()]
    monkeypatch.setattr(nlopt_descent, "minimize_with_nlopt", lambda *_: None)
    result = optimize(Problem(topology, constraints, free), "LBFGS")
    assert result.status == "compromise" and "stalled" in result.message
    assert [note.code for note in result.notes] == ["compromise", "search-stalled"]


@pytest.mark.parametrize(("height", "code"), [(2, "search-stalled"), (3, "constraints-conflict")])
def test_a_local_minimum_is_called_a_conflict_only_if_it_is_one(height, code):
    """The post is to be 1 long. It could hang from a foot 1 above its head, but it would have to vanish on the way."""
    wishes = [opt.PointConstraint(1, [0, 0, height]), opt.EdgeLengthConstraint((0, 1), 1, weight=20)]
    result = optimize(post(*wishes, bound=None))
    assert result.status == "compromise" and [note.code for note in result.notes] == ["compromise", code]
    assert ("conflict" in result.report()) == (height == 3)
    assert optimize(Problem(bar(length=1), wishes)).converged == (height == 2)
