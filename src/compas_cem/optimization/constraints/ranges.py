"""Limits rather than targets. A residual here is an error only where it is positive."""

from __future__ import annotations

from typing import Any

import numpy as np

from compas_cem.geometry import as_number, as_plane
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import EdgeConstraint, NodeConstraint
from compas_cem.optimization.constraints.nodes import SupportConstraint
from compas_cem.solver.vectors import anp, dot, norm
from compas_cem.solver.views import Edges, Nodes

_FAR = 1e30


def _limits(target: Any, what: str) -> list[float | None]:
    least, greatest = (None if limit in (None, np.inf, -np.inf) else as_number(limit, what) for limit in target)
    if least is None and greatest is None:
        raise CEMError(f"{what} has no limit. Give a least value, a greatest, or both.")
    if least is not None and greatest is not None and least > greatest:
        raise CEMError(f"{what} is from {least:g} to {greatest:g}. Give the least first; compression is negative.")
    return [least, greatest]


def _outside(values: Any, limits: np.ndarray) -> Any:
    limits = np.where(np.isnan(limits), [-_FAR, _FAR], limits)
    return (anp.expand_dims(values, 1) - limits) * [-1.0, 1.0]


class _EdgeRange(EdgeConstraint):
    one_sided, checked = True, staticmethod(_limits)

    def __init__(
        self, edge: Any, least: float | None = None, greatest: float | None = None, weight: float = 1.0, **kwargs: Any
    ) -> None:
        super().__init__(edge, (least, greatest), weight, **kwargs)


class EdgeLengthRangeConstraint(_EdgeRange):
    """The edge's length is between two limits."""

    unit = "length"

    @staticmethod
    def residual(edge: Edges, limits: np.ndarray) -> Any:
        return _outside(edge.length, limits)


class EdgeForceRangeConstraint(_EdgeRange):
    """The edge's signed force is between two limits."""

    unit = "force"

    @staticmethod
    def residual(edge: Edges, limits: np.ndarray) -> Any:
        return _outside(edge.force, limits)


class ReactionRangeConstraint(SupportConstraint):
    """The size of the support's reaction is between two limits."""

    one_sided, checked = True, staticmethod(_limits)

    def __init__(
        self, node: Any, least: float | None = None, greatest: float | None = None, weight: float = 1.0, **kwargs: Any
    ) -> None:
        super().__init__(node, (least, greatest), weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, limits: np.ndarray) -> Any:
        return _outside(norm(node.reaction), limits)


class PlaneSideConstraint(NodeConstraint):
    """The node stays above a plane, on the side that its normal points to; or else below it."""

    unit, one_sided, checked = "length", True, staticmethod(as_plane)

    def __init__(self, node: Any, plane: Any, above: bool = True, weight: float = 1.0, **kwargs: Any) -> None:
        point, normal = as_plane(plane, f"The plane of {self.kind}")
        super().__init__(node, (point, normal if above else [-value for value in normal]), weight, **kwargs)

    @staticmethod
    def residual(node: Nodes, plane: np.ndarray) -> Any:
        return dot(plane[:, 0] - node.xyz, plane[:, 1])
