"""The Blender extension. ``model`` reads and writes the mesh, ``solving`` runs the service, ``display`` draws."""

from __future__ import annotations

from typing import Any


def register() -> None:
    from compas_cem.blender.without_scipy import import_compas

    import_compas()
    from compas_cem.blender import addon

    addon.register()


def unregister() -> None:
    from compas_cem.blender import addon

    addon.unregister()


def latest(obj: Any) -> Any:
    """For scripts: the ``FormDiagram`` or ``Result`` of a mesh object's last solve, if its model is unchanged."""
    from compas_cem.blender import solving

    return solving.latest(obj)
