"""Supports: the nodes at which a structure is held."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from compas.data import Data

from compas_cem.geometry import XYZ, PointLike, VectorLike, as_direction, as_xyz
from compas_cem.keys import NodePick
from compas_cem.notes import CEMError

__all__ = ["NodeSupport"]

_PARALLEL = 1e-6  # the sine below which two directions are one


class NodeSupport(Data):
    """A support at a node. It takes whatever force comes to it, except along the directions in which it is free.

    Args:
        node: The node's key, or the point at which it is.
        free: For a roller, the one or two directions in which it gives no reaction, such as ``[[1, 0, 0]]``. Among
            bars it still stays where it is drawn.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, node: NodePick, free: Iterable[VectorLike] = (), **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.node = node
        self.free = free_directions(free, "A support")

    @classmethod
    def from_point(cls, point: PointLike, free: Iterable[VectorLike] = (), **kwargs: str | None) -> NodeSupport:
        """Make a support for the node at a point.

        Args:
            point: Where the node is, in the model's unit of length.
            free: For a roller, the one or two directions in which it gives no reaction.
            **kwargs: The support's ``name``.

        Returns:
            The support.
        """
        return cls(as_xyz(point, "A support's point"), free, **kwargs)

    @property
    def __data__(self) -> dict[str, object]:
        return {"node": self.node, "free": self.free} if self.free else {"node": self.node}

    def __repr__(self) -> str:
        return f"NodeSupport({self.node}, free={self.free})" if self.free else f"NodeSupport({self.node})"


def free_directions(directions: Iterable[VectorLike] | None, owner: str) -> list[XYZ]:
    """Up to two unit vectors, square to each other, that span the given ones. One vector alone needs no list."""
    given: list[Any] = list(directions) if isinstance(directions, Iterable) else [directions]
    if directions is None or not given:
        return []
    if all(isinstance(item, Real) for item in given):
        given = [given]
    basis: list[XYZ] = []
    for direction in given:
        rest = np.array(as_direction(direction, f"{owner}'s free direction"))
        for earlier in basis:
            rest -= (rest @ earlier) * np.array(earlier)
        if np.linalg.norm(rest) > _PARALLEL:
            basis.append(as_direction(rest))
    if len(basis) == 3:
        raise CEMError(f"{owner} is free in all three directions, so it holds nothing. Free at most two, or remove it.")
    return basis
