"""Loads: forces at nodes, and loads along the bars that follow the form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from compas.data import Data

from compas_cem.geometry import as_number, as_point, as_xyz
from compas_cem.notes import CEMError

if TYPE_CHECKING:
    from compas_cem.solver.views import Edges

__all__ = ["NodeLoad", "SelfWeight", "WindLoad"]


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

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.__data__.items() if value is not None)
        return f"{type(self).__name__}({given})"


class SelfWeight(BarLoad):
    """The bars' own weight, along -z: so much ``per_length``, or that of fully stressed bars, or both.

    ``unit_weight`` is force per volume and ``strength`` force per area, in the model's units.
    """

    def __init__(
        self,
        per_length: float | None = None,
        unit_weight: float | None = None,
        strength: float | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        given = {"per_length": per_length, "unit_weight": unit_weight, "strength": strength}
        checked = {
            name: as_number(value, f"The self-weight's {name}") for name, value in given.items() if value is not None
        }
        if not checked or (unit_weight is None) != (strength is None):
            raise CEMError("The self-weight is incomplete. Give per_length, or unit_weight together with strength.")
        if min(checked.values()) < 0 or checked.get("strength") == 0:
            raise CEMError(
                "The self-weight has a negative value or no strength. Give positive values: it acts downwards."
            )
        self.per_length, self.unit_weight, self.strength = map(checked.get, given)

    def on(self, edge: Edges) -> Any:
        from compas_cem.solver.views import anp, scaled

        per_length = self.per_length or 0.0
        if self.unit_weight and self.strength:
            per_length = per_length + anp.abs(edge.force) * (self.unit_weight / self.strength)
        return scaled(per_length * edge.length, np.array([0.0, 0.0, -1.0]))

    def typical(self, length: float) -> float:
        return (self.per_length or 0.0) * length

    @property
    def __data__(self) -> dict[str, Any]:
        return {"per_length": self.per_length, "unit_weight": self.unit_weight, "strength": self.strength}


class WindLoad(BarLoad):
    """Wind along a vector, whose length is the line load on a bar that is square to it. It acts normal to each bar."""

    def __init__(self, vector: Sequence[float], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.vector = as_point(vector, "The wind's vector")

    def on(self, edge: Edges) -> Any:
        from compas_cem.solver.views import dot, norm, scaled, unit

        along, wind = unit(edge.vector), unit(np.array(self.vector))
        across = wind - scaled(dot(along, wind), along)
        return scaled(math.hypot(*self.vector) * edge.length * norm(across), across)

    def typical(self, length: float) -> float:
        return math.hypot(*self.vector) * length

    @property
    def __data__(self) -> dict[str, Any]:
        return {"vector": self.vector}
