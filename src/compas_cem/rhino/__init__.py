"""Rhino. Only ``native`` imports RhinoCommon; the rest also runs on rhino3dm, and is tested so."""

__all__ = ["run_command"]


def run_command(name: str) -> None:
    """What each command's script calls. A compiled plugin holds frozen copies of those, so this never changes."""
    from compas_cem.rhino.commands import run
    from compas_cem.rhino.native.session import RhinoSession

    run(name, RhinoSession())
