"""What a command needs from Rhino, and command-line options that remember their values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Protocol

from compas_cem.geometry import XYZ
from compas_cem.marks.baking import Baked
from compas_cem.rhino.document import Shape

if TYPE_CHECKING:
    from Rhino.Geometry import Curve
    from System import Guid

# What a prompt lets the user select
CURVES, POINTS, BOTH = "curves", "points", "curves and points"
MESHES, BARS, ANY = "meshes", "curves and meshes", "curves, points and meshes"

OptionValue = Any  # a number, a switch or a word, of the type that its option was declared with


class Cancelled(Exception):
    """The user pressed Esc at a prompt."""


class Options(dict[str, OptionValue]):
    """The values of a prompt's options, by their names on the command line.

    Args:
        **declared: Each option's first value. A tuple of words is a choice among them, and starts at the first.
    """

    def __init__(self, **declared: bool | float | str | tuple[str, ...]) -> None:
        super().__init__()
        self.choices: dict[str, tuple[str, ...]] = {}
        for name, value in declared.items():
            if isinstance(value, tuple):
                self.choices[name] = value
                self[name] = value[0]
            else:
                self[name] = value


_remembered: dict[str, Options] = {}


def remembered(owner: str, **declared: bool | float | str | tuple[str, ...]) -> Options:
    """Options with the values that their owner last had, for as long as Rhino runs."""
    return _remembered.setdefault(owner, Options(**declared))


def option_name(name: str) -> str:
    """One of our names as an option on the command line: ``load_path`` is ``LoadPath``."""
    return name.title().replace("_", "")


class Session(Protocol):
    """Rhino's command line and one document. Prompts change the options that they get, and raise ``Cancelled``."""

    # The command line

    def say(self, text: str) -> None:
        """Print a line."""

    def ask(self, prompt: str, options: Options) -> None:
        """Let the user set options."""

    def pick(self, prompt: str, kind: str, options: Options) -> list[Shape]:
        """Let the user select objects of some kind, such as ``CURVES``, and set options."""
        ...

    def pick_point(self, prompt: str, base: XYZ | None = None) -> XYZ | None:
        """Let the user pick a point, with a line drawn to it from ``base``. Enter gives None."""

    def pick_curve(self, prompt: str) -> Curve:
        """Let the user select one curve."""
        ...

    def ask_path(self, prompt: str, suffixes: Sequence[str], saving: bool) -> str:
        """Let the user name a file to write, or one to read."""
        ...

    def keep_waiting(self, progress: str) -> bool:
        """Show a solve's progress, and let Rhino redraw. Returns False if the user has pressed Esc."""
        ...

    # The document

    def undo_step(self, name: str) -> AbstractContextManager[None]:
        """A block whose changes are undone together."""
        ...

    def identity(self) -> int:
        """A number that tells this document from others."""
        ...

    def tolerance(self) -> float:
        """The distance below which two points are one, in the document's unit of length."""
        ...

    def unit_system(self) -> str:
        """Rhino's name for that unit, such as ``Meters``."""
        ...

    def shapes(self) -> list[Shape]:
        """The objects that have user text, in the order in which they were drawn."""
        ...

    def visible_curves(self) -> list[Shape]:
        """The curves and meshes that are shown, with or without user text, in the order in which they were drawn."""
        ...

    def select(self, ids: Sequence[Guid]) -> None:
        """Select these objects, and no others."""

    def set_user_text(self, shape: Shape, changes: Mapping[str, str | None]) -> None:
        """Change some of an object's user text. None removes a key."""

    def document_text(self) -> list[tuple[str, str]]:
        """The keys and values of the document's own user text."""
        ...

    def set_document_text(self, key: str, value: str) -> None:
        """Set one of those."""

    def bake(self, objects: Sequence[Baked], parent: str, /) -> None:
        """Add objects, on sublayers of the layer ``parent``."""

    def erase(self, group: str) -> None:
        """Delete the results that were baked as a group."""
