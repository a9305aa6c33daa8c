"""The commands ``demo``, ``solve`` and ``check``."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path
from typing import Any, Callable

from compas_cem import files
from compas_cem.cli.progress import progress_bar
from compas_cem.data import disk
from compas_cem.demos import DEMOS
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium import static_equilibrium
from compas_cem.hosts.summary import summary
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize
from compas_cem.proposal import nearest_equilibrium

SOLVED, NOT_MET = 0, 3


def solver_settings(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("algorithm", "grad", "iters", "eps", "keep_states")}


def _optimize(run: Callable[..., Result], problem: Problem, options: Namespace) -> Result:
    with progress_bar(options.iters) as callback:
        return run(problem, callback=callback, **solver_settings(options))


def _report(item: FormDiagram | Result) -> int:
    print("\n".join(summary(item)))
    return NOT_MET if isinstance(item, Result) and not item.converged else SOLVED


def model_in(options: Namespace, item: Any = None) -> Problem | TopologyDiagram:
    """The input's problem or topology, with its trails. It says what it has."""
    item = item or files.load(options.input)
    with disk.naming(options.input):
        if not isinstance(item, (Problem, TopologyDiagram)):
            raise CEMError(f"It holds a {type(item).__name__}, which cannot be solved. Give a topology or a problem.")
        topology = item.topology if isinstance(item, Problem) else item
        if not topology.has_trails():
            topology.build_trails(auxiliary_trails=True)
        if options.nearest:
            topology = nearest_equilibrium(topology)
            item = Problem(topology, item.constraints, item.parameters) if isinstance(item, Problem) else topology
    print("\n".join(summary(item)))
    return item


def _solve_file(options: Namespace) -> tuple[FormDiagram | Result, TopologyDiagram | None]:
    item: Any = files.load(options.input)
    if isinstance(item, (FormDiagram, Result)):
        print(f"{options.input} holds a {type(item).__name__}, which is taken as it was stored.")
        return item, None
    item = model_in(options, item)
    with disk.naming(options.input):
        if isinstance(item, Problem):
            return _optimize(optimize, item, options), None
        return static_equilibrium(item), item


def check_outputs(options: Namespace) -> None:
    for path in options.output:
        files.check_output(path)
        if os.path.exists(path) and os.path.exists(options.input) and os.path.samefile(path, options.input):
            raise CEMError(f"{path} is the input too, and would be lost. Choose another name for the output.")


def write_outputs(item: Any, options: Namespace, **by_format: dict[str, Any]) -> None:
    for path in options.output:
        files.save(item, path, **by_format.get(files.WRITERS[Path(path).suffix.lower()], {}))
        print(f"Wrote {path}")


def solve(options: Namespace) -> int:
    check_outputs(options)
    solved, topology = _solve_file(options)
    code = _report(solved)
    if topology:  # What was said of the drawing goes with its form.
        solved.notes.extend(topology.notes)
    beside = {"topology": topology}
    write_outputs(solved, options, pictures={"force_diagram": options.force_diagram, **beside}, pages=beside)
    return code


def check(options: Namespace) -> int:
    return _report(_solve_file(options)[0])


def demo(options: Namespace) -> int:
    from compas_cem.plotters import plot
    from compas_cem.rpc import Client

    problem = DEMOS[options.name]()
    print(DEMOS[options.name].__doc__)
    print("\n".join(summary(problem)))
    print("Starting the service. The very first start compiles the solver, which takes some seconds.", flush=True)
    with Client() as client:
        form = client.static_equilibrium(problem.topology)
        print(f"Form-found over COMPAS RPC, on port {client.status()['port']}.")
        result = _optimize(client.optimize, problem, options)
    code = _report(result)

    paths = [Path(options.to, options.name + ending) for ending in ("_problem.json", ".json", ".png", ".html")]
    files.save(problem, paths[0])
    files.save(result, paths[1])
    files.save(result, paths[3])
    with disk.replacing(paths[2]) as temporary:
        plot(problem, form, result).savefig(temporary)
    print("\n".join(f"Wrote {path}" for path in paths))
    return code
