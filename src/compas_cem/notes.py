"""What we tell the user about a model, together with the geometry that it concerns."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Callable, NamedTuple, TypeVar

from compas_cem.codes import Code

ERROR, WARNING, REMARK = "error", "warning", "remark"

_LARGEST_IN_FULL = 1e12

Item = TypeVar("Item")


class _NoteFields(NamedTuple):
    text: str
    level: str = ERROR
    points: Sequence[Sequence[float]] = ()
    lines: Sequence[Sequence[Sequence[float]]] = ()


class Note(_NoteFields):
    """A sentence for the user, and the points and lines that a host should highlight with it.

    Args:
        text: What is the matter and what to do about it. The wording may change between releases.
        level: ``"error"``, ``"warning"`` or ``"remark"``.
        points: The places that it concerns, each as x, y and z in the model's unit of length.
        lines: The edges that it concerns, each as its two end points.
        code: Its kind, which never changes: filter notes by this. An error with none is ``"bad-input"``.
    """

    # Beside the tuple and not in it: programs unpack a note's four fields, and files store them as a row.
    code: Code = Code.UNKNOWN

    def __new__(
        cls,
        text: str,
        level: str = ERROR,
        points: Sequence[Sequence[float]] = (),
        lines: Sequence[Sequence[Sequence[float]]] = (),
        code: str | None = None,
    ) -> Note:
        note = super().__new__(cls, text, level, points, lines)
        note.code = Code(code or (Code.BAD_INPUT if level == ERROR else Code.UNKNOWN))
        return note

    def reworded(self, text: str) -> Note:
        """Give the same note other words.

        Args:
            text: The new sentence.

        Returns:
            A note with that text, and with this one's level, geometry and code.
        """
        return Note(text, self.level, self.points, self.lines, self.code)

    def __str__(self) -> str:
        return self.text


class CEMError(ValueError):
    """Input that cannot be solved. ``notes`` has every fault that was found, each with its remedy.

    Args:
        *notes: The faults, as notes or as plain sentences.
        code: The code of those that are plain sentences; by default that of the error's class.
    """

    default_code = Code.BAD_INPUT

    def __init__(self, *notes: Note | str, code: Code | None = None) -> None:
        self.notes = [note if isinstance(note, Note) else Note(note, code=code or self.default_code) for note in notes]
        super().__init__(*self.notes)

    def __str__(self) -> str:
        return "\n".join(note.text for note in self.notes)


class EquilibriumError(CEMError):
    """A valid topology for which no equilibrium was found."""

    default_code = Code.NO_EQUILIBRIUM


class CEMWarning(UserWarning):
    """Something that the user should know before relying on a result."""


class Faults:
    """Gathers errors, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.notes: list[Note] = []

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep the notes of a ``CEMError`` in the block, and go on after it."""
        try:
            yield
        except CEMError as error:
            self.notes += error.notes

    def raise_any(self) -> None:
        """Raise one ``CEMError`` with all that was gathered, if anything was."""
        if self.notes:
            raise CEMError(*self.notes)


_collected: ContextVar[list[Note] | None] = ContextVar("collected", default=None)


def warn(notes: Iterable[Note]) -> None:
    """Pass warnings on to Python's own channel, on behalf of the calling function's caller; or to ``collecting``."""
    collected = _collected.get()
    for note in notes:
        if note.level == WARNING and collected is None:
            warnings.warn(note.text, CEMWarning, stacklevel=3)
        elif note.level == WARNING and collected is not None and note not in collected:
            collected.append(note)


@contextmanager
def collecting(into: list[Note] | None = None) -> Iterator[list[Note]]:
    """Gather the warnings of a block, each once, for a result or a host to show. Other threads are not affected."""
    notes = [] if into is None else into
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def coordinates(point: Iterable[float]) -> str:
    """A point as it stands in a message, such as ``(1, 0, 2.5)``."""
    values = [round(value, 9) for value in point]
    noise = 1e-6 * min(1.0, max(map(abs, values), default=0.0))  # what a solver leaves of a zero
    return "(" + ", ".join(number_text(0.0 if abs(value) < noise else value, 6) for value in values) + ")"


def number_text(value: float, digits: int, decimals: int = 3) -> str:
    """A number with so many digits, or with more if it needs them for its decimals, as a survey coordinate does."""
    whole_digits = len(str(int(abs(value)))) if abs(value) < _LARGEST_IN_FULL else 0
    return f"{value + 0.0:.{max(digits, whole_digits + decimals)}g}"  # Adding zero turns -0 into 0.


def some(items: Sequence[Item], describe: Callable[[Item], str] = str, most: int = 3) -> str:
    """The first few items in words, and how many more there are."""
    text = "; ".join(describe(item) for item in items[:most])
    return f"{text}; and {len(items) - most} more" if len(items) > most else text


def count(number: int, noun: str) -> str:
    """A number with its noun, such as ``1 node`` or ``2 nodes``."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
