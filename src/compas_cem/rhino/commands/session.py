"""What a command needs from Rhino, and command-line options that remember their values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Callable, Protocol

from compas_cem.geometry import XYZ
from compas_cem.marks.baking import Baked
from compas_cem.rhino.document import Shape

CURVES, POINTS, BOTH = "curves", "points", "curves and points"
COMMANDS: dict[str, Callable[[Session], None]] = {}
_remembered: dict[str, Options] = {}


class Cancelled(Exception):
    """The user pressed Esc at a prompt."""


class Options(dict):
    """Numbers and switches by name. One that is declared as a tuple is a choice, and starts at its first item."""

    def __init__(self, **declared: Any) -> None:
        self.choices = {name: value for name, value in declared.items() if isinstance(value, tuple)}
        super().__init__({name: value[0] if name in self.choices else value for name, value in declared.items()})


def remembered(owner: str, **declared: Any) -> Options:
    """Options with the values that they had last, for as long as Rhino runs."""
    return _remembered.setdefault(owner, Options(**declared))


def command(name: str) -> Callable[[Any], Any]:
    return lambda function: COMMANDS.setdefault(name, function)


class Session(Protocol):
    """Prompts raise ``Cancelled``, and change the options that they are given."""

    def say(self, text: str) -> None: ...
    def ask(self, prompt: str, options: Options) -> None: ...
    def pick(self, prompt: str, kind: str, options: Options) -> list[Shape]: ...
    def pick_point(self, prompt: str, base: XYZ | None = None) -> XYZ | None: ...
    def pick_curve(self, prompt: str) -> Any: ...
    def ask_path(self, prompt: str, suffixes: Sequence[str], saving: bool) -> str: ...
    def keep_waiting(self, progress: str) -> bool: ...
    def undo_step(self, name: str) -> AbstractContextManager[None]: ...

    def identity(self) -> Any: ...
    def tolerance(self) -> float: ...
    def unit_system(self) -> str: ...
    def shapes(self) -> list[Shape]: ...
    def select(self, ids: Sequence[Any]) -> None: ...
    def set_user_text(self, shape: Shape, changes: dict[str, str | None]) -> None: ...
    def document_text(self) -> list[tuple[str, str]]: ...
    def set_document_text(self, key: str, value: str) -> None: ...
    def bake(self, objects: Sequence[Baked], parent: str, /) -> None: ...
    def erase(self, group: str) -> None: ...
