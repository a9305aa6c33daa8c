"""A drawing as a handful of mesh objects, which render as they are."""

from __future__ import annotations

from collections.abc import Sequence

import bpy
import numpy as np

from compas_cem.blender.tubes import Solid, solids
from compas_cem.drawing import FACES, Drawing, linear_rgba
from compas_cem.notes import CEMError

# The custom properties of the objects that we draw. Our collection is told by LAYER too.
OWNER = "cem_owner"  # the object whose model is shown
LAYER = "cem_layer"
WARNINGS = "cem_warnings"
OUT_OF_DATE = "cem_out_of_date"  # only there while the drawing is not of the model as it is
# On an owner that we show as wire: how the user had it shown
FORMER_DISPLAY = "cem_former_display"

# In front, because the form's bars and supports would cover the vertices that the user wants to pick
_AS_WIRE = {"display_type": "WIRE", "show_in_front": True, "hide_render": True}
# The faces' colour for renders is made for a light background, and is lost on the dark one of the 3D view.
_FACES_IN_VIEW = (0.85, 0.82, 0.75, 0.45)
_GREY = "CEM Out of date"
_GREY_RGBA = (0.4, 0.4, 0.4, 0.5)


def is_ours(obj: bpy.types.Object) -> bool:
    """Whether an object is part of a drawing, and not the user's own."""
    return OWNER in obj


def model_in(context: bpy.types.Context) -> bpy.types.Object | None:
    """The mesh that the panel is about: the active one, or that whose form or target is active."""
    obj = context.object
    if obj is None:
        return None
    if is_ours(obj):
        owner = obj[OWNER]
        return owner if owner is not None and owner.name in context.scene.objects else None
    if obj.type == "MESH":
        return obj
    meshes = (other for other in context.scene.objects if other.type == "MESH")
    return next((mesh for mesh in meshes if any(rule.target == obj for rule in mesh.data.cem.rules)), None)


def _material(name: str, rgba: Sequence[float]) -> bpy.types.Material:
    """Made once, so that the user's changes to it stay."""
    material = bpy.data.materials.get(name)
    if material is None:
        material = bpy.data.materials.new(name)
        material.diffuse_color = _FACES_IN_VIEW if name == f"CEM {FACES}" else rgba
        if rgba[3] < 1:
            material.surface_render_method = "BLENDED"  # EEVEE would dither it.
        if bpy.app.version < (5, 0):  # From then on, all materials have nodes.
            material.use_nodes = True
        for node in material.node_tree.nodes:
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value = rgba
                node.inputs["Alpha"].default_value = rgba[3]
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
        mesh.materials.append(_material(f"CEM {layer}", linear_rgba(layer)))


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
    for obj in previous.values():
        if obj.data.is_editmode:
            raise CEMError(f"The result '{obj.name}' is in Edit Mode, and cannot be redrawn. Press Edit the Mesh.")
    for layer, solid in solids(drawing, thickness).items():
        obj = previous.pop(layer) if layer in previous else _new_object(owner, layer)
        obj[WARNINGS] = " ".join(warnings)
        fill_mesh(obj.data, layer, solid)
    for obj in previous.values():
        _remove(obj)
    show_mesh_as_set(owner)


def show_mesh_as_set(owner: bpy.types.Object) -> None:
    """Keep a mesh from hiding its form, or give it its own display back. A later choice by the user stays."""
    is_wire = owner.data.cem.wire and has_drawing(owner)
    if is_wire and FORMER_DISPLAY not in owner:
        owner[FORMER_DISPLAY] = {name: getattr(owner, name) for name in _AS_WIRE}
        for name, value in _AS_WIRE.items():
            setattr(owner, name, value)
    elif not is_wire and FORMER_DISPLAY in owner:
        for name, value in _AS_WIRE.items():
            if getattr(owner, name) == value:
                setattr(owner, name, owner[FORMER_DISPLAY].get(name, value))
        del owner[FORMER_DISPLAY]


def has_drawing(owner: bpy.types.Object) -> bool:
    """Whether anything is drawn of an object's model."""
    return bool(_drawn_for(owner))


def is_out_of_date(owner: bpy.types.Object) -> bool:
    """Whether what is drawn of an object's model is marked as that of an earlier one."""
    return any(OUT_OF_DATE in obj for obj in _drawn_for(owner).values())


def set_out_of_date(owner: bpy.types.Object, is_old: bool) -> None:
    """Turn a drawing grey, or back. The grey is linked to the objects, so their meshes keep their materials."""
    for obj in _drawn_for(owner).values():
        if is_old and OUT_OF_DATE not in obj:
            obj[OUT_OF_DATE] = True
            for slot in obj.material_slots:
                if slot.link == "DATA":
                    slot.link = "OBJECT"
                    slot.material = _material(_GREY, _GREY_RGBA)
        elif not is_old and OUT_OF_DATE in obj:
            del obj[OUT_OF_DATE]
            for slot in obj.material_slots:
                if slot.material and slot.material.name == _GREY:
                    slot.link = "DATA"


def erase_drawing(owner: bpy.types.Object) -> None:
    """Remove what is drawn of an object's model."""
    for obj in _drawn_for(owner).values():
        _remove(obj)
    show_mesh_as_set(owner)
