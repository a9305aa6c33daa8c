"""Commands that check, solve and show the model."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.hosts.background import FormFinding, Optimization, Solve, Solved, Task, fingerprint, form_of
from compas_cem.hosts.client import shared_client
from compas_cem.marks.settings import solver_options
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem
from compas_cem.rhino.commands.display import (
    force_diagram_objects,
    present,
    replace_results,
    result_objects,
    say_summary,
)
from compas_cem.rhino.commands.model import read_problem, reading_model, units_of
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import Session, remembered

REFRESH_SECONDS = 0.1


class _LastSolve(NamedTuple):
    fingerprint: str  # of its problem
    solved: Solved


_last_solves: dict[int, _LastSolve] = {}  # by ``Session.identity``


def latest(session: Session) -> Solved:
    """The form or result of the model as it is now. Raises an error if that has not been solved."""
    problem = read_problem(session)
    last = _last_solves.get(session.identity())
    if last is None or last.fingerprint != fingerprint(problem):
        raise CEMError("The model has not been solved as it is now. Run CEMFormFind or CEMOptimize.")
    return last.solved


def forget_solved(session: Session) -> None:
    """Have the document count as unsolved."""
    _last_solves.pop(session.identity(), None)


def _solve(session: Session, task: Task[Solved]) -> Solved:
    """Run a task while Rhino shows its progress, and listens for Esc."""
    solve = Solve(task)
    while not solve.wait(REFRESH_SECONDS):
        if not session.keep_waiting(f"{solve}. Press Esc to cancel"):
            solve.cancel()
    return solve.outcome()


def _keep_and_present(session: Session, problem: Problem, solved: Solved) -> None:
    _last_solves[session.identity()] = _LastSolve(fingerprint(problem), solved)
    present(session, solved)


@command("CEMCheck")
def check(session: Session) -> None:
    """Checks the model, and draws its topology. It selects the objects at fault."""
    with reading_model(session) as (problem, settings):
        shared_client().optimize(problem, iters=0, tmax=settings["tmax"])
    present(session, problem)
    session.say("The model is sound.")


@command("CEMFormFind")
def form_find(session: Session) -> None:
    """Finds the form, without regard to constraints."""
    with reading_model(session) as (problem, settings):
        form = _solve(session, FormFinding(problem.topology, {"tmax": settings["tmax"]}))
    _keep_and_present(session, problem, form)


@command("CEMOptimize")
def optimize(session: Session) -> None:
    """Finds the form that meets the constraints. Esc cancels, and keeps the best form so far."""
    with reading_model(session) as (problem, settings):
        if not problem.parameters and not problem.topology.has_bars():
            raise CEMError("Nothing is free to change. Run CEMParameter first.")
        result = _solve(session, Optimization(problem, dict(solver_options(settings))))
    _keep_and_present(session, problem, result)


@command("CEMResults")
def results(session: Session) -> None:
    """Shows the last form again, with labels, and prints its report and reactions. ForceScale 0 fits the arrows."""
    solved = latest(session)
    form = form_of(solved)
    options = remembered("CEMResults", Labels=("Force", "Length", "Key", "None"), ForceScale=0.0, ForceDiagram=False)
    session.ask("Show the results", options)

    labels = None if options["Labels"] == "None" else options["Labels"]
    objects = result_objects(form, labels, options["ForceScale"] or None)
    if options["ForceDiagram"]:
        force_objects, scale = force_diagram_objects(form)
        objects += force_objects
        session.say(f"The force diagram is drawn with a length of {scale:g} for a force of 1.")
    replace_results(session, objects)

    say_summary(session, solved)
    unit = units_of(session).force
    for node in filter(form.is_node_support, form.real_nodes()):
        reaction = as_text([round(value, 6) for value in form.reaction_force(node)])
        session.say(f"Reaction at {form.describe_node(node)}: {reaction} {unit}")
