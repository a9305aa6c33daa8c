"""The Rhino plugin. Only ``native`` imports RhinoCommon; the rest also runs on rhino3dm, and is tested so."""

__all__ = ["run_command"]


def run_command(name: str) -> None:
    """Run a command, such as ``CEMTrail``, on the active document.

    Each command's script calls this. A compiled plugin holds frozen copies of those, so it never changes.
    """
    from compas_cem.rhino.native.session import run_on_active_document

    run_on_active_document(name)
