"""Rhino's command line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import Rhino
from compas_rhino.conversions import point_to_rhino
from Rhino.Commands import Result
from Rhino.DocObjects import ObjectType, RhinoObject
from Rhino.Input import GetResult, RhinoGet
from Rhino.Input.Custom import (
    GetBaseClass,
    GetObject,
    GetOption,
    GetPoint,
    GetString,
    OptionDouble,
    OptionInteger,
    OptionToggle,
)
from Rhino.UI import OpenFileDialog, SaveFileDialog

from compas_cem.geometry import XYZ, as_xyz
from compas_cem.rhino.commands.session import CURVES, POINTS, Cancelled, Options


def _offer(getter: GetBaseClass, options: Options) -> dict[str, Any]:
    getter.ClearCommandOptions()
    holders: dict[str, Any] = {}
    for name, value in options.items():
        if name in options.choices:
            getter.AddOptionList(name, list(options.choices[name]), options.choices[name].index(value))
        elif isinstance(value, bool):
            holders[name] = getter.AddOptionToggle(name, OptionToggle(value, "No", "Yes"))[1]
        elif isinstance(value, int):
            holders[name] = getter.AddOptionInteger(name, OptionInteger(value))[1]
        else:
            holders[name] = getter.AddOptionDouble(name, OptionDouble(float(value)))[1]
    return holders


def _take(getter: GetBaseClass, options: Options, holders: dict[str, Any]) -> None:
    chosen = getter.Option()
    name = chosen.EnglishName
    options[name] = (
        holders[name].CurrentValue if name in holders else options.choices[name][chosen.CurrentListOptionIndex]
    )


def ask(prompt: str, options: Options) -> None:
    getter = GetOption()
    getter.SetCommandPrompt(f"{prompt}. Press Enter when done")
    getter.AcceptNothing(True)
    while True:
        holders, result = _offer(getter, options), getter.Get()
        if result == GetResult.Nothing:
            return
        if result != GetResult.Option:
            raise Cancelled
        _take(getter, options, holders)


def pick(prompt: str, kind: str, options: Options) -> list[RhinoObject]:
    getter = GetObject()
    getter.SetCommandPrompt(prompt)
    filters: dict[str, Any] = {CURVES: ObjectType.Curve, POINTS: ObjectType.Point}
    getter.GeometryFilter = filters.get(kind) or filters[CURVES] | filters[POINTS]
    getter.SubObjectSelect = getter.DeselectAllBeforePostSelect = False
    getter.EnableClearObjectsOnEntry(False)
    getter.EnableUnselectObjectsOnExit(False)
    while True:
        holders, result = _offer(getter, options), getter.GetMultiple(1, 0)
        if result == GetResult.Object:
            break
        if result != GetResult.Option:
            raise Cancelled
        _take(getter, options, holders)
        getter.EnablePreSelect(False, True)
    if getter.ObjectsWerePreselected and options:
        ask("Options", options)
    return [reference.Object() for reference in getter.Objects()]


def pick_point(prompt: str, base: XYZ | None = None) -> XYZ | None:
    getter = GetPoint()
    getter.SetCommandPrompt(prompt)
    getter.AcceptNothing(True)
    if base:
        getter.DrawLineFromPoint(point_to_rhino(base), True)
    result = getter.Get()
    if result not in (GetResult.Point, GetResult.Nothing):
        raise Cancelled
    return as_xyz(getter.Point()) if result == GetResult.Point else None


def pick_curve(prompt: str) -> Any:
    Rhino.RhinoDoc.ActiveDoc.Objects.UnselectAll()
    result, reference = RhinoGet.GetOneObject(prompt, False, ObjectType.Curve)
    if result != Result.Success:
        raise Cancelled
    return reference.Curve()


def ask_path(prompt: str, suffixes: Sequence[str], saving: bool) -> str:
    """On the command line, so that a macro can answer; Enter opens the dialog."""
    getter = GetString()
    getter.SetCommandPrompt(f"{prompt}, or Enter to browse")
    getter.AcceptNothing(True)
    result = getter.GetLiteralString()
    if result == GetResult.String and getter.StringResult().strip():
        return getter.StringResult().strip().strip('"')
    dialog = SaveFileDialog() if saving else OpenFileDialog()
    dialog.Title, dialog.Filter = prompt, "|".join(f"{suffix[1:].upper()}|*{suffix}" for suffix in suffixes)
    if result == GetResult.Cancel or not (
        dialog.ShowSaveDialog() if isinstance(dialog, SaveFileDialog) else dialog.ShowOpenDialog()
    ):
        raise Cancelled
    return dialog.FileName
