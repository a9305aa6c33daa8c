"""The commands and their flags."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import Callable

from compas_cem.cli.abbreviations import CommandParser
from compas_cem.cli.checking import analyze, size, stability
from compas_cem.cli.exploring import explore
from compas_cem.cli.installing import INSTALLERS, doctor, install, uninstall
from compas_cem.cli.serving import serve
from compas_cem.cli.solving import check, demo, solve
from compas_cem.demos import DEMOS
from compas_cem.drawing import SURROUNDINGS, layers_named
from compas_cem.engineering import MATERIALS
from compas_cem.exploration import MEASURES
from compas_cem.files import READERS, WRITERS
from compas_cem.files.flags import add_reading_flags
from compas_cem.notes import CEMError
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS
from compas_cem.release import PROXY_PORT, __version__


def parser() -> ArgumentParser:
    """The parser of all commands. The options that it returns have ``run``, the chosen command's function."""
    root = ArgumentParser(
        prog="compas-cem",
        description="Constrained form-finding of tension-compression structures.",
        epilog="Exit codes: 0 solved, 1 bad input, 2 usage, 3 constraints not met, not the structure that was drawn, "
        "or a check failed (the result is still written).",
    )
    root.add_argument("--version", action="version", version=f"compas_cem {__version__}")
    commands = root.add_subparsers(title="commands", required=True, metavar="COMMAND", parser_class=CommandParser)

    def add_command(name: str, run: Callable[[Namespace], int], text: str) -> ArgumentParser:
        command = commands.add_parser(name, help=text, description=text)
        command.set_defaults(run=run)
        return command

    command = add_command("demo", demo, "solve an example structure in the service")
    command.add_argument("name", nargs="?", choices=list(DEMOS), default="bridge")
    command.add_argument("--to", default="cem_demo", metavar="DIR", help="the folder for the files (default: cem_demo)")
    _add_hide_flag(command)
    _add_solver_flags(command)

    command = add_command("solve", solve, "optimize a problem, or form-find a topology or a drawing")
    command.add_argument("--force-diagram", action="store_true", help="draw the force diagram in pictures too")
    _add_hide_flag(command)
    _add_model_flags(command, output_formats=", ".join(WRITERS))

    command = add_command("check", check, "say what is wrong with a model, and whether it solves; write nothing")
    _add_model_flags(command, output_formats=None)

    command = add_command("explore", explore, "solve seeded variants of a model, and rank them")
    _add_study_flags(command)
    _add_hide_flag(command)
    _add_model_flags(command, output_formats=".html, .csv, .json or a picture")

    command = add_command("size", size, "size a form's members, and say whether it is stable with them")
    command.add_argument("--envelope", metavar="JSON", help="the forces to size for, as 'analyze' has written them")
    _add_sizing_flags(command)
    _add_model_flags(command, output_formats=".csv, .html or .json")

    command = add_command("stability", stability, "say whether a form is stable as a whole, and how it buckles")
    command.add_argument("--modes", type=int, default=3, help="how many buckling modes (default: 3)")
    _add_stiffness_flags(command)

    command = add_command("analyze", analyze, "find what other loads do to a form, with its real stiffness")
    _add_load_flags(command)
    _add_stiffness_flags(command, "; or a CSV file of load cases, with the columns case, node (or x, y, z), fx, fy, fz")

    command = add_command("serve", serve, "run the service on this machine's loopback interface")
    command.add_argument("--port", type=_at_least_zero(int), default=PROXY_PORT, help="default: %(default)s")

    _add_host_flags(add_command("install", install, "install the plugin into a host"))
    _add_host_flags(add_command("uninstall", uninstall, "remove just what was installed"))
    _add_host_flags(add_command("doctor", doctor, "check each link from a host to a finished solve"), needs_host=False)
    return root


def _at_least_zero(convert: Callable[[str], float]) -> Callable[[str], float]:
    # argparse shows this function's name, as in "invalid number value".
    def number(text: str) -> float:
        value = convert(text)
        if not 0 <= value < math.inf:
            raise ValueError(text)
        return value

    return number


def _add_hide_flag(command: ArgumentParser) -> None:
    def layers(text: str) -> set[str]:
        try:
            return layers_named(text, SURROUNDINGS)
        except CEMError as error:
            raise ArgumentTypeError(str(error)) from None

    text = "what pictures leave out, such as loads,reactions,supports,faces,ground,scale,axes"
    command.add_argument("--hide", type=layers, action="extend", default=[], metavar="LAYERS", help=text)


def _add_solver_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--algorithm", type=str.upper, choices=ALGORITHMS, help="default: GN, bounded Gauss-Newton")
    add("--grad", type=str.upper, choices=["AD", "FD"], default="AD", help="exact derivatives, or finite differences")
    add("--iters", type=_at_least_zero(int), default=ITERATIONS, help="the most iterations (default: %(default)s)")
    add(
        "--eps",
        type=_at_least_zero(float),
        help="the objective that counts as met (default: judge each constraint by itself)",
    )
    add("--keep-states", action="store_true", help="forbid changes between tension and compression")


def _add_model_flags(command: ArgumentParser, output_formats: str | None, loads_also: str = "") -> None:
    """For a command that reads a model from a file, and solves it."""
    add = command.add_argument
    add("input", help=", ".join(READERS))
    if output_formats:
        add("-o", "--output", action="append", default=[], help=f"{output_formats}; may be repeated")
    _add_solver_flags(command)
    add_reading_flags(command, loads_also)


def _add_study_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--count", type=int, default=50, help="how many variants (default: 50)")
    add("--seed", type=int, default=0, help="default: 0")
    add(
        "--states",
        choices=["trails", "deviations", "bars", "all"],
        help="vary tension and compression, and not the starts",
    )
    add("--measure", choices=list(MEASURES), default="load_path", help="least first (default: load_path)")
    add("--dask", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")


def _add_sizing_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--material", default="S355", help=f"{', '.join(MATERIALS)} (default: S355)")
    add("--safety", type=float, default=1.5, help="the factor on the forces, for sizing (default: 1.5)")
    add("--wall-ratio", type=float, help="a tube's diameter over its wall (default: solid bars)")
    add("--least-diameter", type=float, default=0.0, metavar="MM", help="default: 0")
    add("--in-plane", action="store_true", help="a flat form is braced sideways")


def _add_stiffness_flags(command: ArgumentParser, loads_also: str = "") -> None:
    add = command.add_mutually_exclusive_group().add_argument
    add("--area", type=float, metavar="MM2", help="of every bar (default: each is sized for the form's own loads)")
    add("--sizing", metavar="JSON", help="the members, as 'size' has written them")
    command.add_argument("--no-cables", action="store_true", help="let the bars that are marked as tension push too")
    _add_sizing_flags(command)
    _add_hide_flag(command)
    _add_model_flags(command, ", ".join(WRITERS), loads_also)


def _add_load_flags(command: ArgumentParser) -> None:
    add = partial(command.add_argument, action="append", default=[])
    add("--load", nargs=5, metavar=("CASE", "NODE", "FX", "FY", "FZ"), help="NODE is a key, or all; may be repeated")
    add(
        "--combination",
        metavar="TEXT",
        help="such as '1.35 own + 1.5 snow'; several give an envelope (default: own + each case)",
    )


def _add_host_flags(command: ArgumentParser, needs_host: bool = True) -> None:
    command.add_argument("host", choices=list(INSTALLERS), nargs=None if needs_host else "?")
    command.add_argument("--to", type=Path, metavar="DIR", help="a folder, in place of the host's own")
