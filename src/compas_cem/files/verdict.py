"""What a report and the exit code both hold against a solved form."""

from __future__ import annotations

from compas_cem.codes import Code
from compas_cem.diagrams import Diagram
from compas_cem.notes import REMARK
from compas_cem.optimization import Result

_OFF_DRAWING = (
    Code.SUPPORT_MOVED,
    Code.DRAWING_UNBALANCED,
    Code.ROLLER_LOADED,
    Code.BAR_SLACK,
    Code.BAR_COLLAPSED,
    Code.FORM_FOLDED,
    Code.FLAT_ELEVATION,
    Code.NEAR_MISS,
    Code.LOOSE_END,
    Code.DETACHED_PIECE,
)
_UNLESS_REMARKS = (Code.NO_SUPPORTS, Code.NO_LOADS)  # Of a prestressed structure, these are only remarks.


def is_off_drawing(solved: Diagram | Result) -> bool:
    """Whether it is another structure than the one that was drawn, however well it is balanced."""
    notes = [*solved.notes, *solved.form.notes] if isinstance(solved, Result) else solved.notes
    return any(note.code in _OFF_DRAWING or (note.code in _UNLESS_REMARKS and note.level != REMARK) for note in notes)


def is_overstressed(checked: Diagram) -> bool:
    """Whether a check has found forces that the sections cannot take."""
    return any(note.code == Code.OVERSTRESSED for note in checked.notes)
