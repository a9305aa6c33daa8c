"""Checks and solves a mesh's model in the service, while Blender goes on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy

from compas_cem.blender.attributes import opened, select, stamp_version
from compas_cem.blender.display import erase_drawing, is_ours, show_drawing
from compas_cem.blender.model import read_marks, read_problem
from compas_cem.diagrams import Diagram, FormDiagram
from compas_cem.drawing import draw, force_drawing_beside
from compas_cem.hosts.background import BackgroundSolver, FormFinding, Optimization, Solve, Solved, Task, form_of
from compas_cem.hosts.client import shared_client
from compas_cem.hosts.summary import summary
from compas_cem.marks import at_fault
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

TICK_SECONDS = 0.05


class Shown(NamedTuple):
    """A diagram that is drawn, with the settings that it was drawn by."""

    diagram: Diagram
    thickness: float
    force_diagram: bool


@dataclass
class Work:
    """What is known of one object's solves."""

    solver: BackgroundSolver = field(default_factory=BackgroundSolver)
    solve: Solve[Solved] | None = None  # while it runs
    solved: Solved | None = None  # what the last one gave
    shown: Shown | None = None
    lines: list[str] = field(default_factory=list)  # the report in the panel

    def forget_outcome(self) -> None:
        """Have the model count as unsolved and undrawn."""
        self.solved = None
        self.shown = None
        self.lines = []


_work: dict[str, Work] = {}  # by the objects' names, because undo replaces the objects themselves
_has_changed = False  # whether a model may have changed since the last tick


def work_of(obj: bpy.types.Object) -> Work:
    """What is known of an object's solves."""
    if obj.name not in _work:
        _work[obj.name] = Work()
    return _work[obj.name]


# What the operators do


@contextmanager
def selecting_faults(obj: bpy.types.Object) -> Iterator[None]:
    """An error in the block goes into the panel, and selects the elements at fault. It is raised on."""
    try:
        yield
    except CEMError as error:
        _fail(obj, error)
        if any(note.points or note.lines for note in error.notes):
            select(obj, at_fault(read_marks(obj), error.notes, obj.data.cem.tolerance))
        raise


def latest_solved(obj: bpy.types.Object) -> Solved:
    """The form or result of the model as it is now. Raises an error if that has not been solved."""
    work = work_of(obj)
    if work.solve or work.solved is None or not _is_current(obj):
        raise CEMError("The model has not been solved as it is now. Form-find or optimize it.")
    return work.solved


def show_topology(obj: bpy.types.Object) -> None:
    """Draw the model's topology, and put its summary into the panel."""
    problem = read_problem(obj)
    work_of(obj).lines = summary(problem)
    _show(obj, problem.topology)


def check(obj: bpy.types.Object) -> None:
    """Have the service check the model, and show its topology."""
    shared_client().optimize(read_problem(obj), iters=0)
    show_topology(obj)
    work_of(obj).lines.append("The model is sound.")


def start(obj: bpy.types.Object, optimizing: bool) -> Solve[Solved]:
    """Start to optimize, or to form-find. The timer shows its progress, and calls ``finish``."""
    problem = read_problem(obj)
    if optimizing and not problem.parameters and not problem.topology.has_bars():
        raise CEMError("Nothing is free to change. Add a parameter first.")
    work = work_of(obj)
    work.solve = work.solver.start(_optimization_if_free(obj, problem) if optimizing else _form_finding(problem))
    _start_timer()
    return work.solve


def finish(obj: bpy.types.Object) -> None:
    """Take the outcome of a solve that has ended."""
    work = work_of(obj)
    solve = work.solve
    if solve:
        work.solve = None
        work.solved = solve.outcome()
        work.lines = summary(work.solved)
        _show(obj, form_of(work.solved))


def _form_finding(problem: Problem) -> Task[Solved]:
    return FormFinding(problem.topology, {})


def _optimization_if_free(obj: bpy.types.Object, problem: Problem) -> Task[Solved]:
    """Form-finding, if nothing is free. Bars are free by themselves, once something is asked of them."""
    if not problem.parameters and not (problem.constraints and problem.topology.has_bars()):
        return _form_finding(problem)
    names = "algorithm", "iters", "keep_states", "warm_start"
    return Optimization(problem, {name: getattr(obj.data.cem, name) for name in names})


def _is_current(obj: bpy.types.Object) -> bool:
    """Whether the last solve, of either kind, is of the model as it is now."""
    problem = read_problem(obj)
    solver = work_of(obj).solver
    return solver.is_for(_optimization_if_free(obj, problem)) or solver.is_for(_form_finding(problem))


def _fail(obj: bpy.types.Object, error: CEMError) -> None:
    """The form of an earlier model must not pass for this one's."""
    work = work_of(obj)
    work.solver.drop()
    work.solve = None
    work.forget_outcome()
    work.lines = [f"Error: {note.text}" for note in error.notes]
    erase_drawing(obj)


def _show(obj: bpy.types.Object, diagram: Diagram) -> None:
    """Draw a diagram, unless it is drawn just so already."""
    work = work_of(obj)
    shown = Shown(diagram, obj.data.cem.thickness, obj.data.cem.force_diagram)
    if shown == work.shown:
        return
    work.shown = shown
    drawing = draw(diagram)
    if shown.force_diagram and isinstance(diagram, FormDiagram):
        force_drawing, _ = force_drawing_beside(diagram)
        drawing += force_drawing
    show_drawing(obj, drawing, shown.thickness, diagram.warnings)


# The timer


def tick() -> float | None:
    """Follow the changes and the solves of all models. Returns the seconds until the next call, or None to stop."""
    global _has_changed
    had_changed = _has_changed
    _has_changed = False
    objects = {obj.name: obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.data.cem.version}
    for name in _work.keys() - objects.keys():
        _work.pop(name).solver.drop()
    for obj in objects.values():
        try:
            if had_changed:
                _follow_change(obj)
            _follow_solve(obj)
        except CEMError as error:
            _fail(obj, error)  # It selects nothing: the user may be in the middle of an edit.
    _redraw_panels()
    is_busy = _has_changed or any(work.solve for work in _work.values())
    return TICK_SECONDS if is_busy else None


def _follow_change(obj: bpy.types.Object) -> None:
    """Drop the solve of a model that has changed; in live mode, start the new one."""
    work = work_of(obj)
    if obj.data.cem.live:
        task = _optimization_if_free(obj, read_problem(obj))
        work.solve = work.solver.current(task) or work.solver.start(task)
    elif work.solve and not _is_current(obj):
        raise CEMError("The model was changed during the solve. Solve again.")
    elif work.shown:  # The settings for drawing it may have changed.
        _show(obj, work.shown.diagram)


def _follow_solve(obj: bpy.types.Object) -> None:
    """Show the outcome of a solve that has ended, or the best form of one that is running."""
    solve = work_of(obj).solve
    if solve is None:
        return
    if solve.wait(0):
        finish(obj)
        if not obj.data.cem.live and bpy.ops.ed.undo_push.poll():
            bpy.ops.ed.undo_push(message="CEM result")
    elif solve.form:
        _show(obj, solve.form)


def _redraw_panels() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()


def _start_timer() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=TICK_SECONDS)


def notify_change() -> None:
    """Tell the timer that something has changed that a model may depend on."""
    global _has_changed
    _has_changed = True
    _start_timer()


def stop_all() -> None:
    """Drop all solves, and stop the timer."""
    for work in _work.values():
        work.solver.drop()
    _work.clear()
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)


# Blender's handlers


@bpy.app.handlers.persistent
def on_change(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """After any update of the scene: notice if the user has edited or moved an object."""
    for update in depsgraph.updates:
        is_edit = update.is_updated_geometry or update.is_updated_transform
        if is_edit and isinstance(update.id, bpy.types.Object) and not is_ours(update.id.original):
            notify_change()


@bpy.app.handlers.persistent
def on_undo(*_: object) -> None:
    """After undo or redo, which may have changed any model and any drawing."""
    for work in _work.values():
        work.forget_outcome()
    # In Edit Mode, undo brings back a mesh's attributes and not its properties.
    for obj in bpy.context.scene.objects:
        if obj.type == "MESH" and obj.data.is_editmode and obj.data.cem.version:
            with opened(obj) as mesh:
                stamp_version(obj, mesh)
    notify_change()


@bpy.app.handlers.persistent
def on_load(*_: object) -> None:
    """After another file has been opened."""
    stop_all()
    notify_change()
