"""The commands' ``Session``, on the active document."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import Rhino
from Rhino.DocObjects import RhinoObject
from System import Guid

from compas_cem.files.cad.rhino_geometry import is_curve, is_mesh
from compas_cem.hosts import rhinocommon
from compas_cem.marks.baking import Baked
from compas_cem.rhino.commands import run
from compas_cem.rhino.commands.session import Options
from compas_cem.rhino.document import Shape
from compas_cem.rhino.native import command_line, prompts


def _shape(item: RhinoObject) -> Shape:
    strings: Any = item.Attributes.GetUserStrings()  # a .NET collection, for which there are no stubs
    return Shape(item.Id, item.Geometry, {key: item.Attributes.GetUserString(key) for key in strings.AllKeys})


class RhinoSession:
    """Rhino's command line and a document, by default the active one. ``Session`` explains the methods."""

    say = staticmethod(command_line.say)
    ask = staticmethod(prompts.ask)
    ask_path = staticmethod(prompts.ask_path)
    pick_point = staticmethod(prompts.pick_point)
    pick_curve = staticmethod(prompts.pick_curve)

    def __init__(self, document: Rhino.RhinoDoc | None = None) -> None:
        self._document = document or Rhino.RhinoDoc.ActiveDoc

    def pick(self, prompt: str, kind: str, options: Options) -> list[Shape]:
        picked = list(map(_shape, prompts.pick(prompt, kind, options)))
        self._document.Objects.UnselectAll()
        return picked

    def keep_waiting(self, progress: str) -> bool:
        import scriptcontext  # pyright: ignore[reportMissingImports]

        Rhino.RhinoApp.SetCommandPrompt(progress)
        Rhino.RhinoApp.Wait()
        return not scriptcontext.escape_test(False, True)  # It raises nothing, and resets the key's state.

    @contextmanager
    def undo_step(self, name: str) -> Iterator[None]:
        record = self._document.BeginUndoRecord(name)  # 0 inside a command, which has a record already
        try:
            yield
        finally:
            if record:
                self._document.EndUndoRecord(record)
            self._document.Views.Redraw()

    def identity(self) -> int:
        return self._document.RuntimeSerialNumber

    def tolerance(self) -> float:
        return self._document.ModelAbsoluteTolerance

    def unit_system(self) -> str:
        return str(self._document.ModelUnitSystem)

    def shapes(self) -> list[Shape]:
        # Rhino lists the newest first, and nodes are numbered in the order of drawing.
        return [
            _shape(item)
            for item in reversed(rhinocommon.all_objects(self._document))
            if item.Attributes.UserStringCount
        ]

    def visible_curves(self) -> list[Shape]:
        layers = self._document.Layers
        return [
            _shape(item)
            for item in reversed(rhinocommon.all_objects(self._document))
            if (is_curve(item.Geometry) or is_mesh(item.Geometry))
            and not item.IsHidden
            and layers.FindIndex(item.Attributes.LayerIndex).IsVisible
        ]

    def select(self, ids: Sequence[Guid]) -> None:
        self._document.Objects.UnselectAll()
        for identity in ids:
            self._document.Objects.Select(identity, True, True, True)  # highlighted, and staying so after the command

    def set_user_text(self, shape: Shape, changes: Mapping[str, str | None]) -> None:
        attributes = self._document.Objects.FindId(shape.id).Attributes.Duplicate()
        for key, value in changes.items():
            if value is None:
                attributes.DeleteUserString(key)
            else:
                attributes.SetUserString(key, value)
        self._document.Objects.ModifyAttributes(shape.id, attributes, True)

    def document_text(self) -> list[tuple[str, str]]:
        strings = self._document.Strings
        return [(strings.GetKey(index), strings.GetValue(index)) for index in range(strings.Count)]

    def set_document_text(self, key: str, value: str) -> None:
        self._document.Strings.SetString(key, value)

    def bake(self, items: Sequence[Baked], parent: str, /) -> None:
        rhinocommon.bake(self._document, items, parent)

    def erase(self, group: str) -> None:
        rhinocommon.erase(self._document, group)


def run_on_active_document(name: str) -> None:
    """Run a command by its name."""
    run(name, RhinoSession())
