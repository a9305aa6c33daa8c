"""Reading the document's model, and writing marks and settings into it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Callable

from compas_cem.files.cad.curves import Division
from compas_cem.files.cad.rhino_geometry import LENGTH_UNITS
from compas_cem.hosts import proposing
from compas_cem.hosts.background import Keywords
from compas_cem.hosts.marking import Values
from compas_cem.marks import Mark, Units, at_fault, problem_from_marks
from compas_cem.marks.mark import NEWEST_VERSION, PREFIX, role_of, version_of
from compas_cem.marks.settings import bar_loads, settings_in, stamp
from compas_cem.marks.values import as_text
from compas_cem.marks.writing import user_text
from compas_cem.notes import CEMError, count
from compas_cem.optimization import Problem
from compas_cem.rhino.commands.session import Session
from compas_cem.rhino.document import Shape, UnreadableShapes, marks_on, notes_on_curves
from compas_cem.rhino.plain import with_plain_bars


def units_of(session: Session) -> Units:
    """The document's units of length and of force."""
    return Units(LENGTH_UNITS.get(session.unit_system(), ""), settings_in(session.document_text())["force_unit"])


@contextmanager
def reading_model(session: Session) -> Iterator[tuple[Problem, Keywords]]:
    """The document's problem and settings. An error, here or in the block, selects the objects at fault."""
    marks: list[Mark] = []
    try:
        settings = settings_in(session.document_text())
        division = Division(settings["divisions"], settings["bar_length"], settings["join_crossings"])
        shapes = [shape for shape in session.shapes() if shape.is_marked]
        if shapes and not any(role_of(shape.values) for shape in shapes):
            visible = session.visible_curves()
            marks = with_plain_bars(shapes, visible, division, session.tolerance())
            shapes += visible
        else:
            marks = marks_on(shapes, division, session.tolerance())
        problem = _problem_of(session, marks, settings)
        problem.topology.notes += notes_on_curves(shapes, marks)
        yield problem, settings
    except UnreadableShapes as error:
        session.select(error.ids)
        raise
    except CEMError as error:
        session.select(at_fault(marks, error.notes, session.tolerance()))
        raise


def read_problem(session: Session) -> Problem:
    """The document's problem. An error selects the objects at fault."""
    with reading_model(session) as (problem, _):
        return problem


def _problem_of(session: Session, marks: Sequence[Mark], settings: Keywords) -> Problem:
    if not marks:
        raise CEMError("Nothing is marked yet. Start with CEMLoad, CEMSupport and CEMBar, or CEMTrail.")
    units = units_of(session)
    complete = partial(proposing.completed, nearest=settings["nearest"])
    loads = bar_loads(settings)
    problem = problem_from_marks(
        marks,
        session.tolerance(),
        units,
        settings["auxiliary_trails"],
        loads,
        complete,
        crossings=settings["join_crossings"],
        joins=settings["join_ends"],
    )
    stamp(problem.topology, units, settings)
    return problem


def store_settings(session: Session, values: Mapping[str, object]) -> None:
    """Write some settings into the document, unless one of them is bad."""
    texts = [(PREFIX + name, as_text(value)) for name, value in values.items()]
    settings = settings_in(texts)  # refuses bad ones
    Division(settings["divisions"], settings["bar_length"]).check()
    for key, text in texts:
        session.set_document_text(key, text)


def mark(
    session: Session, shapes: Sequence[Shape], values: Values | Callable[[Shape], Values], without: Sequence[str] = ()
) -> None:
    """Mark objects. Nothing is marked unless all of them can be.

    Args:
        session: Has the document.
        shapes: The objects.
        values: What to set on each of them, or a function that gives that for an object.
        without: The names of the values to remove.
    """
    changes = [(shape, values(shape) if callable(values) else values) for shape in shapes]
    marks_on([shape._replace(user_text=user_text(new)) for shape, new in changes])  # refuses solids and the like
    for shape, new in changes:
        texts: dict[str, str | None] = dict.fromkeys(_keys_named(shape, [*without, *new]))
        if new:
            texts.update(user_text(new))
        if new or "version" in shape.values:
            kept = {name: value for name, value in shape.values.items() if name not in without}
            texts[f"{PREFIX}version"] = _version_text({**kept, **new}, shape)
        session.set_user_text(shape, texts)
    session.say(f"Marked {count(len(shapes), 'object')}.")


def _version_text(values: Values, shape: Shape) -> str:
    """The version that all of an object's values need. That of a later release stays, so that it is still refused."""
    earlier = shape.values.get("version", "")
    return earlier if earlier.isdecimal() and int(earlier) > NEWEST_VERSION else str(version_of(values))


def keys_starting(shape: Shape, start: str) -> list[str]:
    """Our keys on an object whose names start so. A user may have typed them with capitals or spaces."""
    return [key for key in shape.user_text if key.strip().lower().startswith(PREFIX + start)]


def _keys_named(shape: Shape, names: Collection[str]) -> list[str]:
    return [key for key in keys_starting(shape, "") if key.strip().lower().removeprefix(PREFIX) in names]
