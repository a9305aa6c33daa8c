"""Exact gradients against central differences of public form-finding."""

import numpy as np
import pytest
from helpers import bar, braced, topology_of

from compas_cem import Problem, optimize
from compas_cem import optimization as opt

CONSTRAINTS = [
    opt.PointConstraint(5, [2.5, 0.3, 0.2]),
    opt.PointConstraint(7, [1, 1, 1]),
    opt.LineConstraint(2, [[1, 0, 0], [1.5, 1, 2]], 3.0),
    opt.PlaneConstraint(4, [[1, 0, 0], [1, 2, 3]]),
    opt.PolylineConstraint(5, [[0, 0, 5], [3, -2, 0], [3, 2, 0], [9, 9, 9]]),
    opt.PolylineConstraint(5, [[5, 5, 5], [6, 6, 6]]),
    opt.ReactionForceConstraint(2, [0.2, 0.1, 1]),
    opt.EdgeDirectionConstraint((1, 2), [1, 0, 2]),
    opt.EdgeDirectionConstraint((0, 4), [1, 0, 2]),
    opt.EdgeLengthConstraint((0, 1), 1.4),
    opt.DeviationEdgeLengthConstraint((4, 1), 1.0),
    opt.EdgeForceConstraint((0, 4), 1.0),
    opt.TrailEdgeForceConstraint((1, 2), -3.0),
    opt.TrailEdgeForceConstraint((3, 4), 0.0),
    opt.LoadPathConstraint((0, 1), 0.3),
    opt.LoadPathConstraint((0, 4), 1.0),
]
KINDS = [getattr(opt, f"{kind}{axis}Parameter") for kind in ("OriginNode", "NodeLoad") for axis in "XYZ"]
KINDS += [opt.TrailEdgeParameter, opt.DeviationEdgeParameter]


def all_parameters(topology):
    return [parameter for kind in KINDS for parameter in kind.for_all(topology)]


def central_differences(problem, step=1e-5):
    def moved(parameter, change):
        topology = problem.topology.copy()
        write = topology.node_attribute if parameter.element == "node" else topology.edge_attribute
        write(parameter.key(), parameter.attr_name(), parameter.start_value(topology) + change)
        return optimize(Problem(topology, problem.constraints), eta=1e-13).objective

    return [(moved(parameter, step) - moved(parameter, -step)) / (2 * step) for parameter in problem.parameters]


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
