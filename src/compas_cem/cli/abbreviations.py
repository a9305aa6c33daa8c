"""argparse takes any unique start of a flag for that flag, so a new flag could break a released command line."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

# Those of release 1.0.0 that start as a later flag does
_RELEASED = ("--algorithm", "--iters", "--nearest", "--dask", "--seed", "--states", "--measure")


class CommandParser(ArgumentParser):
    """The parser of one command, in which a released flag keeps its abbreviations."""

    def parse_known_args(self, args: Sequence[str] | None = None, namespace: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        """As argparse's, with those abbreviations written out."""
        words = list(args or ())
        usage = self.format_usage()
        released = [flag for flag in _RELEASED if f"[{flag}" in usage] + ["--help"]  # The usage has it as -h.
        for index, word in enumerate(words[: words.index("--") if "--" in words else None]):
            start, equals, value = word.partition("=")
            flags = [flag for flag in released if flag.startswith(start) and len(start) > 2]
            # explore has both --state and --states, whose values differ.
            is_state = start == "--state" and (value or "".join(words[index + 1 :][:1])) in ("tension", "compression")
            if len(flags) == 1 and not is_state:
                words[index] = flags[0] + equals + value
        return super().parse_known_args(words, namespace)
