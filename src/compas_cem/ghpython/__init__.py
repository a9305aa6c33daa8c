"""The Grasshopper plugin.

A placed component is a frozen script that calls the three functions here, so they never change. Nor does the meaning of
a component's key, or of the names of its inputs and outputs. New inputs are optional, and new outputs may be added.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from compas_cem.ghpython.canvas import ScriptEnvironment
from compas_cem.ghpython.runner import placed_component, run_component

if TYPE_CHECKING:
    from Grasshopper.Kernel import IGH_PreviewArgs
    from Rhino.Geometry import BoundingBox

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
    return run_component(placed_component(ghenv), key, outputs, inputs)


def draw(ghenv: ScriptEnvironment, args: IGH_PreviewArgs) -> None:
    """Draw a component's preview in a viewport."""
    placed_component(ghenv).canvas.draw(args)


def clipping_box(ghenv: ScriptEnvironment) -> BoundingBox:
    """The box around a component's preview."""
    return placed_component(ghenv).canvas.box()
