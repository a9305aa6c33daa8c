"""Runs a declared component: reads its inputs, turns errors into messages, and converts its outputs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Callable

from compas_cem.codes import Code
from compas_cem.ghpython.canvas import Canvas, ScriptEnvironment
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.ghpython.context import Context, Memory
from compas_cem.ghpython.declaration import FAULTS, ITEM, LIST, Component, Input, Output
from compas_cem.ghpython.lists import Items, without_nulls
from compas_cem.ghpython.readers import READERS, Wired
from compas_cem.notes import ERROR, CEMError, Faults, Note, collecting, count
from compas_cem.release import failure_text

MOST_MESSAGES = 12

Declared = Any  # a value that has the kind and the access that its ``Output`` declares


def canvas_type() -> type[Canvas]:
    """The class that speaks to Grasshopper. Where there is no Rhino, tests put another in its place."""
    from compas_cem.ghpython.native.canvas import GrasshopperCanvas

    return GrasshopperCanvas


class PlacedComponent:
    """A component on a canvas, with a memory for each of its iterations."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.memories: defaultdict[int, Memory] = defaultdict(Memory)
        canvas.reminder.on_gone = _forget_deleted_components

    def run(self, key: str, outputs: Sequence[str], inputs: Mapping[str, Wired]) -> object:
        """Run one iteration. The arguments and the answer are those of ``ghpython.run``."""
        return _run_component(self, key, outputs, inputs)


_placed: dict[str, PlacedComponent] = {}  # by ``Canvas.identity``


def placed_component(ghenv: ScriptEnvironment) -> PlacedComponent:
    """The component that a script belongs to. It is the same object for as long as that stays on its canvas."""
    identity = canvas_type().identity(ghenv)
    if identity not in _placed or not _placed[identity].canvas.is_placed():
        _forget_deleted_components()
        _placed[identity] = PlacedComponent(canvas_type()(ghenv))
    return _placed[identity]


def _forget_deleted_components() -> None:
    deleted = [identity for identity, placed in _placed.items() if not placed.canvas.is_placed()]
    for identity in deleted:
        for memory in _placed.pop(identity).memories.values():
            memory.solver.drop()


def _run_component(placed: PlacedComponent, key: str, outputs: Sequence[str], inputs: Mapping[str, Wired]) -> object:
    canvas = placed.canvas
    context = Context(canvas, placed.memories[canvas.iteration()])
    if canvas.iteration() == 0:
        canvas.reminder.fulfil()
        canvas.clear()
        canvas.caption("")

    results: dict[str, object] = {}
    try:
        with collecting() as warnings:
            results = _call(_find_component(key, [*inputs, *outputs]), context, outputs, inputs)
        context.notes += [note for note in warnings if note not in context.notes]
    except CEMError as error:
        context.notes += error.notes
    except Exception as error:
        context.notes.append(Note(failure_text(error), code=Code.INTERNAL_ERROR))
    if not results:
        context.memory.solver.drop()  # A solve in the background must not outlive its input.

    notes = sorted(context.notes, key=lambda note: note.level != ERROR)  # errors first
    _show_messages(canvas, notes)
    results[FAULTS.name] = _geometry_of(canvas, notes)
    values = [results.get(name) for name in outputs]
    return tuple(values) if len(values) > 1 else values[0]


def _find_component(key: str, port_names: Sequence[str]) -> Component:
    """A script may have fewer inputs and outputs than the declaration, but no others."""
    if key in COMPONENTS:
        component = COMPONENTS[key]
        known = {port.name for port in (*component.inputs, *component.former_inputs, *component.outputs)}
        if known.issuperset(port_names):
            return component
    text = "This component is from a newer compas_cem. Update it, and run 'compas-cem install rhino'."
    raise CEMError(text, code=Code.NEWER_FORMAT)


def _call(
    component: Component, context: Context, outputs: Sequence[str], inputs: Mapping[str, Wired]
) -> dict[str, object]:
    """The converted outputs of a component's function; none while it waits for an input."""
    context.wired = {name for position, name in enumerate(inputs) if context.canvas.is_wired(position)}
    arguments = _read_inputs(component, context, inputs)
    if arguments is None:
        return {}
    found = component.function(context, **arguments)
    wanted = [output for output in component.outputs if output.name in outputs and output.name in found]
    return {output.name: _convert_output(context.canvas, output, found[output.name]) for output in wanted}


def _read_inputs(component: Component, context: Context, inputs: Mapping[str, Wired]) -> dict[str, object] | None:
    """The function's arguments; None while a required input has nothing."""
    arguments = {}
    missing = []
    faults = Faults()
    for port in (*component.inputs, *component.former_inputs):
        items = _items_of(port, inputs.get(port.name))
        nulls = len(items) - len(without_nulls(items))
        if port.is_required and nulls == len(items):
            missing.append(port.name)
        elif nulls and port.access != ITEM:
            context.remark(f"'{port.name}' has {count(nulls, 'null item')}, which cannot be used.")
        if not items and port.default is not None:
            items = [port.default]
        arguments[port.name] = _read_input(port, items, faults)
    faults.raise_any()
    if missing:
        context.remark(f"Waiting for {', '.join(map(repr, missing))}: connect it, or mend what it comes from.")
        return None
    return arguments


def _items_of(port: Input, value: Wired) -> Sequence[object]:
    """What Grasshopper gave for an input, as a Python list, whether it is one item, a .NET list or a tree."""
    if value is None:
        return []
    if port.access == ITEM:
        return [value]
    return list(value.AllData() if hasattr(value, "AllData") else value)


def _read_input(port: Input, items: Sequence[object], faults: Faults) -> object:
    read = READERS[port.kind]
    values: Items[object] = []
    for index, item in enumerate(items):
        what = f"'{port.name}'" if port.access == ITEM else f"Item {index} of '{port.name}'"
        try:  # Faster than ``faults.gather``, for thousands of items.
            values.append(None if item is None else read(item, what))
        except CEMError as error:
            faults.notes += error.notes
    if port.access == ITEM:
        return values[0] if values else None
    return values if port.access == LIST else without_nulls(values)


def _convert_output(canvas: Canvas, output: Output, value: Declared) -> object:
    if value is None:
        return None
    converters: dict[str, Callable[[Declared], object]] = {
        "point": canvas.point,
        "vector": canvas.vector,
        "line": canvas.line,
        "polyline": canvas.polyline,
        "mesh": canvas.mesh,
        "color": canvas.color,
        "edge": lambda edge: f"{edge[0]},{edge[1]}",
    }
    convert = converters.get(output.kind, lambda item: item)
    if output.access == ITEM:
        return convert(value)
    if output.access == LIST:
        return list(map(convert, value))
    return canvas.tree([list(map(convert, branch)) for branch in value])


def _show_messages(canvas: Canvas, notes: Sequence[Note]) -> None:
    for note in notes[:MOST_MESSAGES]:
        canvas.say(note.level, note.text)
    if rest := notes[MOST_MESSAGES:]:
        canvas.say(rest[0].level, f"And {len(rest)} more. 'faults' shows them all.")


def _geometry_of(canvas: Canvas, notes: Sequence[Note]) -> list[object]:
    points = [canvas.point(point) for note in notes for point in note.points]
    lines = [canvas.line(line) for note in notes for line in note.lines]
    return points + lines
