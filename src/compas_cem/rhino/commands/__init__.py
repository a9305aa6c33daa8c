"""The Rhino commands. They talk to Rhino through a ``Session``, and are otherwise plain Python."""

from __future__ import annotations

from compas_cem.notes import CEMError
from compas_cem.rhino.commands import checks, files, marking, solving
from compas_cem.rhino.commands.session import COMMANDS, Cancelled, Session

__all__ = ["COMMANDS", "checks", "files", "marking", "run", "solving"]

MOST_ERRORS = 10


def run(name: str, session: Session) -> bool:
    """Run a command as one undo step. Returns whether it succeeded."""
    try:
        if name not in COMMANDS:
            raise CEMError(f"{name} is from a newer compas_cem. Update it, and run 'compas-cem install rhino'.")
        with session.undo_step(name):
            COMMANDS[name](session)
    except Cancelled:
        return False
    except CEMError as error:
        for note in error.notes[:MOST_ERRORS]:
            session.say(f"Error: {note.text}")
        if len(error.notes) > MOST_ERRORS:
            session.say(f"And {len(error.notes) - MOST_ERRORS} more errors.")
        return False
    return True
