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
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize
from compas_cem.summary import summary

SOLVED, NOT_MET = 0, 3


def _optimize(run: Callable[..., Result], problem: Problem, options: Namespace) -> Result:
    settings = {name: getattr(options, name) for name in ("algorithm", "grad", "iters", "eps", "keep_states")}
    with progress_bar(options.iters) as callback:
        return run(problem, callback=callback, **settings)


def _report(item: FormDiagram | Result) -> int:
    print("\n".join(summary(item)))
    return NOT_MET if isinstance(item, Result) and not item.converged else SOLVED


def _solve_file(options: Namespace) -> FormDiagram | Result:
    item: Any = files.load(options.input)
    if isinstance(item, (FormDiagram, Result)):
        print(f"{options.input} holds a {type(item).__name__}, which is taken as it was stored.")
        return item
    with disk.naming(options.input):
        if not isinstance(item, (Problem, TopologyDiagram)):
            raise CEMError(f"It holds a {type(item).__name__}, which cannot be solved. Open it with compas_cem.load.")
        topology = item.topology if isinstance(item, Problem) else item
        if not topology.has_trails():
            topology.build_trails(auxiliary_trails=True)
        print("\n".join(summary(item)))
        return _optimize(optimize, item, options) if isinstance(item, Problem) else static_equilibrium(topology)


def solve(options: Namespace) -> int:
    for path in options.output:
        files.check_output(path)
        if os.path.exists(path) and os.path.exists(options.input) and os.path.samefile(path, options.input):
            raise CEMError(f"{path} is the input too, and would be lost. Choose another name for the output.")
    solved = _solve_file(options)
    code = _report(solved)
    for path in options.output:
        is_picture = files.WRITERS[Path(path).suffix.lower()] == "pictures"
        files.save(solved, path, **({"force_diagram": options.force_diagram} if is_picture else {}))
        print(f"Wrote {path}")
    return code


def check(options: Namespace) -> int:
    return _report(_solve_file(options))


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

    paths = [Path(options.to, options.name + ending) for ending in ("_problem.json", ".json", ".png")]
    files.save(problem, paths[0])
    files.save(result, paths[1])
    with disk.replacing(paths[2]) as temporary:
        plot(problem, form, result).savefig(temporary)
    print("\n".join(f"Wrote {path}" for path in paths))
    return code
