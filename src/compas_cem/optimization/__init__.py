"""Constrained form-finding.

``constraints``, ``parameters``, ``problem`` and ``result`` are the model, which hosts import. The other modules are
the solver, imported on the first solve: ``objective`` evaluates, ``jacobians`` differentiates, ``search`` minimizes.
"""

from compas_cem.optimization.api import optimize
from compas_cem.optimization.constraints import (
    Constraint,
    DeviationEdgeLengthConstraint,
    EdgeConstraint,
    EdgeDirectionConstraint,
    EdgeForceConstraint,
    EdgeLengthConstraint,
    FloatConstraint,
    LineConstraint,
    LoadPathConstraint,
    NodeConstraint,
    PlaneConstraint,
    PointConstraint,
    PolylineConstraint,
    ReactionForceConstraint,
    TrailEdgeForceConstraint,
    VectorConstraint,
)
from compas_cem.optimization.optimizer import Optimizer, solve_proxy
from compas_cem.optimization.parameters import (
    DeviationEdgeParameter,
    EdgeParameter,
    NodeLoadXParameter,
    NodeLoadYParameter,
    NodeLoadZParameter,
    NodeParameter,
    OriginNodeXParameter,
    OriginNodeYParameter,
    OriginNodeZParameter,
    Parameter,
    TrailEdgeParameter,
)
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import Progress, Result

__all__ = [
    "Constraint",
    "DeviationEdgeLengthConstraint",
    "DeviationEdgeParameter",
    "EdgeConstraint",
    "EdgeDirectionConstraint",
    "EdgeForceConstraint",
    "EdgeLengthConstraint",
    "EdgeParameter",
    "FloatConstraint",
    "LineConstraint",
    "LoadPathConstraint",
    "NodeConstraint",
    "NodeLoadXParameter",
    "NodeLoadYParameter",
    "NodeLoadZParameter",
    "NodeParameter",
    "Optimizer",
    "OriginNodeXParameter",
    "OriginNodeYParameter",
    "OriginNodeZParameter",
    "Parameter",
    "PlaneConstraint",
    "PointConstraint",
    "PolylineConstraint",
    "Problem",
    "Progress",
    "ReactionForceConstraint",
    "Result",
    "TrailEdgeForceConstraint",
    "TrailEdgeParameter",
    "VectorConstraint",
    "optimize",
    "solve_proxy",
]
