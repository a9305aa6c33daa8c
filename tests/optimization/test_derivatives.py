"""Exact gradients against central differences of public form-finding."""

import numpy as np
import pytest
from helpers import bar, braced, topology_of
from problems import CONSTRAINTS, all_parameters, central_differences

from compas_cem import Problem, optimize
from compas_cem import optimization as opt


@pytest.mark.parametrize("constraint", CONSTRAINTS, ids=lambda constraint: constraint.kind)
def test_each_constraint_against_every_kind_of_parameter(constraint):
    topology = braced()
    problem = Problem(topology, [constraint], all_parameters(topology))
    expected = central_differences(problem)
    assert optimize(problem, iters=0).gradient == pytest.approx(expected, abs=1e-6)
    assert optimize(problem, iters=0, grad="FD", eta=1e-13).gradient == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("constraint", CONSTRAINTS, ids=lambda constraint: constraint.kind)
def test_doubling_a_weight_doubles_its_share(constraint):
    doubled = constraint.copy()
    doubled.weight *= 2
    rest, once, twice = (optimize(Problem(braced(), given)).objective for given in ([], [constraint], [doubled]))
    assert once > rest and twice - rest == pytest.approx(2 * (once - rest))


def test_the_strut_of_the_paper():
    topology = topology_of([(0, 0, 0)] * 3, [(0, 1, -1), (1, 2, -1)], [], [2], {0: (1, 0, 0)})
    problem = Problem(topology, [opt.PointConstraint(2, [3, 0, 0])], opt.TrailEdgeParameter.for_all(topology))
    start = optimize(problem, iters=0)
    assert (start.objective, start.gradient) == (0.5, pytest.approx([1, 1]))
    assert [parameter.value for parameter in optimize(problem).parameters] == pytest.approx([-1.5, -1.5], abs=1e-3)


@pytest.mark.parametrize("topology", [bar(load=(0, 0, 0)), bar(plane=((5, 0, 0), (1, 0, 0)))], ids=["idle", "parallel"])
def test_degenerate_bars_have_finite_gradients(topology):
    parameters = [opt.OriginNodeZParameter(0), opt.NodeLoadYParameter(0)]
    gradient = optimize(Problem(topology, [opt.PointConstraint(1, [0, 0, -2])], parameters), iters=0).gradient
    assert np.isfinite(gradient).all() and gradient[0] == pytest.approx(2)
