"""What happened in a solve, in plain words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from compas_cem.diagrams import TopologyDiagram
from compas_cem.keys import is_key
from compas_cem.notes import REMARK, WARNING, Note, count
from compas_cem.optimization.picks import members
from compas_cem.optimization.result import CANCELLED, COMPROMISE, MET, ConstraintOutcome


def note_about(topology: TopologyDiagram, text: str, keys: Iterable[Any]) -> Note:
    """A warning with the geometry of some node and edge keys."""
    keys = list(dict.fromkeys(member for key in keys for member in members(key)))
    nodes, edges = [key for key in keys if is_key(key)], [key for key in keys if not is_key(key)]
    return topology.note(text, nodes, edges, WARNING)


def unmet(errors: list[ConstraintOutcome]) -> list[ConstraintOutcome]:
    """The worst first."""
    return sorted(
        (outcome for outcome in errors if not outcome.met), key=lambda outcome: (-outcome.share, -outcome.error)
    )


def judge(
    topology: TopologyDiagram,
    status: str,
    objective: float,
    iterations: int,
    errors: list[ConstraintOutcome],
    is_degenerate: bool,
) -> Note:
    if status == MET and is_degenerate:
        text = "but by a form in which bars or forces have collapsed to almost nothing. See the warnings."
        return Note(f"The constraints are met (objective {objective:.3g}), {text}", WARNING)
    if status == MET:
        minimized = ", and the aims are at a minimum" if any(outcome.is_aim for outcome in errors) else ""
        return Note(f"The constraints are met{minimized} (objective {objective:.3g}).", REMARK)
    if status == COMPROMISE:
        what = "This is a compromise: no change of the parameters was found that does better."
    elif status == CANCELLED:
        what = f"The solve was cancelled after {count(iterations, 'iteration')}; this is the best form so far."
    else:
        what = f"The solve ran out of iterations after {iterations}; this is the best form so far. Allow more."
    missed = unmet(errors)
    state = "not met" if missed else "met, but the aims are not yet at a minimum"
    text = f"The constraints are {state} (objective {objective:.3g}). {what}"
    if broken := [outcome for outcome in missed if outcome.hard]:
        text += f" A hard constraint {'cannot' if status == COMPROMISE else 'does not yet'} hold: {broken[0]}."
    elif missed:
        text += f" The worst of {len(missed)}: {missed[0]}."
    return note_about(topology, text, [outcome.key for outcome in missed])
