"""Commands that check, solve and show the model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from compas_cem.diagrams import ForceDiagram
from compas_cem.drawing import beside, draw
from compas_cem.files.cad.rhino_geometry import LENGTH_UNITS
from compas_cem.hosts import proposing, shared_client
from compas_cem.hosts.background import Follower, fingerprint
from compas_cem.hosts.summary import summary
from compas_cem.marks import Units, at_fault, problem_from_marks
from compas_cem.marks.baking import Baked, baked_objects
from compas_cem.marks.mark import PREFIX
from compas_cem.marks.settings import BAR_LOADS, SOLVER, bar_loads, settings_in, solver_options, stamp
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem
from compas_cem.optimization.settings import ALGORITHMS
from compas_cem.rhino.commands.session import Options, Session, command, remembered
from compas_cem.rhino.document import Unreadable, marks_on
from compas_cem.units import NEWTONS

RESULTS = "CEM Results"
_solved: dict[Any, tuple[str, Any]] = {}  # for each document, the problem's fingerprint and its form or result


def units_of(session: Session) -> Units:
    return Units(LENGTH_UNITS.get(session.unit_system(), ""), settings_in(session.document_text())["force_unit"])


@contextmanager
def model(session: Session) -> Iterator[tuple[Problem, dict[str, Any]]]:
    """The document's problem and settings. An error, here or in the block, selects the objects at fault."""
    marks = []
    try:
        marks, settings = marks_on(session.shapes()), settings_in(session.document_text())
        if not marks:
            raise CEMError("Nothing is marked yet. Start with CEMLoad, CEMSupport and CEMAutoTrails, or CEMTrail.")
        reading = session.tolerance(), units_of(session), settings["auxiliary_trails"], bar_loads(settings)
        problem = problem_from_marks(marks, *reading, partial(proposing.completed, nearest=settings["nearest"]))
        stamp(problem.topology, units_of(session), settings)
        yield problem, settings
    except CEMError as error:
        session.select(
            error.ids if isinstance(error, Unreadable) else at_fault(marks, error.notes, session.tolerance())
        )
        raise


def show(session: Session, diagram: Any, force_diagram: bool = False, **labels: Any) -> None:
    objects = baked_objects(diagram, draw(diagram, **labels), RESULTS)
    if force_diagram:
        forces = ForceDiagram.from_form(diagram)
        matrix, scale = beside(diagram, forces)
        objects += [
            item._replace(layer=f"Force diagram::{item.layer}")
            for item in baked_objects(forces, draw(forces).transformed(matrix), RESULTS)
        ]
        session.say(f"The force diagram is drawn with a length of {scale:g} for a force of 1.")
    replace_results(session, objects)


def replace_results(session: Session, objects: list[Baked]) -> None:
    session.erase(RESULTS)
    session.bake(objects, RESULTS)


def present(session: Session, solved: Any, **labels: Any) -> None:
    show(session, getattr(solved, "form", solved), **labels)
    for line in summary(solved):
        session.say(line)


def forget(session: Session) -> None:
    _solved.pop(session.identity(), None)


def latest(session: Session) -> Any:
    """The form or result of the model as it is now."""
    with model(session) as (problem, _):
        solved_for, solved = _solved.get(session.identity(), ("", None))
    if solved_for != fingerprint(problem):
        raise CEMError("The model has not been solved as it is now. Run CEMFormFind or CEMOptimize.")
    return solved


def _solve(session: Session, optimizing: bool) -> None:
    with model(session) as (problem, settings):
        if optimizing and not problem.parameters:
            raise CEMError("Nothing is free to change. Run CEMParameter first.")
        task = (problem, solver_options(settings)) if optimizing else (problem.topology, {"tmax": settings["tmax"]})
        solve = Follower(shared_client()).start(*task)
        while not solve.wait(0.1):
            if not session.keep_waiting(f"{solve}. Press Esc to cancel"):
                solve.cancel()
        solved = solve.outcome()
    _solved[session.identity()] = fingerprint(problem), solved
    present(session, solved)


@command("CEMCheck")
def check(session: Session) -> None:
    """Checks the model, and draws its topology. It selects the objects at fault."""
    with model(session) as (problem, settings):
        shared_client().optimize(problem, iters=0, tmax=settings["tmax"])
    show(session, problem.topology)
    for line in [*summary(problem), "The model is sound."]:
        session.say(line)


@command("CEMFormFind")
def form_find(session: Session) -> None:
    """Finds the form, without regard to constraints."""
    _solve(session, optimizing=False)


@command("CEMOptimize")
def optimize(session: Session) -> None:
    """Finds the form that meets the constraints. Esc cancels, and keeps the best form so far."""
    _solve(session, optimizing=True)


@command("CEMResults")
def results(session: Session) -> None:
    """Shows the last form again, with labels, and prints its report and reactions. ForceScale 0 fits the arrows."""
    solved = latest(session)
    options = remembered("CEMResults", Labels=("Force", "Length", "Key", "None"), ForceScale=0.0, ForceDiagram=False)
    session.ask("Show the results", options)
    labels = None if options["Labels"] == "None" else options["Labels"]
    present(
        session,
        solved,
        force_diagram=options["ForceDiagram"],
        edge_labels=labels,
        force_scale=options["ForceScale"] or None,
    )
    form, unit = getattr(solved, "form", solved), units_of(session).force
    for node in filter(form.is_node_support, form.real_nodes()):
        reaction = as_text([round(value, 6) for value in form.reaction_force(node)])
        session.say(f"Reaction at {form.describe_node(node)}: {reaction} {unit}")


def store_settings(session: Session, values: dict[str, Any]) -> None:
    changed = [(PREFIX + name, as_text(value)) for name, value in values.items()]
    settings_in(changed)
    for key, value in changed:
        session.set_document_text(key, value)


def _ask_settings(session: Session, prompt: str, *names: str) -> None:
    current, titles = settings_in(session.document_text()), [name.title().replace("_", "") for name in names]
    current["algorithm"] = current["algorithm"].upper()
    options = Options(**{title: current[name] for title, name in zip(titles, names)})
    options.choices = {"Algorithm": ALGORITHMS, "ForceUnit": tuple(NEWTONS)}
    session.ask(prompt, options)
    store_settings(session, dict(zip(names, options.values())))


@command("CEMSettings")
def settings(session: Session) -> None:
    """Changes the solver's settings and the unit of force. They are saved with the document."""
    _ask_settings(session, "Settings", "force_unit", "auxiliary_trails", *SOLVER)


@command("CEMBarLoads")
def loads_on_bars(session: Session) -> None:
    """Sets self-weight and wind, which follow the form. Zero is none."""
    _ask_settings(session, "Loads on all bars", *BAR_LOADS)
