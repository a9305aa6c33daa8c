"""Form-finding and optimization, in the service."""

from __future__ import annotations

from compas_cem.diagrams import TopologyDiagram
from compas_cem.ghpython.components.ports import CONSTRAINTS, PARAMETERS, SETTINGS, SOLVE, TOPOLOGY
from compas_cem.ghpython.components.problems import (
    REFRESH_MILLISECONDS,
    WAIT_SECONDS,
    present_result,
    problem_of,
    switched_solve,
)
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import Input, Output, Outputs, component
from compas_cem.ghpython.values import (
    ParameterItem,
    Token,
)
from compas_cem.hosts.background import Keywords, Optimization, Solve
from compas_cem.hosts.client import shared_client
from compas_cem.optimization import Constraint, Result
from compas_cem.optimization.result import CANCELLED
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS, Settings

AT_ONCE_MILLISECONDS = 10

TMAX = Input("tmax", "integer", "The most sweeps, where deviation edges are indirect.", 100)
ETA = Input("eta", "number", "Sweeps stop when the nodes move no more than this in sum.", 1e-6)


@component(
    "Form-Find",
    SOLVE,
    "C3.5 3,20 6,10 12,5 18,10 21,20; T2 3,20 21,20",
    [
        TOPOLOGY,
        Input("kmax", "integer", "The last sequence of trails to solve, to watch the form grow.", unwired="all"),
        SETTINGS,
    ],
    [Output("form", "object", "The form in equilibrium.")],
    previews=True,
    former_inputs=[TMAX, ETA],
)
def form_find(
    context: Context, topology: TopologyDiagram, kmax: int | None, settings: Keywords | None, tmax: int, eta: float
) -> Outputs:
    """Finds the form in which a topology is in equilibrium, at once."""
    if settings:
        tmax, eta = settings["tmax"], settings["eta"]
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
    context: Context,
    topology: TopologyDiagram,
    constraints: list[Constraint],
    parameters: list[ParameterItem],
    run: bool,
    settings: Keywords | None,
) -> Outputs:
    """Changes the parameters, and whatever bars leave open, to meet the constraints. It solves in the background."""
    if not parameters and ("parameters" in context.wired or not topology.has_bars()):
        context.remark("Waiting for 'parameters': connect it, or mend what it comes from.")
        return {}
    task = Optimization(problem_of(topology, constraints, parameters), settings or {"warm_start": True})
    solve = switched_solve(context, task, run, lambda result: result.status == CANCELLED)
    if solve is None:
        context.remark("Set 'run' to True to solve.")
        return {"converged": False}
    if not solve.wait_for_form(WAIT_SECONDS):
        return _progress(context, solve)
    result = solve.outcome()
    context.canvas.caption(result.status.capitalize())
    return {**present_result(context, result), "report": result.report()}


def _progress(context: Context, solve: Solve[Result]) -> Outputs:
    """Show how far a running solve is, and ask for another solution in which to look again."""
    context.canvas.caption(str(solve))
    context.canvas.solve_again(AT_ONCE_MILLISECONDS if solve.is_form_late else REFRESH_MILLISECONDS)
    form = solve.form
    if form:
        context.notes += form.notes
        context.show(form)
    return {"form": form, "report": f"Still solving. {solve}.", "converged": False}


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
        Input(
            "eps",
            "number",
            "The objective at which the constraints count as met.",
            unwired="each is met within a thousandth of a typical length or force",
        ),
        Input(
            "kappa",
            "number",
            "The gradient at which the solve ends in a compromise.",
            unwired="it ends when it no longer gains",
        ),
        TMAX,
        ETA,
    ],
    [Output("settings", "object", "Settings, for Form-Find, Optimize and Explore.")],
)
def solver_settings(
    context: Context,
    keep_states: bool,
    warm_start: bool,
    algorithm: str,
    grad: str,
    iters: int,
    eps: float | None,
    kappa: float | None,
    tmax: int,
    eta: float,
) -> Outputs:
    """How to solve. Form-Find takes 'tmax' and 'eta' from it. The defaults suit most structures."""
    options: Keywords = {
        "keep_states": keep_states,
        "algorithm": algorithm,
        "grad": grad,
        "iters": iters,
        "eps": eps,
        "kappa": kappa,
        "tmax": tmax,
        "eta": eta,
    }
    Settings(**options)  # A bad value is refused here, and not further on in Optimize.
    options["warm_start"] = warm_start
    return {"settings": Token(options, ", ".join(f"{name}={value}" for name, value in options.items()))}
