"""Our diagrams in a COMPAS scene, in Rhino and in Grasshopper."""

from __future__ import annotations

from typing import Any

import Rhino
from compas.plugins import plugin
from compas.scene import register
from compas_ghpython.scene import GHSceneObject
from compas_rhino.conversions import line_to_rhino, point_to_rhino
from compas_rhino.scene import RhinoSceneObject

from compas_cem.diagrams import Diagram
from compas_cem.hosts import rhinocommon
from compas_cem.hosts.scene import DiagramInScene
from compas_cem.marks.baking import baked_objects


class RhinoDiagramObject(DiagramInScene, RhinoSceneObject):
    def draw(self) -> list[Any]:
        layer = self.layer or "CEM Scene"
        baked = baked_objects(self.item, self.drawing(), layer)  # pyright: ignore[reportArgumentType]
        self._guids = rhinocommon.bake(Rhino.RhinoDoc.ActiveDoc, baked, layer)
        return self.guids


class GrasshopperDiagramObject(DiagramInScene, GHSceneObject):
    def draw(self) -> list[Any]:
        """The bars, then the arrows, then the dots. ``colors`` has one colour for each."""
        drawing = self.drawing()
        self.colors = [rhinocommon.to_color(item.color) for item in (*drawing.bars, *drawing.arrows, *drawing.dots)]
        lines = [line_to_rhino((item.start, item.end)) for item in (*drawing.bars, *drawing.arrows)]
        self._guids = lines + [point_to_rhino(dot.xyz) for dot in drawing.dots]
        return self.guids


@plugin(category="factories", requires=["Rhino"])
def register_scene_objects() -> None:
    register(Diagram, RhinoDiagramObject, context="Rhino")
    register(Diagram, GrasshopperDiagramObject, context="Grasshopper")
