"""A drawing as a handful of mesh objects, which render as they are."""

from __future__ import annotations

import bpy
import numpy as np

from compas_cem.blender.tubes import Solid, solids
from compas_cem.drawing import FACES, Drawing, linear_rgba

# The custom properties of the objects that we draw. Our collection is told by LAYER too.
OWNER = "cem_owner"  # the object whose model is shown
LAYER = "cem_layer"
WARNINGS = "cem_warnings"


def is_ours(obj: bpy.types.Object) -> bool:
    """Whether an object is part of a drawing, and not the user's own."""
    return OWNER in obj


def _material(layer: str) -> bpy.types.Material:
    """Made once, so that the user's changes to it stay."""
    name = f"CEM {layer}"
    material = bpy.data.materials.get(name)
    if material is None:
        material = bpy.data.materials.new(name)
        material.diffuse_color = linear_rgba(layer)
        if layer == FACES:
            material.surface_render_method = "BLENDED"  # EEVEE would dither it.
        if bpy.app.version < (5, 0):  # From then on, all materials have nodes.
            material.use_nodes = True
        for node in material.node_tree.nodes:
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value = material.diffuse_color
                node.inputs["Alpha"].default_value = material.diffuse_color[3]
    return material


def fill_mesh(mesh: bpy.types.Mesh, layer: str, solid: Solid) -> None:
    """Replace a mesh's geometry, and give it the layer's material if it has none."""
    vertices, corners, starts = solid
    mesh.clear_geometry()
    mesh.vertices.add(len(vertices))
    mesh.loops.add(len(corners))
    mesh.polygons.add(len(starts))
    mesh.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", corners.astype(np.int32))
    mesh.polygons.foreach_set("loop_start", starts.astype(np.int32))
    mesh.update(calc_edges=True)
    mesh.shade_flat()
    if not mesh.materials:
        mesh.materials.append(_material(layer))


def _our_collections() -> list[bpy.types.Collection]:
    return [child for child in bpy.context.scene.collection.children if LAYER in child]


def _ensure_collection() -> bpy.types.Collection:
    if existing := _our_collections():
        return existing[0]
    collection = bpy.data.collections.new("CEM Results")
    collection[LAYER] = ""
    bpy.context.scene.collection.children.link(collection)
    return collection


def _drawn_for(owner: bpy.types.Object) -> dict[str, bpy.types.Object]:
    """The object of each layer. A copy that the user has made is theirs: it is elsewhere, or has a later name."""
    objects = [obj for collection in _our_collections() for obj in collection.objects if obj.get(OWNER) == owner]
    drawn = {}
    for obj in sorted(objects, key=lambda obj: obj.name):
        drawn.setdefault(obj[LAYER], obj)
    return drawn


def _new_object(owner: bpy.types.Object, layer: str) -> bpy.types.Object:
    name = f"{owner.name} {layer}"
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    obj[OWNER] = owner
    obj[LAYER] = layer
    obj.hide_select = True
    _ensure_collection().objects.link(obj)
    return obj


def _remove(obj: bpy.types.Object) -> None:
    mesh = obj.data
    bpy.data.objects.remove(obj)
    if not mesh.users:
        bpy.data.meshes.remove(mesh)


def show_drawing(owner: bpy.types.Object, drawing: Drawing, thickness: float, warnings: list[str]) -> None:
    """Show a drawing of an object's model, in place of the last one. Its objects keep the warnings as a property."""
    previous = _drawn_for(owner)
    for layer, solid in solids(drawing, thickness).items():
        obj = previous.pop(layer) if layer in previous else _new_object(owner, layer)
        obj[WARNINGS] = " ".join(warnings)
        fill_mesh(obj.data, layer, solid)
    for obj in previous.values():
        _remove(obj)


def erase_drawing(owner: bpy.types.Object) -> None:
    """Remove what is drawn of an object's model."""
    for obj in _drawn_for(owner).values():
        _remove(obj)
