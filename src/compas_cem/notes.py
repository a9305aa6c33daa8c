"""What we tell the user about a model, together with the geometry that it concerns."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

ERROR, WARNING, REMARK = "error", "warning", "remark"


class Note(NamedTuple):
    """A sentence for the user, and the points and lines that a host should highlight with it."""

    text: str
    level: str = ERROR
    points: Sequence[Sequence[float]] = ()
    lines: Sequence[Sequence[Sequence[float]]] = ()

    def __str__(self) -> str:
        return self.text


class CEMError(ValueError):
    """Input that cannot be solved. ``notes`` has every fault that was found, each with its remedy."""

    def __init__(self, *notes: Note | str) -> None:
        self.notes = [note if isinstance(note, Note) else Note(note) for note in notes]
        super().__init__(*self.notes)

    def __str__(self) -> str:
        return "\n".join(note.text for note in self.notes)


class EquilibriumError(CEMError):
    """A valid topology for which no equilibrium was found."""


class CEMWarning(UserWarning):
    """Something that the user should know before relying on a result."""


class Faults:
    """Gathers errors, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.notes: list[Note] = []

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except CEMError as error:
            self.notes += error.notes

    def raise_any(self) -> None:
        if self.notes:
            raise CEMError(*self.notes)


def warn(notes: Iterable[Note]) -> None:
    """Pass warnings on to Python's own channel, on behalf of the calling function's caller."""
    for note in notes:
        if note.level == WARNING:
            warnings.warn(note.text, CEMWarning, stacklevel=3)


def coordinates(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(value, 9) + 0.0:.6g}" for value in point) + ")"


def some(items: Sequence[Any], describe: Any = str, most: int = 3) -> str:
    """The first few items in words, and how many more there are."""
    text = "; ".join(describe(item) for item in items[:most])
    return text + (f"; and {len(items) - most} more" if len(items) > most else "")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")
