"""Supports: the nodes at which trails end."""

from __future__ import annotations

from typing import Any

from compas.data import Data

from compas_cem.geometry import as_xyz

__all__ = ["NodeSupport"]


class NodeSupport(Data):
    """A support at a node, given by key or by point."""

    def __init__(self, node: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.node = node

    @classmethod
    def from_point(cls, point: Any, **kwargs: Any) -> NodeSupport:
        return cls(as_xyz(point, "A support's point"), **kwargs)

    @property
    def __data__(self) -> dict[str, Any]:
        return {"node": self.node}

    def __repr__(self) -> str:
        return f"NodeSupport({self.node})"
