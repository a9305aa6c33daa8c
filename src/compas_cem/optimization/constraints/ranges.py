"""Limits rather than targets. A residual here is an error only where it is positive."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.geometry import (
    PlaneLike,
    as_number,
    as_plane,
)
from compas_cem.keys import EdgePick, NodePick
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import EdgeConstraint, NodeConstraint
from compas_cem.optimization.constraints.nodes import SupportConstraint
from compas_cem.solver.vectors import anp, dot, norm
from compas_cem.solver.views import Edges, Nodes

NO_LIMIT = 1e30  # stands for infinity, which would turn derivatives into NaN


def _limits(target: Iterable[float | None], what: str) -> list[float | None]:
    least, greatest = (None if limit in (None, np.inf, -np.inf) else as_number(limit, what) for limit in target)
    if least is None and greatest is None:
        raise CEMError(f"{what} has no limit. Give a least value, a greatest, or both.")
    if least is not None and greatest is not None and least > greatest:
        raise CEMError(f"{what} is from {least:g} to {greatest:g}. Give the least first; compression is negative.")
    return [least, greatest]


def _excess(values: Floats, limits: Floats) -> Floats:
    """(k, 2) how far (k,) values are below their least and above their greatest. A limit of NaN is none."""
    limits = np.where(np.isnan(limits), [-NO_LIMIT, NO_LIMIT], limits)
    return (anp.expand_dims(values, 1) - limits) * [-1.0, 1.0]


class _EdgeRange(EdgeConstraint):
    one_sided = True
    _checked = staticmethod(_limits)

    def __init__(
        self,
        edge: EdgePick,
        least: float | None = None,
        greatest: float | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(edge, (least, greatest), weight, hard=hard, name=name)


class EdgeLengthRangeConstraint(_EdgeRange):
    """The edge's length is between two limits.

    Args:
        edge: The edge, as two node keys or as its line.
        least: The least length, positive and in the model's unit; or None for no limit.
        greatest: The greatest length, or None.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "length"

    @staticmethod
    def residual(edge: Edges, limits: Floats) -> Floats:
        return _excess(edge.length, limits)


class EdgeForceRangeConstraint(_EdgeRange):
    """The edge's signed force is between two limits.

    Args:
        edge: The edge, as two node keys or as its line.
        least: The least force in the model's unit, or None for no limit. Compression is negative.
        greatest: The greatest force, or None.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "force"

    @staticmethod
    def residual(edge: Edges, limits: Floats) -> Floats:
        return _excess(edge.force, limits)


class ReactionRangeConstraint(SupportConstraint):
    """The size of a support's reaction is between two limits.

    Args:
        node: The support, as its key or its point.
        least: The least size, positive and in the model's unit of force; or None for no limit.
        greatest: The greatest size, or None.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    one_sided = True
    _checked = staticmethod(_limits)

    def __init__(
        self,
        node: NodePick,
        least: float | None = None,
        greatest: float | None = None,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(node, (least, greatest), weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, limits: Floats) -> Floats:
        return _excess(norm(node.reaction), limits)


class PlaneSideConstraint(NodeConstraint):
    """The node stays on one side of a plane.

    Args:
        node: The node, as its key or its point.
        plane: A plane, a frame, or a point and a normal.
        above: True for the side that the normal points to, False for the other.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "length"
    one_sided = True
    _checked = staticmethod(as_plane)

    def __init__(
        self,
        node: NodePick,
        plane: PlaneLike,
        above: bool = True,
        weight: float = 1.0,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        point, normal = as_plane(plane, f"The plane of {self.kind}")
        allowed_side = normal if above else [-value for value in normal]
        super().__init__(node, (point, allowed_side), weight, hard=hard, name=name)

    @staticmethod
    def residual(node: Nodes, plane: Floats) -> Floats:
        point, normal = plane[:, 0], plane[:, 1]
        return dot(point - node.xyz, normal)
