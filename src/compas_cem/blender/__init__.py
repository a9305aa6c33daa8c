"""The Blender extension.

``attributes`` and ``properties`` store the model in a mesh, and ``model`` reads it. ``solving`` runs the service, and
``display`` draws the form, and ``overlay`` the marks. ``operators`` and ``panel`` are the user's side. They need
``bpy``, so they load on first use. ``report``, ``rise``, ``rule_names``, ``symbols`` and ``tubes`` are plain Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from compas_cem.blender.without_scipy import import_compas

if TYPE_CHECKING:
    import bpy

    from compas_cem.hosts.background import Solved

__all__ = ["latest", "register", "unregister"]


def register() -> None:
    """Blender calls this when the extension is enabled."""
    import_compas()
    from compas_cem.blender.addon import register as register_addon

    register_addon()


def unregister() -> None:
    """Blender calls this when the extension is disabled."""
    from compas_cem.blender.addon import unregister as unregister_addon

    unregister_addon()


def latest(obj: bpy.types.Object) -> Solved:
    """For scripts: what a mesh's last solve gave.

    Args:
        obj: The object that has the marked mesh.

    Returns:
        A ``FormDiagram`` after form-finding, or a ``Result`` after an optimization or with a rise.

    Raises:
        CEMError: If the model has not been solved as it is now.
    """
    from compas_cem.blender.solving import latest_solved

    return latest_solved(obj)
