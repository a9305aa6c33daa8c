"""The Grasshopper plugin.

A placed component is a frozen script that calls the three functions here, so they never change. Nor does the meaning of
a component's key, or of the names of its inputs and outputs. New inputs are optional, and new outputs may be added.

This module loads with any COMPAS or none, so that a component can say what is wrong. It imports the rest on first use.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from compas_cem.release import compas_fault, failure_text

if TYPE_CHECKING:
    from Grasshopper.Kernel import IGH_PreviewArgs
    from Rhino.Geometry import BoundingBox

    from compas_cem.ghpython.canvas import ScriptEnvironment
    from compas_cem.ghpython.runner import PlacedComponent

__all__ = ["clipping_box", "draw", "run"]


def run(ghenv: ScriptEnvironment, key: str, outputs: Sequence[str], /, **inputs: object) -> object:
    """Solve a component. Errors become its messages.

    Args:
        ghenv: The script's ``ghenv``.
        key: Which component it is.
        outputs: The names of its outputs, in the order that they have on the canvas.
        **inputs: What came over the wires, in the order that the inputs have on the canvas.

    Returns:
        A tuple with a value for each output; for a single output, its value.
    """
    placed = _placed(ghenv)
    if not isinstance(placed, str):
        return placed.run(key, outputs, inputs)
    from compas_cem.ghpython.native.unloaded import show_error

    show_error(ghenv.Component, placed)
    return (None,) * len(outputs) if len(outputs) > 1 else None


def draw(ghenv: ScriptEnvironment, args: IGH_PreviewArgs) -> None:
    """Draw a component's preview in a viewport."""
    placed = _placed(ghenv)
    if not isinstance(placed, str):
        placed.canvas.draw(args)


def clipping_box(ghenv: ScriptEnvironment) -> BoundingBox:
    """The box around a component's preview."""
    placed = _placed(ghenv)
    if not isinstance(placed, str):
        return placed.canvas.box()
    from compas_cem.ghpython.native.unloaded import empty_box

    return empty_box()


def _placed(ghenv: ScriptEnvironment) -> PlacedComponent | str:
    """A script's component, or a message that says why the package cannot run."""
    try:
        return compas_fault() or import_module("compas_cem.ghpython.runner").placed_component(ghenv)
    except Exception as error:
        return failure_text(error)
