"""Declaring a command, and running one by its name."""

from __future__ import annotations

from typing import Callable

from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.release import failure_text
from compas_cem.rhino.commands.session import Cancelled, Session

MOST_ERRORS = 10

Command = Callable[[Session], None]
COMMANDS: dict[str, Command] = {}


def command(name: str) -> Callable[[Command], Command]:
    """Declare a function as the command that users call by that name."""

    def declare(function: Command) -> Command:
        COMMANDS[name] = function
        return function

    return declare


def run(name: str, session: Session) -> bool:
    """Run a command as one undo step, and print its errors. Returns whether it succeeded."""
    try:
        if name not in COMMANDS:
            text = f"{name} is from a newer compas_cem. Update it, and run 'compas-cem install rhino'."
            raise CEMError(text, code=Code.NEWER_FORMAT)
        with session.undo_step(name):
            COMMANDS[name](session)
    except Cancelled:
        return False
    except CEMError as error:
        for note in error.notes[:MOST_ERRORS]:
            session.say(f"Error: {note.text}")
        if rest := error.notes[MOST_ERRORS:]:
            session.say(f"And {len(rest)} more errors.")
        return False
    except Exception as error:
        session.say(f"Error: {failure_text(error)}")
        return False
    return True
