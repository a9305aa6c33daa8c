"""Registers the extension's parts with Blender."""

from __future__ import annotations

import bpy

from compas_cem.blender import operators, panel, properties, solving
from compas_cem.hosts import shared_client

_CLASSES = (*properties.CLASSES, *operators.CLASSES, *panel.CLASSES)
_HANDLERS = (
    (bpy.app.handlers.depsgraph_update_post, solving.on_change),
    (bpy.app.handlers.undo_post, solving.on_undo),
    (bpy.app.handlers.redo_post, solving.on_undo),
    (bpy.app.handlers.load_post, solving.on_load),
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Mesh.cem = bpy.props.PointerProperty(type=properties.CEMModel)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)


def unregister() -> None:
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    solving.stop_all()
    shared_client().close()
    del bpy.types.Mesh.cem
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
