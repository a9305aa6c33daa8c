"""Problems, constraints and drawings that tests of several packages share."""

import math

import numpy as np
from compas.datastructures import Mesh
from helpers import arch

from compas_cem import Problem, optimize
from compas_cem import optimization as opt


def reach(topology=None, x=3.0, low=None, up=None):
    """Spread the arch's right foot to a point on the ground."""
    parameters = [opt.DeviationEdgeParameter((2, 0), low, up), opt.TrailEdgeParameter((3, 2))]
    return Problem(topology or arch(), [opt.PointConstraint(3, [x, 0, 0])], parameters)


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

PARAMETER_KINDS = [getattr(opt, f"{kind}{axis}Parameter") for kind in ("OriginNode", "NodeLoad") for axis in "XYZ"]

PARAMETER_KINDS += [opt.TrailEdgeParameter, opt.DeviationEdgeParameter]


def all_parameters(topology):
    return [parameter for kind in PARAMETER_KINDS for parameter in kind.for_all(topology)]


def central_differences(problem, step=1e-5):
    def moved(parameter, change):
        topology = problem.topology.copy()
        write = topology.node_attribute if parameter.element == "node" else topology.edge_attribute
        write(parameter.key(), parameter.attr_name(), parameter.start_value(topology) + change)
        return optimize(Problem(topology, problem.constraints), eta=1e-13).objective

    return [(moved(parameter, step) - moved(parameter, -step)) / (2 * step) for parameter in problem.parameters]


ROOF = Mesh.from_vertices_and_faces(
    [[0, -3, 1], [3, -3, -1], [3, 3, -2], [0, 3, 1], [9, 0, -1]], [[0, 1, 2, 3], [1, 4, 2]]
)

KINDS = [
    opt.EdgeLengthRangeConstraint((0, 4), greatest=1),
    opt.EdgeLengthRangeConstraint((1, 2), 3, 4),
    opt.EdgeForceRangeConstraint((1, 2), least=0),
    opt.EdgeForceRangeConstraint((3, 4), -100, 100),
    opt.ReactionRangeConstraint(5, greatest=0.5, hard=True),
    opt.PlaneSideConstraint(5, ([0, 0, 2], [0.1, 0, 1])),
    opt.PlaneSideConstraint(4, ([0, 0, 0], [0.1, 0, 1]), above=False),
    opt.CurveConstraint([2, 5], [[0, 0, 5], [3, -2, 0], [3, 2, 0], [9, 9, 9]]),
    opt.MeshConstraint([0, 2, 5, 6], ROOF),
    opt.EqualLengthConstraint([(0, 1), (0, 4), (4, 5)]),
    opt.EqualForceConstraint([(0, 1), (0, 4), (4, 5)], weight=2),
    opt.CoplanarConstraint([0, 2, 4, 5, 6]),
    opt.LeastLoadPath(),
    opt.StayNearStart(drawn=True),
]

PARABOLA = [[x, 0, (25 - x * x) / 8] for x in (-5, -3, -1, 1, 3, 5)]  # Under unit loads, its thrust is 2.


def moves(form, points):
    return [math.dist(point, form.node_xyz(form.find_node(point))) for point in np.asarray(points).tolist()]
