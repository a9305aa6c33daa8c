"""The Grasshopper plugin.

A placed component is a frozen script that calls the three functions here, so they never change. Nor does the meaning of
a component's key, or of the names of its inputs and outputs. New inputs are optional, and new outputs may be added.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from compas_cem.ghpython import runner

__all__ = ["clipping_box", "draw", "run"]


def run(ghenv: Any, key: str, outputs: Sequence[str], /, **inputs: Any) -> Any:
    """Solve a component, and return the named outputs. The inputs come in the order that they have on the canvas."""
    return runner.run(runner.placed(ghenv), key, outputs, inputs)


def draw(ghenv: Any, args: Any) -> None:
    runner.placed(ghenv).canvas.draw(args)


def clipping_box(ghenv: Any) -> Any:
    return runner.placed(ghenv).canvas.box()
