"""What a component needs from Grasshopper. ``native.canvas`` provides it, and the tests have a stand-in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from compas_cem.colors import RGB
from compas_cem.drawing import Drawing
from compas_cem.ghpython.reminder import Reminder
from compas_cem.marks.baking import Baked
from compas_cem.surfaces import Surface

if TYPE_CHECKING:
    from Grasshopper.Kernel import GH_Component, IGH_PreviewArgs
    from Rhino.Geometry import BoundingBox


class ScriptEnvironment(Protocol):
    """The ``ghenv`` that Grasshopper gives to each script."""

    Component: GH_Component


class Canvas(Protocol):
    """Grasshopper's side of one placed component."""

    reminder: Reminder  # keeps the promise of ``solve_again``

    def __init__(self, ghenv: ScriptEnvironment) -> None: ...

    # The component and its documents

    @staticmethod
    def identity(ghenv: ScriptEnvironment) -> str:
        """A name for a script's component that is unique among all open definitions."""
        ...

    def is_placed(self) -> bool:
        """Whether the component is still in an open definition."""
        ...

    def iteration(self) -> int:
        """How often it has run already in this solution: Grasshopper runs it once for each item or branch."""
        ...

    def is_wired(self, position: int) -> bool:
        """Whether an input, counted from 0, has a wire."""
        ...

    def tolerance(self) -> float:
        """The Rhino document's tolerance, in its unit of length."""
        ...

    def folder(self) -> str:
        """The folder of the definition's file; empty if it has not been saved."""
        ...

    def say(self, level: str, text: str) -> None:
        """Add a message, at the level of a note."""

    def caption(self, text: str) -> None:
        """Set the text under the component."""

    def solve_again(self, milliseconds: int) -> None:
        """Have the component run again after a delay, or as soon after that as Grasshopper allows."""

    def bake(self, items: Sequence[Baked], group: str) -> None:
        """Put objects into the Rhino document, in place of those that were baked as that group before."""

    # Outputs

    def point(self, point: Sequence[float], /) -> object:
        """Rhino's point."""

    def vector(self, vector: Sequence[float], /) -> object:
        """Rhino's vector."""

    def line(self, ends: Sequence[Sequence[float]], /) -> object:
        """Rhino's line between two points."""

    def polyline(self, points: Sequence[Sequence[float]], /) -> object:
        """Rhino's curve through some corners."""

    def mesh(self, surface: Surface, /) -> object:
        """Rhino's mesh."""

    def color(self, rgb: RGB, /) -> object:
        """A .NET colour."""

    def tree(self, branches: list[list[object]], /) -> object:
        """A data tree."""

    # The preview

    def clear(self) -> None:
        """Empty the preview."""

    def show(self, drawing: Drawing, thickest: int) -> None:
        """Add a drawing to the preview, with its largest force ``thickest`` pixels wide."""

    def draw(self, args: IGH_PreviewArgs) -> None:
        """Draw the preview in a viewport."""

    def box(self) -> BoundingBox:
        """The box around the preview."""
        ...
