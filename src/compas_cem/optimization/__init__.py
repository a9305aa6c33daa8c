"""Constrained form-finding, in the user's words: ``constraints``, ``parameters``, ``problem`` and ``result``.

``optimize`` goes through ``solve``: ``to_arrays`` translates the problem, the solver runs, and ``from_arrays`` and
``verdict`` translate its answer. Hosts import this package, so the solver is imported on the first solve.
"""

from compas_cem.optimization import constraints
from compas_cem.optimization.api import optimize
from compas_cem.optimization.constraints import *  # noqa: F403  Their names are listed there, and only there.
from compas_cem.optimization.optimizer import Optimizer, solve_proxy
from compas_cem.optimization.parameters import (
    DeviationEdgeParameter,
    EdgeParameter,
    LinkedParameter,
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
from compas_cem.optimization.result import ConstraintOutcome, ParameterOutcome, Progress, Result

__all__ = [
    "ConstraintOutcome",
    "DeviationEdgeParameter",
    "EdgeParameter",
    "LinkedParameter",
    "NodeLoadXParameter",
    "NodeLoadYParameter",
    "NodeLoadZParameter",
    "NodeParameter",
    "Optimizer",
    "OriginNodeXParameter",
    "OriginNodeYParameter",
    "OriginNodeZParameter",
    "Parameter",
    "ParameterOutcome",
    "Problem",
    "Progress",
    "Result",
    "TrailEdgeParameter",
    "optimize",
    "solve_proxy",
]
__all__ += constraints.__all__
