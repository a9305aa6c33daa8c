"""What the scene objects of all hosts share."""

from __future__ import annotations

from typing import cast

from compas.scene import SceneObject

from compas_cem.diagrams import Diagram
from compas_cem.drawing import Drawing, draw


class DiagramInScene:
    """A mixin that goes before a host's scene object among the bases.

    It takes the labels and the scale of ``draw``, and passes all other arguments on to that scene object.
    """

    def __init__(
        self,
        node_labels: str | None = None,
        edge_labels: str | None = None,
        force_scale: float | None = None,
        **kwargs: object,
    ) -> None:
        super().__init__(**kwargs)
        self._node_labels = node_labels
        self._edge_labels = edge_labels
        self._force_scale = force_scale

    @property
    def diagram(self) -> Diagram:
        """The scene object's item."""
        return cast(Diagram, cast(SceneObject, self).item)

    def drawing(self) -> Drawing:
        """The diagram's drawing, at its place in the scene."""
        drawing = draw(self.diagram, self._node_labels, self._edge_labels, self._force_scale)
        return drawing.transformed(cast(SceneObject, self).worldtransformation.matrix)
