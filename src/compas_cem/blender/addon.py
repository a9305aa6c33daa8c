"""Registers the extension's parts with Blender."""

from __future__ import annotations

import bpy

from compas_cem.blender import overlay
from compas_cem.blender.operators import CLASSES as OPERATORS
from compas_cem.blender.panel import CLASSES as PANELS
from compas_cem.blender.properties import CEMModel, CEMRule
from compas_cem.blender.solving import on_change, on_load, on_undo, stop_all
from compas_cem.hosts.client import shared_client

_CLASSES = (CEMRule, CEMModel, *OPERATORS, *PANELS)
_HANDLERS = (
    (bpy.app.handlers.depsgraph_update_post, on_change),
    (bpy.app.handlers.undo_post, on_undo),
    (bpy.app.handlers.redo_post, on_undo),
    (bpy.app.handlers.load_post, on_load),
)


def register() -> None:
    """Add the classes, the property ``cem`` of each mesh, the handlers and the overlay."""
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Mesh.cem = bpy.props.PointerProperty(type=CEMModel)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)
    overlay.register()


def unregister() -> None:
    """Take all that away again, and end the solves and the service."""
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    overlay.unregister()
    stop_all()
    shared_client().close()
    del bpy.types.Mesh.cem
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
