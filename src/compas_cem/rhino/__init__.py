"""The Rhino plugin. Only ``native`` imports RhinoCommon; the rest also runs on rhino3dm, and is tested so."""

from compas_cem.release import compas_fault, failure_text

__all__ = ["run_command"]


def run_command(name: str) -> None:
    """Run a command, such as ``CEMTrail``, on the active document. Errors are printed on the command line.

    Each command's script calls this. A compiled plugin holds frozen copies of those, so it never changes.
    """
    from compas_cem.rhino.native.command_line import say

    if fault := compas_fault():
        say(f"Error: {fault}")
        return
    try:
        from compas_cem.rhino.native.session import run_on_active_document

        run_on_active_document(name)
    except Exception as error:
        say(f"Error: {failure_text(error)}")
