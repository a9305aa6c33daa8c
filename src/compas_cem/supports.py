"""Supports: the nodes at which trails end."""

from __future__ import annotations

from compas.data import Data

from compas_cem.geometry import PointLike, as_xyz
from compas_cem.keys import NodePick

__all__ = ["NodeSupport"]


class NodeSupport(Data):
    """A support at a node. It takes whatever force its trail brings to it.

    Args:
        node: The node's key, or the point at which it is.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, node: NodePick, **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.node = node

    @classmethod
    def from_point(cls, point: PointLike, **kwargs: str | None) -> NodeSupport:
        """Make a support for the node at a point.

        Args:
            point: Where the node is, in the model's unit of length.
            **kwargs: The support's ``name``.

        Returns:
            The support.
        """
        return cls(as_xyz(point, "A support's point"), **kwargs)

    @property
    def __data__(self) -> dict[str, object]:
        return {"node": self.node}

    def __repr__(self) -> str:
        return f"NodeSupport({self.node})"
