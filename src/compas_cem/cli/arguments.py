"""The commands and their flags."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any

from compas_cem import PROXY_PORT, __version__
from compas_cem.cli import exploring, installing, solving
from compas_cem.demos import DEMOS
from compas_cem.exploration import MEASURES
from compas_cem.files import READERS, WRITERS
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS


def _at_least_zero(convert: Any) -> Any:
    def number(text: str) -> Any:
        if not 0 <= convert(text) < math.inf:
            raise ValueError(text)
        return convert(text)

    return number


def _serve(options: argparse.Namespace) -> int:
    from compas_cem.rpc.service import serve

    try:
        serve(options.port)
    except KeyboardInterrupt:
        print("The service has stopped.")
    return 0


def _add_solver_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--algorithm", type=str.upper, choices=ALGORITHMS, help="default: GN, bounded Gauss-Newton")
    add("--grad", type=str.upper, choices=["AD", "FD"], default="AD", help="exact derivatives, or finite differences")
    add("--iters", type=_at_least_zero(int), default=ITERATIONS, help="the most iterations (default: %(default)s)")
    add("--eps", type=_at_least_zero(float), default=1e-6, help="the objective that counts as met (default: 1e-6)")
    add("--keep-states", action="store_true", help="forbid changes between tension and compression")


def parser() -> argparse.ArgumentParser:
    root = argparse.ArgumentParser(
        prog="compas-cem",
        description="Constrained form-finding of tension-compression structures.",
        epilog="Exit codes: 0 solved, 1 bad input, 2 usage, 3 constraints not met (the best result is still written).",
    )
    root.add_argument("--version", action="version", version=f"compas_cem {__version__}")
    commands = root.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(name: str, run: Any, text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=text)
        added.set_defaults(run=run)
        return added

    demo = command("demo", solving.demo, "solve one of the paper's structures in the service")
    demo.add_argument("name", nargs="?", choices=list(DEMOS), default="bridge")
    demo.add_argument("--to", default="cem_demo", metavar="DIR", help="the folder for the files (default: cem_demo)")
    _add_solver_flags(demo)

    solve = command("solve", solving.solve, "optimize a problem, or form-find a topology or a drawing")
    solve.add_argument("--force-diagram", action="store_true", help="draw the force diagram in pictures too")
    check = command("check", solving.check, "say what is wrong with a model, and whether it solves; write nothing")
    explore = command("explore", exploring.explore, "solve seeded variants of a model, and rank them")
    add = explore.add_argument
    add("--count", type=int, default=50, help="how many variants (default: 50)")
    add("--seed", type=int, default=0, help="default: 0")
    add("--states", choices=["trails", "deviations", "all"], help="vary tension and compression, and not the starts")
    add("--measure", choices=list(MEASURES), default="load_path", help="least first (default: load_path)")
    add("--dask", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")
    for added, formats in ((solve, ", ".join(WRITERS)), (check, ""), (explore, ".html, .csv, .json or a picture")):
        added.add_argument("input", help=", ".join(READERS))
        if formats:
            added.add_argument("-o", "--output", action="append", default=[], help=f"{formats}; may be repeated")
        added.add_argument("--nearest", action="store_true", help="start from the equilibrium nearest to the drawing")
        _add_solver_flags(added)

    serve = command("serve", _serve, "run the service on this machine's loopback interface")
    serve.add_argument("--port", type=_at_least_zero(int), default=PROXY_PORT, help="default: %(default)s")

    for name, run, text in (
        ("install", installing.install, "install the plugin into a host"),
        ("uninstall", installing.uninstall, "remove just what was installed"),
        ("doctor", installing.doctor, "check each link from a host to a finished solve"),
    ):
        added = command(name, run, text)
        added.add_argument("host", choices=installing.HOSTS, nargs="?" if name == "doctor" else None)
        added.add_argument("--to", type=Path, metavar="DIR", help="a folder, in place of the host's own")
    return root
