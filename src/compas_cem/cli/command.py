"""Runs one command, and turns its errors into messages and an exit code."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence

from compas_cem.cli.arguments import parser
from compas_cem.cli.exit_codes import BAD_INPUT, INTERRUPTED
from compas_cem.notes import CEMError, CEMWarning

MOST_ERRORS = 20


def main(arguments: Sequence[str] | None = None) -> int:
    """Run ``compas-cem``.

    Args:
        arguments: What follows the program's name; by default this process's own.

    Returns:
        The exit code: 0 solved, 1 bad input, 3 not as asked for or as drawn. Wrong usage exits at once, with 2.
    """
    _escape_what_cannot_be_shown()
    options = parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CEMWarning)  # The commands print the notes themselves.
            return options.run(options)
    except CEMError as error:
        for note in error.notes[:MOST_ERRORS]:
            print(f"Error: {note.text}", file=sys.stderr)
        if len(error.notes) > MOST_ERRORS:
            print(f"And {len(error.notes) - MOST_ERRORS} more errors.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


def _escape_what_cannot_be_shown() -> None:
    """A console that cannot show a file's name must not end the solve."""
    for stream in (sys.stdout, sys.stderr):
        reconfigure = getattr(stream, "reconfigure", None)
        if reconfigure is not None:
            reconfigure(errors="backslashreplace")
