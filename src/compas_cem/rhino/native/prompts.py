"""Rhino's command line. Each prompt raises ``Cancelled`` on Esc."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any, Union

import Rhino
from Rhino.Commands import Result
from Rhino.DocObjects import ObjectType, RhinoObject
from Rhino.Geometry import Curve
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
from compas_cem.hosts.rhinocommon import to_point
from compas_cem.rhino.commands.session import CURVES, MESHES, POINTS, Cancelled, Options

# The objects through which Rhino hands back the options' values, by the options' names. A choice needs none.
Holders = dict[str, Union[OptionToggle, OptionInteger, OptionDouble]]

# The stubs don't know that these flags can be combined.
_TYPES: dict[str, Any] = {CURVES: ObjectType.Curve, POINTS: ObjectType.Point, MESHES: ObjectType.Mesh}


def _offer_options(getter: GetBaseClass, options: Options) -> Holders:
    getter.ClearCommandOptions()
    holders: Holders = {}
    for name, value in options.items():
        if name in options.choices:
            getter.AddOptionList(name, list(options.choices[name]), options.choices[name].index(value))
        elif isinstance(value, bool):
            _, holders[name] = getter.AddOptionToggle(name, OptionToggle(value, "No", "Yes"))
        elif isinstance(value, int):
            _, holders[name] = getter.AddOptionInteger(name, OptionInteger(value))
        else:
            _, holders[name] = getter.AddOptionDouble(name, OptionDouble(float(value)))
    return holders


def _read_changed_option(getter: GetBaseClass, options: Options, holders: Holders) -> None:
    changed = getter.Option()
    name = changed.EnglishName
    if name in holders:
        options[name] = holders[name].CurrentValue
    else:
        options[name] = options.choices[name][changed.CurrentListOptionIndex]


def ask(prompt: str, options: Options) -> None:
    """Let the user set options, until Enter."""
    getter = GetOption()
    getter.SetCommandPrompt(f"{prompt}. Press Enter when done")
    getter.AcceptNothing(True)
    while True:
        holders = _offer_options(getter, options)
        result = getter.Get()
        if result == GetResult.Nothing:
            return
        if result != GetResult.Option:
            raise Cancelled
        _read_changed_option(getter, options, holders)


def pick(prompt: str, kind: str, options: Options) -> list[RhinoObject]:
    """Let the user select objects of a kind, and set options."""
    getter = GetObject()
    getter.SetCommandPrompt(prompt)
    getter.GeometryFilter = reduce(or_, (types for word, types in _TYPES.items() if word in kind))
    getter.SubObjectSelect = False
    # What is selected stays so while the user changes an option.
    getter.DeselectAllBeforePostSelect = False
    getter.EnableClearObjectsOnEntry(False)
    getter.EnableUnselectObjectsOnExit(False)
    while True:
        holders = _offer_options(getter, options)
        result = getter.GetMultiple(1, 0)  # at least one, and no limit
        if result == GetResult.Object:
            break
        if result != GetResult.Option:
            raise Cancelled
        _read_changed_option(getter, options, holders)
        getter.EnablePreSelect(False, True)
    if getter.ObjectsWerePreselected and options:  # The prompt has ended before they could be set.
        ask("Options", options)
    return [reference.Object() for reference in getter.Objects()]


def pick_point(prompt: str, base: XYZ | None = None) -> XYZ | None:
    """Let the user pick a point, with a line drawn to it from ``base``. Enter gives None."""
    getter = GetPoint()
    getter.SetCommandPrompt(prompt)
    getter.AcceptNothing(True)
    if base:
        getter.DrawLineFromPoint(to_point(base), True)
    result = getter.Get()
    if result not in (GetResult.Point, GetResult.Nothing):
        raise Cancelled
    return as_xyz(getter.Point()) if result == GetResult.Point else None


def pick_curve(prompt: str) -> Curve:
    """Let the user select one curve."""
    Rhino.RhinoDoc.ActiveDoc.Objects.UnselectAll()
    result, reference = RhinoGet.GetOneObject(prompt, False, ObjectType.Curve)
    if result != Result.Success:
        raise Cancelled
    return reference.Curve()


def ask_path(prompt: str, suffixes: Sequence[str], saving: bool) -> str:
    """Ask for a file on the command line, so that a macro can answer; Enter opens the dialog."""
    getter = GetString()
    getter.SetCommandPrompt(f"{prompt}, or Enter to browse")
    getter.AcceptNothing(True)
    result = getter.GetLiteralString()
    if result == GetResult.String and getter.StringResult().strip():
        return getter.StringResult().strip().strip('"')
    if result == GetResult.Cancel:
        raise Cancelled
    return _browse(prompt, suffixes, saving)


def _browse(title: str, suffixes: Sequence[str], saving: bool) -> str:
    dialog = SaveFileDialog() if saving else OpenFileDialog()
    dialog.Title = title
    dialog.Filter = "|".join(f"{suffix[1:].upper()}|*{suffix}" for suffix in suffixes)
    is_chosen = dialog.ShowSaveDialog() if isinstance(dialog, SaveFileDialog) else dialog.ShowOpenDialog()
    if not is_chosen:
        raise Cancelled
    return dialog.FileName
