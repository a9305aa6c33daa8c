"""What the scene objects of all hosts share."""

from __future__ import annotations

from typing import Any

from compas_cem.drawing import Drawing, draw


class DiagramInScene:
    """Goes before a host's scene object among the bases. It takes the labels and the scale of ``draw``."""

    def __init__(
        self,
        node_labels: str | None = None,
        edge_labels: str | None = None,
        force_scale: float | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self._options = node_labels, edge_labels, force_scale

    def drawing(self: Any) -> Drawing:
        return draw(self.item, *self._options).transformed(self.worldtransformation.matrix)
