"""Printing in Rhino. It imports nothing that needs COMPAS, so it works when the commands don't."""

import Rhino


def say(text: str) -> None:
    """Print a line in the command history."""
    Rhino.RhinoApp.WriteLine(text)
