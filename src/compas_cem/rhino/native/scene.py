"""Our diagrams in a COMPAS scene, in Rhino."""

from __future__ import annotations

import Rhino
from compas.plugins import plugin
from compas.scene import register
from compas_rhino.scene import RhinoSceneObject
from System import Guid

from compas_cem.diagrams import Diagram
from compas_cem.hosts import rhinocommon
from compas_cem.hosts.scene import DiagramInScene
from compas_cem.marks.baking import baked_objects


class RhinoDiagramObject(DiagramInScene, RhinoSceneObject):
    """A diagram as objects on coloured layers."""

    def draw(self) -> list[Guid]:
        """Add the objects to the active document, and return their ids."""
        layer = self.layer or "CEM Scene"
        objects = baked_objects(self.diagram, self.drawing(), layer)
        self._guids = rhinocommon.bake(Rhino.RhinoDoc.ActiveDoc, objects, layer)
        return self._guids


@plugin(category="factories", requires=["Rhino"])
def register_scene_objects() -> None:
    """COMPAS calls this before it makes its first scene object."""
    register(Diagram, RhinoDiagramObject, context="Rhino")
