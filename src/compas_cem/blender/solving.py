"""Checks and solves a mesh's model in the service, while Blender goes on."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy

from compas_cem.blender.attributes import opened, select, stamp_version
from compas_cem.blender.display import has_drawing, is_ours, is_out_of_date, set_out_of_date, show_drawing
from compas_cem.blender.model import as_typed, read_marks, read_problem, snapshot
from compas_cem.blender.overlay import forget_symbols
from compas_cem.blender.report import grouped, outcome_lines
from compas_cem.blender.rise import Rising, with_rise
from compas_cem.diagrams import Diagram, FormDiagram
from compas_cem.drawing import Drawing, draw, force_drawing_beside
from compas_cem.hosts.background import BackgroundSolver, FormFinding, Optimization, Solve, Solved, Task, form_of
from compas_cem.hosts.client import shared_client
from compas_cem.hosts.summary import summary
from compas_cem.marks import at_fault
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

TICK_SECONDS = 0.05
# A live solve gets this long to show a form before an edit replaces it. Else a drag would show none.
PATIENCE_SECONDS = 1.0


class Shown(NamedTuple):
    """A diagram that is drawn, with the settings that it was drawn by."""

    diagram: Diagram
    thickness: float
    force_diagram: bool
    faces: bool


@dataclass
class Work:
    """What is known of one object's solves."""

    solver: BackgroundSolver = field(default_factory=BackgroundSolver)
    solve: Solve[Solved] | None = None  # while it runs
    solved: Solved | None = None  # what the last one gave
    started: float = 0.0  # when the last live one did, by time.monotonic
    last_good: FormDiagram | None = None  # the form of the last one that did not fail
    shown: Shown | None = None
    snapshot: list[object] | None = None  # of the model that was last solved or checked
    lines: list[str] = field(default_factory=list)  # the report in the panel

    @property
    def is_brief(self) -> bool:
        """Whether a live solve is running that has only just begun, and has not shown a form yet."""
        if self.solve is None or (self.shown and self.shown.diagram is self.solve.form):
            return False
        return time.monotonic() - self.started < PATIENCE_SECONDS

    def forget_outcome(self) -> None:
        """Have the model count as unsolved and undrawn."""
        self.solved = self.last_good = self.shown = None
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
    work_of(obj).snapshot = snapshot(obj)
    _show_present(obj, problem.topology)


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
    work.solve = work.solver.start(_optimization_if_free(obj, problem) if optimizing else _form_finding(obj, problem))
    work.snapshot = snapshot(obj)
    _start_timer()
    return work.solve


def finish(obj: bpy.types.Object) -> None:
    """Take the outcome of a solve that has ended."""
    work = work_of(obj)
    solve = work.solve
    if solve:
        work.solve = None
        work.solved = solve.outcome()
        work.lines = outcome_lines(work.solved, has_rules=any(rule.enabled for rule in obj.data.cem.rules))
        work.last_good = form_of(work.solved)
        _show_present(obj, work.last_good)


def show_mechanism(obj: bpy.types.Object, drawing: Drawing, warnings: list[str]) -> None:
    """Draw a motion of the present form, in its place."""
    work_of(obj).shown = None
    show_drawing(obj, drawing, obj.data.cem.thickness, warnings)


def stated_problem(obj: bpy.types.Object) -> Problem:
    """The model, with its rise as constraints, so that a file of it gives the same form."""
    return with_rise(shared_client(), read_problem(obj), as_typed(obj.data.cem.rise))


def _optimization(obj: bpy.types.Object, problem: Problem) -> Task[Solved]:
    settings = obj.data.cem
    options = {name: getattr(settings, name) for name in ("algorithm", "iters", "keep_states", "warm_start")}
    return Rising(problem, as_typed(settings.rise), options) if settings.rise else Optimization(problem, options)


def _form_finding(obj: bpy.types.Object, problem: Problem) -> Task[Solved]:
    if obj.data.cem.rise:
        return _optimization(obj, Problem(problem.topology, []))
    return FormFinding(problem.topology, {})


def _optimization_if_free(obj: bpy.types.Object, problem: Problem) -> Task[Solved]:
    """Form-finding, if nothing is free. Bars are free by themselves, once something is asked of them."""
    if not problem.parameters and not (problem.constraints and problem.topology.has_bars()):
        return _form_finding(obj, problem)
    return _optimization(obj, problem)


def _is_current(obj: bpy.types.Object) -> bool:
    """Whether the last solve, of either kind, is of the model as it is now."""
    problem = read_problem(obj)
    solver = work_of(obj).solver
    return solver.is_for(_optimization_if_free(obj, problem)) or solver.is_for(_form_finding(obj, problem))


def _fail(obj: bpy.types.Object, error: CEMError) -> None:
    """The last good form stays in view, but must not pass for this model's."""
    work = work_of(obj)
    work.solver.drop()
    work.solve = work.solved = work.snapshot = None
    work.lines = [f"Error: {text}" for text in grouped(error.notes)]
    if work.last_good:  # The failed solve may have drawn its progress.
        with suppress(CEMError):
            _show(obj, work.last_good)
    set_out_of_date(obj, True)


def _show_present(obj: bpy.types.Object, diagram: Diagram) -> None:
    _show(obj, diagram)
    set_out_of_date(obj, False)


def _show(obj: bpy.types.Object, diagram: Diagram) -> None:
    """Draw a diagram, unless it is drawn just so already."""
    work, settings = work_of(obj), obj.data.cem
    shown = Shown(diagram, settings.thickness, settings.force_diagram, settings.show_faces)
    if shown == work.shown:
        return
    drawing = draw(diagram)
    if not shown.faces:
        drawing.surfaces = []
    if shown.force_diagram and isinstance(diagram, FormDiagram):
        force_drawing, _ = force_drawing_beside(diagram)
        drawing += force_drawing
    was_old = is_out_of_date(obj)
    show_drawing(obj, drawing, shown.thickness, diagram.warnings)
    set_out_of_date(obj, was_old)  # for the layers that are new
    work.shown = shown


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
    _redraw(with_views=had_changed)
    is_busy = _has_changed or any(work.solve for work in _work.values())
    return TICK_SECONDS if is_busy else None


def _follow_change(obj: bpy.types.Object) -> None:
    """In live mode, solve the model as it is now. Otherwise, notice if a solve or a drawing is no longer of it."""
    work = work_of(obj)
    if obj.data.cem.live:
        _solve_live(obj)
    elif work.solve:
        if not _is_current(obj):
            raise CEMError("The model was changed during the solve. Solve again.")
    else:
        if work.shown:  # The settings for drawing it may have changed.
            _show(obj, work.shown.diagram)
        if work.snapshot:
            set_out_of_date(obj, work.snapshot != snapshot(obj))
        elif has_drawing(obj) and not is_out_of_date(obj):  # as in a file that has just been opened
            work.snapshot = snapshot(obj)


def _solve_live(obj: bpy.types.Object) -> None:
    global _has_changed
    work = work_of(obj)
    if work.is_brief or (work.solve and work.solve.wait(0)):
        _has_changed = True  # Its form is shown first, and a later tick asks again.
        return
    task = _optimization_if_free(obj, read_problem(obj))
    work.snapshot = snapshot(obj)
    work.solve = work.solver.current(task)
    if work.solve is None:
        work.solve, work.started = work.solver.start(task), time.monotonic()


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
        _show_present(obj, solve.form)


def _redraw(with_views: bool) -> None:
    """The sidebars, for their progress and reports; and the whole 3D views, where the marks may have changed."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if with_views or region.type == "UI":
                    region.tag_redraw()


def _start_timer() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=TICK_SECONDS)


def notify_change() -> None:
    """Tell the timer that something has changed that a model may depend on."""
    global _has_changed
    _has_changed = True
    forget_symbols()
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
        if bpy.context.mode != "EDIT_MESH":  # There, undo leaves the drawings as they are.
            work.snapshot = None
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
