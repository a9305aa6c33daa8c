"""Errors and outcomes as few lines, for a narrow sidebar. It needs no Blender."""

from __future__ import annotations

import re
from collections.abc import Iterable

from compas_cem.codes import Code
from compas_cem.hosts.background import Solved
from compas_cem.hosts.summary import summary
from compas_cem.notes import Note
from compas_cem.optimization import Result

_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")


def _cause(note: Note) -> str:
    """Unrelated errors share the general codes. Those have one cause only if they differ in numbers alone."""
    return _NUMBER.sub("", note.text) if note.code in (Code.BAD_INPUT, Code.UNKNOWN) else note.code


def outcome_lines(solved: Solved, has_rules: bool) -> list[str]:
    """What a solve gave. The constraints behind a rise are not the user's own, and go unmentioned while they hold."""
    if isinstance(solved, Result) and not has_rules and solved.converged and not solved.warnings:
        return summary(solved.form)
    return summary(solved)


def grouped(notes: Iterable[Note]) -> list[str]:
    """A line for each cause: the text of its first note, and how many more there are."""
    groups: dict[str, list[Note]] = {}
    for note in notes:
        groups.setdefault(_cause(note), []).append(note)
    return [f"{first} (And {len(rest)} more like it.)" if rest else first.text for first, *rest in groups.values()]
