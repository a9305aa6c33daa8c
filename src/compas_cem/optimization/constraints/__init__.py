"""What the form should satisfy. Each kind is a small class with a ``residual`` that is zero when it is met."""

from compas_cem.optimization.constraints.aims import LeastLoadPath, StayNearStart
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
from compas_cem.optimization.constraints.gridshells import FlatFaces, Smoothness
from compas_cem.optimization.constraints.groups import CoplanarConstraint, EqualForceConstraint, EqualLengthConstraint
from compas_cem.optimization.constraints.nodes import (
    LineConstraint,
    PlaneConstraint,
    PointConstraint,
    PolylineConstraint,
    ReactionForceConstraint,
)
from compas_cem.optimization.constraints.ranges import (
    EdgeForceRangeConstraint,
    EdgeLengthRangeConstraint,
    PlaneSideConstraint,
    ReactionRangeConstraint,
)
from compas_cem.optimization.constraints.shapes import CurveConstraint, MeshConstraint

__all__ = [
    "Constraint",
    "CoplanarConstraint",
    "CurveConstraint",
    "DeviationEdgeLengthConstraint",
    "EdgeConstraint",
    "EdgeDirectionConstraint",
    "EdgeForceConstraint",
    "EdgeForceRangeConstraint",
    "EdgeLengthConstraint",
    "EdgeLengthRangeConstraint",
    "EqualForceConstraint",
    "EqualLengthConstraint",
    "FlatFaces",
    "FloatConstraint",
    "LeastLoadPath",
    "LineConstraint",
    "LoadPathConstraint",
    "MeshConstraint",
    "NodeConstraint",
    "PlaneConstraint",
    "PlaneSideConstraint",
    "PointConstraint",
    "PolylineConstraint",
    "ReactionForceConstraint",
    "ReactionRangeConstraint",
    "Smoothness",
    "StayNearStart",
    "TrailEdgeForceConstraint",
    "VectorConstraint",
]
