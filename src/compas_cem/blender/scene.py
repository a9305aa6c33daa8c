"""Our diagrams in a COMPAS scene, in Blender."""

from __future__ import annotations

from typing import Any

import bpy
from compas.plugins import plugin
from compas.scene import register
from compas_blender.scene import BlenderSceneObject

from compas_cem.blender.display import fill_mesh
from compas_cem.blender.tubes import solids
from compas_cem.diagrams import Diagram
from compas_cem.hosts.scene import DiagramInScene


class BlenderDiagramObject(DiagramInScene, BlenderSceneObject):
    """A diagram as one mesh object for each colour. ``thickness`` scales its bars."""

    def __init__(self, thickness: float = 1.0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.thickness = thickness

    def draw(self) -> list[bpy.types.Object]:
        """Add the objects to the scene, and return them."""
        self._guids = []
        for layer, solid in solids(self.drawing(), self.thickness).items():
            name = f"{self.name} {layer}"
            mesh = bpy.data.meshes.new(name)
            fill_mesh(mesh, layer, solid)
            obj = self.create_object(mesh, name)
            self.add_object_to_collection(obj, self.collection)
            self._guids.append(obj)
        return self.guids


@plugin(category="factories", requires=["bpy"])
def register_scene_objects() -> None:
    """COMPAS calls this before it makes its first scene object."""
    register(Diagram, BlenderDiagramObject, context="Blender")
