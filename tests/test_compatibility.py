"""What scripts for compas-cem 0.8.6 rely on."""

import autograd.numpy as anp
import numpy as np
import pytest
from compas.geometry import Line, Plane, Point, Polyline, Translation, Vector
from helpers import arch, braced
from matplotlib import pyplot
from matplotlib.image import imread

from compas_cem import optimization as opt
from compas_cem.diagrams import FormDiagram
from compas_cem.equilibrium import static_equilibrium, static_equilibrium_numpy
from compas_cem.plotters import Plotter


def optimizer_for(constraint):
    optimizer = opt.Optimizer()
    optimizer.add_constraint(constraint)
    optimizer.add_parameter(opt.DeviationEdgeParameter((0, 2), -5.0, 0.5))
    optimizer.add_parameter(opt.TrailEdgeParameter((2, 3), None, 0.5))
    return optimizer


def test_the_optimizer_writes_into_the_topology():
    topology, optimizer = arch(), optimizer_for(opt.PointConstraint(node=3, point=Point(3, 0, 0)))
    assert np.array(optimizer.optimization_bounds(topology)).tolist() == [[-6, -np.inf], [-0.5, -0.5]]
    form = optimizer.solve(topology, algorithm="SLSQP", iters=100, eps=1e-10, kappa=1e-16)
    assert isinstance(form, FormDiagram) and optimizer.status == "NLOPT_EPSVAL_REACHED"
    assert topology.edge_force((0, 2)) == optimizer.x_opt[0] == pytest.approx(-2, abs=1e-3)


def test_the_penalty_is_twice_the_objective_and_has_no_added_terms():
    optimizer = opt.Optimizer()
    optimizer.add_constraint(opt.PointConstraint(0, [3, 0, 3], weight=2))
    optimizer.add_parameter(opt.OriginNodeXParameter(0, 1, 1))
    optimizer.solve(braced())
    assert (optimizer.penalty, *optimizer.gradient) == pytest.approx([8, -8])
    gradient = np.zeros(1)
    penalty = optimizer.objective_func(braced(), optimizer.gradient_func(None, braced(), 100, 1e-6, 1e-6), 100, 1e-6)
    assert (penalty([0.5], gradient), *gradient) == pytest.approx([12.5, -10])
    optimizer.remove_parameter(0)
    with pytest.raises(ValueError, match="at least one parameter"):
        optimizer.solve(braced())


def test_solve_proxy_gives_its_seven_values():
    optimizer = optimizer_for(opt.PointConstraint(3, [3, 0, 0]))
    answer = opt.solve_proxy(arch(), optimizer.constraints.values(), optimizer.parameters.values(), "LBFGS", 100)
    topology, form, penalty, _, evals, seconds, status = answer
    assert topology.edge_force((0, 2)) == form.edge_force((0, 2)) == pytest.approx(-2, abs=0.01)
    assert penalty <= 1e-6 and evals > 1 and seconds > 0 and status == "NLOPT_EPSVAL_REACHED"


class Thrust(opt.FloatConstraint):
    def reference(self, data):
        return data["reaction_forces"][self.key()][0]


class Foot(opt.VectorConstraint):
    def penalty(self, data):
        return self.weight * anp.sum((data["node_xyz"][self.key()] - anp.array(self.target())) ** 2)


@pytest.mark.parametrize(
    "constraint", [Thrust(3, -2.0, 1.0), Foot(3, [3.0, 0.0, 0.0], 1.0)], ids=["reference", "penalty"]
)
def test_a_constraint_class_in_the_old_manner(constraint):
    assert optimizer_for(constraint).solve(arch(), "SLSQP").edge_force((0, 2)) == pytest.approx(-2, abs=0.01)


def test_penalties_from_dictionaries():
    data = {"node_xyz": {0: [1.0, 2.0, 3.0], 1: [1.0, 2.0, 5.0]}, "trail_forces": {(0, 1): -2.0}}
    constraints = {
        opt.PlaneConstraint(0, Plane([0, 0, 1], [0, 0, 1]), 2.0): 8,
        opt.LineConstraint(0, Line([0, 0, 0], [0, 0, 1])): 5,
        opt.DeviationEdgeLengthConstraint((0, 1), 5.0): 9,
        opt.TrailEdgeForceConstraint((0, 1), 1.0): 9,
        opt.EdgeDirectionConstraint((0, 1), [0, 0, -4]): 0,
    }
    assert [constraint.penalty(data) for constraint in constraints] == pytest.approx(list(constraints.values()))


def test_the_plotter(tmp_path):
    topology, plotter = braced(), Plotter(figsize=(8, 4))
    form = static_equilibrium_numpy(topology).transformed(Translation.from_vector([4, 0, 0]))
    plotter.add(
        topology, nodesize=0.5, nodecolor="sequence", edgecolor="type", nodetext="keysequence", show_nodetext=True
    )
    plotter.add(form, edgewidth=(1, 4), edgetext="forcelength", show_edgetext=True, loadscale=0.5, reactionscale=0.5)
    plotter.add(static_equilibrium(arch()), nodes=[0, 1], edges=[(1, 0)], nodetext="other", show_nodetext=True)
    plotter.add(Point(9, 1, 0), size=5, facecolor=(255, 153, 0))
    plotter.add_from_list([Line([0, 0, 0], [1, 2, 0]), Polyline([[0, 0, 0], [1, 0, 0]]), Vector(1, 1, 0)])
    plotter.zoom_extents(padding=0.5)
    plotter.save(tmp_path / "plan.png")
    assert plotter.axes.get_xlim()[1] > 9.5 and "6\n0" in [text.get_text() for text in plotter.axes.texts]
    pixels = (imread(tmp_path / "plan.png")[..., :3] * 255).round().reshape(-1, 3)
    assert (pixels == (12, 120, 184)).all(axis=1).any()
    pyplot.close(plotter.figure)
