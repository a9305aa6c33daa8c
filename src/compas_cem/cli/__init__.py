"""The ``compas-cem`` command."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence

from compas_cem.cli.arguments import parser
from compas_cem.notes import CEMError, CEMWarning

BAD_INPUT, INTERRUPTED = 1, 130
MOST_ERRORS = 20


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 solved, 1 bad input, 2 usage, 3 constraints not met."""
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show a file's name must not end the solve.
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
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
