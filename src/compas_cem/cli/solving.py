"""The commands ``demo``, ``solve`` and ``check``, and what other commands share with them."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Callable, TypedDict

from compas_cem import files
from compas_cem.cli.exit_codes import NOT_MET, SUCCESS
from compas_cem.cli.progress import progress_bar
from compas_cem.data import Stored, disk
from compas_cem.demos import DEMOS
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium import static_equilibrium
from compas_cem.files.flags import keywords_of
from compas_cem.files.verdict import is_off_drawing
from compas_cem.hosts.summary import summary
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize
from compas_cem.rpc import Client


class SolverSettings(TypedDict):
    """The keywords of ``optimize`` that have flags."""

    algorithm: str | None
    grad: str
    iters: int
    eps: float | None
    keep_states: bool


def solve(options: Namespace) -> int:
    """Solve the input, say what came of it, and write the outputs."""
    check_outputs(options)
    solved, topology = solve_file(options)
    exit_code = report(solved, topology)
    keywords = {
        "pictures": {"topology": topology, "force_diagram": options.force_diagram, "hide": options.hide},
        "pages": {"topology": topology},
    }
    write_outputs(solved, options, keywords)
    return exit_code


def check(options: Namespace) -> int:
    """Solve the input, and only say what came of it."""
    return report(*solve_file(options))


def demo(options: Namespace) -> int:
    """Solve an example structure in the service, and write its files."""
    from compas_cem.plotters import plot  # Matplotlib would slow the start of every command.

    make_problem = DEMOS[options.name]
    problem = make_problem()
    print(str(make_problem.__doc__).splitlines()[0])
    _print_summary(problem)
    print("Starting the service. The very first start compiles the solver, which takes some seconds.", flush=True)
    with Client() as client:
        form = client.static_equilibrium(problem.topology)
        print(f"Form-found over COMPAS RPC, on port {client.status()['port']}.")
        result = _optimize_with_bar(client.optimize, problem, options)
    exit_code = report(result)

    paths = [Path(options.to, options.name + ending) for ending in ("_problem.json", ".json", ".png", ".html")]
    problem_path, result_path, picture_path, report_path = paths
    files.save(problem, problem_path)
    files.save(result, result_path)
    files.save(result, report_path)
    with disk.replacing(picture_path) as temporary:
        plot(problem, form, result, titles=[None, "Before optimizing", None], hide=options.hide).savefig(temporary)
    for path in paths:
        print(f"Wrote {path}")
    return exit_code


def solver_settings(options: Namespace) -> SolverSettings:
    """The solver's flags, as keywords."""
    return SolverSettings(
        algorithm=options.algorithm,
        grad=options.grad,
        iters=options.iters,
        eps=options.eps,
        keep_states=options.keep_states,
    )


def load_input(options: Namespace, bars: bool = True) -> Stored:
    """The input, read as the flags say."""
    return files.load(options.input, bars, **keywords_of(options))


def summarized_model(item: Stored, options: Namespace) -> Problem | TopologyDiagram:
    """The input's problem or topology, with its trails built. Prints its summary."""
    with disk.naming(options.input):
        if not isinstance(item, (Problem, TopologyDiagram)):
            raise CEMError(f"It holds a {type(item).__name__}, which cannot be solved. Give a topology or a problem.")
        topology = item.topology if isinstance(item, Problem) else item
        if not topology.has_bars() and not topology.has_trails():
            topology.build_trails(auxiliary_trails=True)
    _print_summary(item)
    return item


def check_outputs(options: Namespace) -> None:
    """Refuse outputs that could not or must not be written, before any work is spent on them."""
    for path in options.output:
        files.check_output(path)
        if os.path.exists(path) and os.path.exists(options.input) and os.path.samefile(path, options.input):
            raise CEMError(f"{path} is the input too, and would be lost. Choose another name for the output.")


def write_outputs(item: Stored, options: Namespace, keywords: Mapping[str, Mapping[str, object]]) -> None:
    """Save an item to each output. ``keywords`` has those for ``save``, by the writer's name in ``files.WRITERS``."""
    for path in options.output:
        writer = files.WRITERS[Path(path).suffix.lower()]
        files.save(item, path, **keywords.get(writer, {}))
        print(f"Wrote {path}")


def solve_file(options: Namespace) -> tuple[FormDiagram | Result, TopologyDiagram | None]:
    """The input's form or result; and for a form that was found here, its topology."""
    item = load_input(options)
    if isinstance(item, (FormDiagram, Result)):
        print(f"{options.input} holds a {type(item).__name__}, which is taken as it was stored.")
        return item, None
    model = summarized_model(item, options)
    with disk.naming(options.input):
        if isinstance(model, Problem):
            return _optimize_with_bar(optimize, model, options), None
        return static_equilibrium(model), model


def _optimize_with_bar(run: Callable[..., Result], problem: Problem, options: Namespace) -> Result:
    with progress_bar(options.iters) as callback:
        return run(problem, callback=callback, **solver_settings(options))


def _print_summary(item: TopologyDiagram | Problem | FormDiagram | Result) -> None:
    print("\n".join(summary(item)))


def report(item: FormDiagram | Result, topology: TopologyDiagram | None = None) -> int:
    """Print what came of a solve, without what was said of its topology already, and return its exit code."""
    said = summary(topology) if topology else []
    print("\n".join(line for line in summary(item) if line not in said))
    if is_off_drawing(item):
        print("This form is not the structure that was drawn. See the warnings above.")
        return NOT_MET
    return NOT_MET if isinstance(item, Result) and not item.converged else SUCCESS
