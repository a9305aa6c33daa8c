"""Checks and solves a mesh's model in the service, while Blender goes on. Undo replaces objects, so names are kept."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import bpy

from compas_cem.blender import display, model
from compas_cem.diagrams import FormDiagram
from compas_cem.drawing import draw, force_drawing_beside
from compas_cem.hosts import proposing, shared_client
from compas_cem.hosts.background import Follower, Solve
from compas_cem.hosts.summary import summary
from compas_cem.marks import Units, at_fault, problem_from_marks
from compas_cem.marks.settings import BAR_LOADS, bar_loads
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

TICK_SECONDS = 0.05


@dataclass
class Work:
    """What is known of one object's solves."""

    follower: Follower = field(default_factory=lambda: Follower(shared_client()))
    solve: Solve | None = None  # while it runs
    solved: Any = None  # the last form or result
    shown: Any = None  # the form that is drawn, and how
    lines: list[str] = field(default_factory=list)


_work: dict[str, Work] = {}
_is_awake = False


def work_of(obj: Any) -> Work:
    if obj.name not in _work:
        _work[obj.name] = Work()
    return _work[obj.name]


def read_problem(obj: Any) -> Problem:
    marks, settings = model.read_marks(obj), obj.data.cem
    if not marks:
        raise CEMError("Nothing is marked yet. In Edit Mode, select edges and mark them as trails or deviations.")
    values = settings.weight_per_length, settings.unit_weight, settings.strength, *settings.wind
    loads = bar_loads(dict(zip(BAR_LOADS, map(model.typed, values))))
    tolerance, complete = model.typed(settings.tolerance), partial(proposing.completed, nearest=settings.nearest)
    return problem_from_marks(marks, tolerance, Units(), settings.auxiliary_trails, loads, complete)


@contextmanager
def selecting_faults(obj: Any) -> Iterator[None]:
    try:
        yield
    except CEMError as error:
        _fail(obj, error)
        if any(note.points or note.lines for note in error.notes):
            model.select(obj, at_fault(model.read_marks(obj), error.notes, obj.data.cem.tolerance))
        raise


def _fail(obj: Any, error: CEMError) -> None:
    """The form of an earlier model must not pass for this one's."""
    work = work_of(obj)
    work.follower.drop()
    work.solve, work.solved, work.shown = None, None, None
    work.lines = [f"Error: {note.text}" for note in error.notes]
    display.erase(obj)


def _task(obj: Any, optimizing: bool | None) -> tuple[Any, dict[str, Any]]:
    """With None, it optimizes if anything is free."""
    problem, settings = read_problem(obj), obj.data.cem
    if optimizing and not problem.parameters:
        raise CEMError("Nothing is free to change. Add a parameter first.")
    if optimizing is False or not problem.parameters:
        return problem.topology, {}
    return problem, {name: getattr(settings, name) for name in ("algorithm", "iters", "keep_states", "warm_start")}


def _is_current(obj: Any) -> bool:
    return any(work_of(obj).follower.is_for(*_task(obj, optimizing)) for optimizing in (None, False))


def latest(obj: Any) -> Any:
    """The form or result of the model as it is now."""
    work = work_of(obj)
    if work.solve or work.solved is None or not _is_current(obj):
        raise CEMError("The model has not been solved as it is now. Form-find or optimize it.")
    return work.solved


def show_topology(obj: Any) -> None:
    problem = read_problem(obj)
    work_of(obj).lines = summary(problem)
    _show(obj, problem.topology)


def check(obj: Any) -> None:
    shared_client().optimize(read_problem(obj), iters=0)
    show_topology(obj)
    work_of(obj).lines.append("The model is sound.")


def start(obj: Any, optimizing: bool) -> Solve:
    work = work_of(obj)
    work.solve = work.follower.start(*_task(obj, optimizing))
    _keep_ticking()
    return work.solve


def finish(obj: Any) -> None:
    """Take the outcome of a solve that has ended."""
    work = work_of(obj)
    if work.solve:
        solve, work.solve = work.solve, None
        work.solved = solve.outcome()
        work.lines = summary(work.solved)
        _show(obj, getattr(work.solved, "form", work.solved))


def _show(obj: Any, diagram: Any) -> None:
    work, settings = work_of(obj), obj.data.cem
    if work.shown != (shown := (diagram, settings.thickness, settings.force_diagram)):
        work.shown, drawing = shown, draw(diagram)
        if settings.force_diagram and isinstance(diagram, FormDiagram):
            drawing += force_drawing_beside(diagram)[0]
        display.show(obj, drawing, settings.thickness, " ".join(diagram.warnings))


def _follow(obj: Any) -> None:
    """Drop the solve of a model that has changed; in live mode, start the new one."""
    work = work_of(obj)
    if obj.data.cem.live:
        task = _task(obj, None)
        work.solve = work.follower.current(*task) or work.follower.start(*task)
    elif work.solve and not _is_current(obj):
        raise CEMError("The model was changed during the solve. Solve again.")
    elif work.shown:
        _show(obj, work.shown[0])


def tick() -> float | None:
    """The timer. It stops when nothing is running."""
    global _is_awake
    was_woken, _is_awake = _is_awake, False
    objects = {obj.name: obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.data.cem.version}
    for name in _work.keys() - objects.keys():
        _work.pop(name).follower.drop()
    for obj in objects.values():
        work = work_of(obj)
        try:
            if was_woken:
                _follow(obj)
            if work.solve and work.solve.wait(0):
                finish(obj)
                if not obj.data.cem.live and bpy.ops.ed.undo_push.poll():
                    bpy.ops.ed.undo_push(message="CEM result")
            elif work.solve and work.solve.form:
                _show(obj, work.solve.form)
        except CEMError as error:
            _fail(obj, error)  # It selects nothing: the user may be in the middle of an edit.
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()
    return TICK_SECONDS if _is_awake or any(work.solve for work in _work.values()) else None


def _keep_ticking() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=TICK_SECONDS)


def wake() -> None:
    """Something has changed that a model may depend on."""
    global _is_awake
    _is_awake = True
    _keep_ticking()


def stop_all() -> None:
    while _work:
        _work.popitem()[1].follower.drop()
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)


@bpy.app.handlers.persistent
def on_change(scene: Any, depsgraph: Any) -> None:
    for update in depsgraph.updates:
        is_edit = update.is_updated_geometry or update.is_updated_transform
        if is_edit and isinstance(update.id, bpy.types.Object) and not display.is_ours(update.id.original):
            wake()


@bpy.app.handlers.persistent
def on_undo(*_: Any) -> None:
    for work in _work.values():
        work.solved, work.shown, work.lines = None, None, []
    wake()


@bpy.app.handlers.persistent
def on_load(*_: Any) -> None:
    stop_all()
    wake()
