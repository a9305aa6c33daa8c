"""Loads: forces at nodes, and loads along the bars that follow the form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from compas.data import Data

from compas_cem.geometry import as_xyz

if TYPE_CHECKING:
    from compas_cem.equilibrium.views import Edges

__all__ = ["NodeLoad"]


class NodeLoad(Data):
    """A force at a node, given by key or by point."""

    def __init__(self, node: Any, vector: Sequence[float] = (0.0, 0.0, -1.0), **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.node = node
        self.vector = as_xyz(vector, "A load's vector")

    @classmethod
    def from_point_and_vector(cls, point: Any, vector: Any, **kwargs: Any) -> NodeLoad:
        return cls(as_xyz(point, "A load's point"), vector, **kwargs)

    @property
    def __data__(self) -> dict[str, Any]:
        return {"node": self.node, "vector": self.vector}

    def __repr__(self) -> str:
        return f"NodeLoad({self.node}, {self.vector})"


class BarLoad(Data):
    """A load on every bar that depends on the form. Half of it goes to each end."""

    def on(self, edge: Edges) -> Any:
        """The whole load on each bar, shape (bars, 3), written in ``autograd.numpy``."""
        raise NotImplementedError

    def typical(self, length: float) -> float:
        """The size of this load on a bar of some length, or 0 if that depends on the bar's force."""
        return 0.0
