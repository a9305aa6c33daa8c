"""What the form should satisfy. Each kind is a small class with a ``residual`` that is zero when it is met."""

from compas_cem.optimization.constraints.base import Constraint, EdgeConstraint, NodeConstraint
from compas_cem.optimization.constraints.classic import FloatConstraint, VectorConstraint
from compas_cem.optimization.constraints.edges import (
    DeviationEdgeLengthConstraint,
    EdgeDirectionConstraint,
    EdgeForceConstraint,
    EdgeLengthConstraint,
    LoadPathConstraint,
    TrailEdgeForceConstraint,
)
from compas_cem.optimization.constraints.nodes import (
    LineConstraint,
    PlaneConstraint,
    PointConstraint,
    PolylineConstraint,
    ReactionForceConstraint,
)

__all__ = [
    "Constraint",
    "DeviationEdgeLengthConstraint",
    "EdgeConstraint",
    "EdgeDirectionConstraint",
    "EdgeForceConstraint",
    "EdgeLengthConstraint",
    "FloatConstraint",
    "LineConstraint",
    "LoadPathConstraint",
    "NodeConstraint",
    "PlaneConstraint",
    "PointConstraint",
    "PolylineConstraint",
    "ReactionForceConstraint",
    "TrailEdgeForceConstraint",
    "VectorConstraint",
]
