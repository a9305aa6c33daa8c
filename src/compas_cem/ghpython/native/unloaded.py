"""What is left of a component when the package cannot run. It imports nothing that needs COMPAS."""

from __future__ import annotations

from typing import Any

from Grasshopper.Kernel import GH_Component, GH_RuntimeMessageLevel
from Rhino.Geometry import BoundingBox


def show_error(component: GH_Component, text: str) -> None:
    """Turn a component red, with a message."""
    component.AddRuntimeMessage(GH_RuntimeMessageLevel.Error, text)


def empty_box() -> BoundingBox:
    """The box around no preview."""
    box: Any = BoundingBox.Empty  # The stubs don't tell static members from others.
    return box
