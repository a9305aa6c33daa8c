"""Runs a declared component: reads its inputs, turns errors into messages, and converts its outputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from compas_cem.diagrams import Diagram
from compas_cem.drawing import Drawing, draw
from compas_cem.ghpython.declaration import COMPONENTS, ITEM, LIST, Component, Input, Output
from compas_cem.ghpython.values import READERS
from compas_cem.notes import ERROR, REMARK, CEMError, Faults, Note, count

MOST_MESSAGES = 12
THICKEST = 8  # pixels


def canvas_type() -> Any:
    """The class that speaks to Grasshopper. Where there is no Rhino, tests put another in its place."""
    from compas_cem.ghpython.native.canvas import GrasshopperCanvas

    return GrasshopperCanvas


@dataclass
class Placed:
    """A component on a canvas, and what it remembers between solutions, for each of its iterations."""

    canvas: Any
    memory: dict[int, dict[str, Any]] = field(default_factory=dict)


_placed: dict[str, Placed] = {}


def placed(ghenv: Any) -> Placed:
    identity = canvas_type().identity(ghenv)
    if identity not in _placed or not _placed[identity].canvas.is_placed():
        for deleted in [key for key, other in _placed.items() if not other.canvas.is_placed()]:
            _forget(_placed.pop(deleted).memory.values())
        _placed[identity] = Placed(canvas_type()(ghenv))
    return _placed[identity]


def _forget(memories: Iterable[dict[str, Any]]) -> None:
    """A solve in the background must not outlive its input."""
    for memory in memories:
        if "follower" in memory:
            memory["follower"].drop()


@dataclass
class Context:
    """What a component's function can use besides its inputs."""

    canvas: Any
    memory: dict[str, Any]
    wired: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)

    def remark(self, text: str) -> None:
        self.notes.append(Note(text, REMARK))

    def show(self, diagram: Diagram | Drawing, thickest: int = THICKEST) -> None:
        self.canvas.show(diagram if isinstance(diagram, Drawing) else draw(diagram), thickest)


def matched(*lists: Sequence[Any], optional: int = 0) -> Iterator[tuple[Any, ...]]:
    """Grasshopper's matching: a shorter list repeats its last item.

    A row is left out if it has a null, except in the last ``optional`` lists, where null means the default.
    """
    for index in range(max(map(len, lists))):
        row = tuple(items[min(index, len(items) - 1)] if items else None for items in lists)
        if all(value is not None for value in row[: len(row) - optional]):
            yield row


def run(place: Placed, key: str, outputs: Sequence[str], inputs: dict[str, Any]) -> Any:
    canvas, results = place.canvas, {}
    context = Context(canvas, place.memory.setdefault(canvas.iteration(), {}))
    if canvas.iteration() == 0:
        canvas.clear()
        canvas.caption("")
    try:
        declared = _find(key, outputs, inputs)
        context.wired = {name for position, name in enumerate(inputs) if canvas.is_wired(position)}
        arguments = _arguments(declared, inputs, context)
        if arguments is not None:
            found = declared.function(context, **arguments)
            wanted = [output for output in declared.outputs if output.name in outputs and output.name in found]
            results = {output.name: _converted(canvas, output, found[output.name]) for output in wanted}
    except CEMError as error:
        context.notes += error.notes
    except Exception as error:
        context.notes.append(Note(f"compas_cem failed ({type(error).__name__}: {error}). Run 'compas-cem doctor'."))
    if not results:
        _forget([context.memory])
    results["faults"] = _tell(canvas, context.notes)
    values = [results.get(name) for name in outputs]
    return tuple(values) if len(values) > 1 else values[0]


def _find(key: str, outputs: Sequence[str], inputs: dict[str, Any]) -> Component:
    from compas_cem.ghpython import components  # noqa: F401  Importing them declares them.

    declared = COMPONENTS.get(key)
    known = {port.name for port in (*declared.inputs, *declared.outputs)} if declared else set()
    if declared is None or not known.issuperset([*inputs, *outputs]):
        raise CEMError("This component is from a newer compas_cem. Update it, and run 'compas-cem install rhino'.")
    return declared


def _arguments(declared: Component, inputs: dict[str, Any], context: Context) -> dict[str, Any] | None:
    """None while a required input has nothing."""
    arguments, faults, missing = {}, Faults(), []
    for port in declared.inputs:
        items = _items(inputs.get(port.name), port)
        nulls = sum(item is None for item in items)
        if port.is_required and nulls == len(items):
            missing.append(port.name)
        elif nulls and port.access != ITEM:
            context.remark(f"'{port.name}' has {count(nulls, 'null item')}, which cannot be used.")
        if not items and port.default is not None:
            items = [port.default]
        values = []
        for index, item in enumerate(items):
            with faults.gather():
                what = f"'{port.name}'" if port.access == ITEM else f"Item {index} of '{port.name}'"
                values.append(None if item is None else READERS[port.kind](item, what))
        if port.access == ITEM:
            arguments[port.name] = values[0] if values else None
        else:
            arguments[port.name] = values if port.access == LIST else [value for value in values if value is not None]
    faults.raise_any()
    if missing:
        context.remark(f"Waiting for {', '.join(map(repr, missing))}: connect it, or mend what it comes from.")
    return None if missing else arguments


def _items(value: Any, port: Input) -> list[Any]:
    if value is None:
        return []
    if port.access == ITEM:
        return [value]
    return list(value.AllData() if hasattr(value, "AllData") else value)


def _converted(canvas: Any, output: Output, value: Any) -> Any:
    if output.kind == "edge":
        convert = lambda edge: f"{edge[0]},{edge[1]}"  # noqa: E731
    else:
        convert = (
            getattr(canvas, output.kind) if output.kind in ("point", "vector", "line", "color") else lambda item: item
        )
    if value is None or output.access == ITEM:
        return value if value is None else convert(value)
    if output.access == LIST:
        return list(map(convert, value))
    return canvas.tree([list(map(convert, branch)) for branch in value])


def _tell(canvas: Any, notes: list[Note]) -> list[Any]:
    """Put the notes on the component, and return their geometry."""
    notes = sorted(notes, key=lambda note: note.level != ERROR)
    for note in notes[:MOST_MESSAGES]:
        canvas.say(note.level, note.text)
    if len(notes) > MOST_MESSAGES:
        canvas.say(notes[MOST_MESSAGES].level, f"And {len(notes) - MOST_MESSAGES} more. 'faults' shows them all.")
    points = [canvas.point(point) for note in notes for point in note.points]
    return points + [canvas.line(line) for note in notes for line in note.lines]
