"""A drawing as a handful of mesh objects, which render as they are."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from compas_cem.blender.tubes import solids
from compas_cem.drawing import LAYERS, Drawing

OWNER, LAYER, WARNINGS = "cem_owner", "cem_layer", "cem_warnings"


def is_ours(obj: Any) -> bool:
    return OWNER in obj


def _material(layer: str) -> Any:
    """Made once, so that the user's changes to it stay."""
    material: Any = bpy.data.materials.get(f"CEM {layer}")
    if material is None:
        material, srgb = bpy.data.materials.new(f"CEM {layer}"), np.array(LAYERS[layer]) / 255
        material.diffuse_color = (*np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4), 1.0)
        if bpy.app.version < (5, 0):
            material.use_nodes = True
        for node in material.node_tree.nodes:
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value = material.diffuse_color
    return material


def fill(mesh: Any, layer: str, vertices: np.ndarray, quads: np.ndarray) -> Any:
    mesh.clear_geometry()
    mesh.vertices.add(len(vertices))
    mesh.loops.add(quads.size)
    mesh.polygons.add(len(quads))
    mesh.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", quads.astype(np.int32).ravel())
    mesh.polygons.foreach_set("loop_start", np.arange(0, quads.size, 4, dtype=np.int32))
    mesh.update(calc_edges=True)
    mesh.shade_flat()
    if not mesh.materials:
        mesh.materials.append(_material(layer))
    return mesh


def _collection() -> Any:
    scene = bpy.context.scene
    collection = next((child for child in scene.collection.children if LAYER in child), None)
    if collection is None:
        collection = bpy.data.collections.new("CEM Results")
        collection[LAYER] = ""
        scene.collection.children.link(collection)
    return collection


def _drawn_for(owner: Any) -> dict[str, Any]:
    """A copy that the user has made elsewhere is theirs."""
    ours = [obj for child in bpy.context.scene.collection.children if LAYER in child for obj in child.objects]
    return {obj[LAYER]: obj for obj in sorted(ours, key=lambda obj: obj.name, reverse=True) if obj.get(OWNER) == owner}


def _remove(obj: Any) -> None:
    mesh = obj.data
    bpy.data.objects.remove(obj)
    if not mesh.users:
        bpy.data.meshes.remove(mesh)


def show(owner: Any, drawing: Drawing, thickness: float, warnings: str) -> None:
    previous = _drawn_for(owner)
    for layer, arrays in solids(drawing, thickness).items():
        obj = previous.pop(layer, None)
        if obj is None:
            name = f"{owner.name} {layer}"
            obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
            obj[OWNER], obj[LAYER], obj.hide_select = owner, layer, True
            _collection().objects.link(obj)
        obj[WARNINGS] = warnings
        fill(obj.data, layer, *arrays)
    for obj in previous.values():
        _remove(obj)


def erase(owner: Any) -> None:
    for obj in _drawn_for(owner).values():
        _remove(obj)
