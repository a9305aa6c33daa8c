"""Our diagrams in a COMPAS scene, in Blender."""

from __future__ import annotations

from typing import Any

import bpy
from compas.plugins import plugin
from compas.scene import register
from compas_blender.scene import BlenderSceneObject

from compas_cem.blender.display import fill
from compas_cem.blender.tubes import solids
from compas_cem.diagrams import Diagram
from compas_cem.hosts.scene import DiagramInScene


class BlenderDiagramObject(DiagramInScene, BlenderSceneObject):
    def __init__(self, thickness: float = 1.0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.thickness = thickness

    def draw(self) -> list[Any]:
        self._guids = []
        for layer, arrays in solids(self.drawing(), self.thickness).items():
            name = f"{self.name} {layer}"
            obj = self.create_object(fill(bpy.data.meshes.new(name), layer, *arrays), name)
            self.add_object_to_collection(obj, self.collection)
            self._guids.append(obj)
        return self.guids


@plugin(category="factories", requires=["bpy"])
def register_scene_objects() -> None:
    register(Diagram, BlenderDiagramObject, context="Blender")
