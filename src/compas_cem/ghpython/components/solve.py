"""Form-finding and optimization, in the service."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from compas_cem.diagrams import TopologyDiagram
from compas_cem.ghpython.components.ports import SOLVE, TOPOLOGY
from compas_cem.ghpython.declaration import TREE, Input, Output, component
from compas_cem.ghpython.runner import Context
from compas_cem.ghpython.values import AllOf, Link, Token
from compas_cem.hosts import shared_client
from compas_cem.hosts.background import Follower, Solve
from compas_cem.optimization import LinkedParameter, Parameter, Problem
from compas_cem.optimization.result import CANCELLED
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS, Settings

# Most solves end within this wait, so a slider gets its answer in the same solution and nothing flickers.
WAIT_SECONDS = 0.1
REFRESH_MILLISECONDS = 200

TMAX = Input("tmax", "integer", "The most sweeps, where deviation edges are indirect.", 100)
ETA = Input("eta", "number", "Sweeps stop when the nodes move no more than this in sum.", 1e-6)
CONSTRAINTS = Input(
    "constraints", "constraint", "What the form should satisfy.", access=TREE, unwired="auxiliary trails carry nothing"
)
PARAMETERS = Input("parameters", "parameter", "What may change.", access=TREE)
SETTINGS = Input("settings", "settings", "From Solver Settings.", unwired="those of Solver Settings")
OPTIONAL_PROBLEM = [replace(CONSTRAINTS, unwired="none"), replace(PARAMETERS, unwired="none")]


def _expanded(item: Any, topology: TopologyDiagram) -> list[Parameter]:
    if isinstance(item, Link):
        pairs = [
            (member, factor)
            for given, factor in zip(item.members, item.factors)
            for member in _expanded(given, topology)
        ]
        return [LinkedParameter([member for member, _ in pairs], [factor for _, factor in pairs])]
    return item.kind.for_all(topology, item.below, item.above) if isinstance(item, AllOf) else [item]


def problem_of(topology: TopologyDiagram, constraints: list, parameters: list) -> Problem:
    """A parameter that is picked by itself, or linked, takes precedence over one for all of its kind."""
    picked = [found for item in parameters if not isinstance(item, AllOf) for found in _expanded(item, topology)]
    wholesale = [item for item in parameters if isinstance(item, AllOf)]
    taken = {(type(member), member.find(topology)) for item in picked if wholesale for member, _ in item.members()}
    every = [parameter for item in wholesale for parameter in _expanded(item, topology)]
    return Problem(topology, constraints, picked + [item for item in every if (type(item), item.key()) not in taken])


@component(
    "Form-Find",
    SOLVE,
    "C3.5 3,20 6,10 12,5 18,10 21,20; T2 3,20 21,20",
    [
        TOPOLOGY,
        Input("kmax", "integer", "The last sequence to solve, to watch the form grow.", unwired="all"),
        TMAX,
        ETA,
    ],
    [Output("form", "object", "The form in equilibrium.")],
    previews=True,
)
def form_find(context: Context, topology: TopologyDiagram, kmax: int | None, tmax: int, eta: float) -> dict[str, Any]:
    """Finds the form in which a topology is in equilibrium, at once."""
    form = shared_client().static_equilibrium(topology, kmax, tmax, eta)
    context.notes += form.notes
    context.show(form)
    return {"form": form}


@component(
    "Optimize",
    SOLVE,
    "C3.5 4,19 7,10 12,6 17,10 20,19; P8 4,19; W4 4,19; P8 20,19; W4 20,19",
    [
        TOPOLOGY,
        CONSTRAINTS,
        PARAMETERS,
        Input("run", "boolean", "False cancels the solve, and keeps its best form.", True),
        SETTINGS,
    ],
    [
        Output("form", "object", "The constrained form; during a solve, the best so far, marked as unfinished."),
        Output("topology", "object", "The topology with the optimum written in."),
        Output("report", "text", "What happened, in plain words."),
        Output("converged", "boolean", "True only once the constraints are met."),
        Output("result", "object", "The whole result, for Solve Details and Save."),
    ],
    previews=True,
)
def optimize(
    context: Context, topology: TopologyDiagram, constraints: list, parameters: list, run: bool, settings: dict | None
) -> dict[str, Any]:
    """Changes the parameters until the form meets the constraints. It solves in the background."""
    problem, options = problem_of(topology, constraints, parameters), settings or {"warm_start": True}
    solve = followed(context, problem, options, run, lambda result: result.status == CANCELLED)
    if solve is None:
        context.remark("Set 'run' to True to solve.")
        return {"converged": False}
    return _answer(context, solve) if solve.wait(WAIT_SECONDS) else _progress(context, solve)


def followed(
    context: Context, problem: Problem, options: dict[str, Any], run: bool, is_cancelled: Callable[[Any], Any]
) -> Solve | None:
    """The background solve of this input, as a 'run' switch starts, cancels and restarts it."""
    follower = context.memory.setdefault("follower", Follower(shared_client()))
    solve, was_stopped = follower.current(problem, options), context.memory.get("stopped", False)
    context.memory["stopped"] = not run
    if not run and solve:
        solve.cancel()
    elif run and (solve is None or (was_stopped and (solve.result is None or is_cancelled(solve.result)))):
        solve = follower.start(problem, options)
    return solve


def _progress(context: Context, solve: Solve) -> dict[str, Any]:
    context.canvas.caption(str(solve))
    context.canvas.solve_again(REFRESH_MILLISECONDS)
    if form := solve.form:
        context.notes += form.notes
        context.show(form)
    return {"form": form, "report": f"Still solving. {solve}.", "converged": False}


def _answer(context: Context, solve: Solve) -> dict[str, Any]:
    result = solve.outcome()
    context.canvas.caption(result.status.capitalize())
    context.notes += result.notes
    context.show(result.form)
    outputs = {"form": result.form, "topology": result.topology, "converged": result.converged, "result": result}
    return {**outputs, "report": result.report()}


@component(
    "Solver Settings",
    SOLVE,
    "G2 3,5 21,5; G2 3,12 21,12; G2 3,19 21,19; K6 8,5; K6 16,12; K6 10,19",
    [
        Input("keep_states", "boolean", "Forbids changes between tension and compression.", False),
        Input(
            "warm_start",
            "boolean",
            "Begins at the last optimum, which is faster. False gives repeatable results.",
            True,
        ),
        Input("algorithm", "text", f"One of {', '.join(ALGORITHMS)}. GN is bounded Gauss-Newton.", "GN"),
        Input("grad", "text", "AD for exact derivatives, FD for finite differences.", "AD"),
        Input("iters", "integer", "The most iterations.", ITERATIONS),
        Input("eps", "number", "The objective at which the constraints count as met.", 1e-6),
        Input("kappa", "number", "The gradient at which the solve ends in a compromise.", 1e-8),
        TMAX,
        ETA,
    ],
    [Output("settings", "object", "Settings, for Optimize.")],
)
def solver_settings(context: Context, warm_start: bool, **options: Any) -> dict[str, Any]:
    """How Optimize solves. The defaults suit most structures."""
    Settings(**options)
    options["warm_start"] = warm_start
    return {"settings": Token(options, ", ".join(f"{name}={value}" for name, value in options.items()))}
