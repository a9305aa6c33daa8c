"""What the user is told of a drawing's layers: what each was read as, and what was left out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from compas_cem.codes import Code
from compas_cem.files.cad.layers import is_default, meaning_of
from compas_cem.files.cad.sorting import Sorted
from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO, FACE_LOADS, role_of
from compas_cem.notes import REMARK, WARNING, Note, coordinates, count, some

_MOST_LAYERS = 30  # that are listed
_FACE_LOADS: dict[str, str] = dict(zip(FACE_LOADS, ("an area load", "a projected load", "a pressure")))


def layers_read(marks: Sequence[Mark], up: str) -> list[Note]:
    """Each layer with the role and the value that it gave to the marks of the model, and what was guessed in that."""
    numbers: Counter[tuple[str, str, str]] = Counter()
    for mark in marks:
        noun = "face" if mark.faces else "point" if mark.is_point else "line"
        if mark.source and (mark.values or not mark.faces):
            numbers[mark.source, noun, _role_in_words(mark, up)] += len(mark.faces) or max(len(mark.points) - 1, 1)
    rows = [f"'{layer[-60:]}' as {role} ({count(number, noun)})" for (layer, noun, role), number in numbers.items()]
    notes = [Note(f"Layers: {some(sorted(rows), most=_MOST_LAYERS)}.", REMARK, code=Code.LAYERS_READ)] if rows else []
    for doubt in dict.fromkeys(meaning_of(layer).doubt for layer, _, _ in numbers):
        if doubt:
            text = f"{doubt} Write the value with its unit, or give the layer another name with --layer."
            notes.append(Note(text, WARNING, code=Code.LAYERS_READ))
    return notes


def _role_in_words(mark: Mark, up: str) -> str:
    meaning, values = meaning_of(mark.source), mark.values
    if mark.faces:
        from_layer = meaning.on_faces(up)
    else:
        from_layer = meaning.on_point({}, up) if mark.is_point else meaning.on_curve({}) or {"role": AUTO}
    if not from_layer or any(values.get(name) != value for name, value in from_layer.items()):
        return "their user text says"
    if "roller" in from_layer:
        return f"rollers, free in {from_layer['roller']}"
    if "support" in from_layer:
        return f"{meaning.role}s"
    if not role_of(from_layer):
        ((name, value),) = from_layer.items()
        return f"{_FACE_LOADS.get(name, 'loads')} of {re.sub(r'^(.*;.*; [^A-Za-z]*[0-9])', _in_brackets, value)}"
    noun = "bars" if from_layer["role"] == AUTO else f"{from_layer['role']} edges"
    for name in ("length", "force"):
        if from_layer.get(name, AUTO) not in (AUTO, meaning.state):
            return f"{noun} of {name} {from_layer[name]}"
    return f"{noun} in {meaning.state}" if meaning.state else noun


def _in_brackets(vector: re.Match[str]) -> str:
    return f"({vector[0].replace(',', '.').replace(';', ',')})"


def on_hidden_layers(drawing: Sorted) -> list[Note]:
    """Whichever way a hidden layer with a role is read, the user cannot see it in the drawing."""
    notes = []
    if drawing.hidden_in:
        layers = some(list(drawing.hidden_in), repr)
        text = f"What is hidden or frozen on layer {layers} is part of the model. Show it, or --ignore it."
        notes.append(Note(text, WARNING, code=Code.LAYERS_READ))
    if drawing.hidden_out:
        layers = some(list(drawing.hidden_out), repr)
        text = f"What is hidden or frozen on layer {layers} is left out. Show it, or name it with --layer or --ignore."
        notes.append(Note(text, WARNING, code=Code.OBJECTS_SKIPPED))
    return notes


def on_unnamed_bars(plain: Sequence[Mark], marks: Sequence[Mark]) -> list[Note]:
    """Where some layer is named for the bars, the curves of one that is named for something else may be no bars."""
    joined = [curve for curve in plain if not is_default(curve.source)]
    if not joined or not any(not mark.is_point and meaning_of(mark.source).curve_role == AUTO for mark in marks):
        return []
    layers = list(dict.fromkeys(curve.source for curve in joined))
    text = (
        f"The curves on layer {some(layers, repr)} join the model, and are read as bars. "
        f'Say so with --layer "{layers[0]}=Bars", or --ignore them.'
    )
    return [Note(text, WARNING, lines=_lines_of(joined), code=Code.LAYERS_READ)]


def on_detached(detached: Sequence[Mark], used: Sequence[Mark]) -> list[Note]:
    """A warning on the curves that are left out though their layer has a role, or has bars of the model."""
    in_use = {mark.source for mark in used if not mark.is_point}
    curves = [curve for curve in detached if curve.source in in_use or meaning_of(curve.source).curve_role]
    if not curves:
        return []
    layers = [layer for layer in dict.fromkeys(curve.source for curve in curves) if layer]
    text = (
        f"Left out, as detached from all supports and loads: {count(len(curves), 'curve')}"
        f"{f' on layer {some(layers, repr)}' if layers else ''}, as from {coordinates(curves[0].points[0])}. "
        "Join to the model what belongs to it, and delete or --ignore the rest."
    )
    return [Note(text, WARNING, lines=_lines_of(curves), code=Code.DETACHED_PIECE)]


def on_left_out(bridging: Sequence[Mark]) -> Note:
    """A warning on unmarked curves between nodes that are no bars."""
    text = (
        f"Left out: {count(len(bridging), 'unmarked curve')} between nodes, as from "
        f"{coordinates(bridging[0].points[0])}. Mark those that are bars, with CEMBar or CEMAutoTrails."
    )
    return Note(text, WARNING, lines=_lines_of(bridging), code=Code.CURVES_LEFT_OUT)


def _lines_of(curves: Sequence[Mark]) -> list[list[list[float]]]:
    return [line for curve in curves for line in curve.segments]
