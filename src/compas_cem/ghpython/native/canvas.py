"""The ``Canvas`` of a component in Grasshopper."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import Grasshopper
import Rhino
from Grasshopper.Kernel import GH_RuntimeMessageLevel, IGH_PreviewArgs
from Grasshopper.Kernel.Data import GH_Path
from Rhino.Geometry import BoundingBox, Polyline, PolylineCurve

from compas_cem.drawing import Drawing
from compas_cem.ghpython.canvas import ScriptEnvironment
from compas_cem.ghpython.declaration import FAULTS
from compas_cem.ghpython.native.dotnet import concrete
from compas_cem.ghpython.native.preview import Preview
from compas_cem.ghpython.native.solutions import GrasshopperSolutions
from compas_cem.ghpython.reminder import Reminder, State
from compas_cem.hosts import rhinocommon
from compas_cem.marks.baking import Baked
from compas_cem.notes import ERROR, REMARK, WARNING

DEFAULT_TOLERANCE = 1e-3  # while no document is open

_LEVELS = {
    ERROR: GH_RuntimeMessageLevel.Error,
    WARNING: GH_RuntimeMessageLevel.Warning,
    REMARK: GH_RuntimeMessageLevel.Remark,
}


class GrasshopperCanvas:
    """Grasshopper's side of one placed component. ``Canvas`` explains the methods."""

    point = staticmethod(rhinocommon.to_point)
    vector = staticmethod(rhinocommon.to_vector)
    line = staticmethod(rhinocommon.to_line)
    mesh = staticmethod(rhinocommon.to_mesh)
    color = staticmethod(rhinocommon.to_color)

    def __init__(self, ghenv: ScriptEnvironment) -> None:
        self._component = ghenv.Component
        self._solutions = GrasshopperSolutions(ghenv.Component)
        self._previews: list[Preview] = []
        self.reminder = Reminder(self._solutions)

    @staticmethod
    def identity(ghenv: ScriptEnvironment) -> str:
        component = ghenv.Component
        document = component.OnPingDocument()
        return f"{document.RuntimeID if document else ''}/{component.InstanceGuid}"

    def is_placed(self) -> bool:
        return self._solutions.state() is not State.GONE

    def iteration(self) -> int:
        return max(0, self._component.RunCount - 1)

    def is_wired(self, position: int) -> bool:
        return list(self._component.Params.Input)[position].SourceCount > 0

    def tolerance(self) -> float:
        document = Rhino.RhinoDoc.ActiveDoc
        return document.ModelAbsoluteTolerance if document else DEFAULT_TOLERANCE

    def folder(self) -> str:
        document = self._component.OnPingDocument()
        return os.path.dirname(document.FilePath or "") if document else ""

    def say(self, level: str, text: str) -> None:
        self._component.AddRuntimeMessage(_LEVELS[level], text)

    def caption(self, text: str) -> None:
        self._component.Message = text

    def solve_again(self, milliseconds: int) -> None:
        self.reminder.request(milliseconds)

    def polyline(self, points: Sequence[Sequence[float]]) -> object:
        polyline = Polyline()
        for x, y, z in points:
            polyline.Add(x, y, z)
        return PolylineCurve(polyline)

    def tree(self, branches: list[list[object]]) -> object:
        tree = Grasshopper.DataTree[object]()  # pyright: ignore[reportAttributeAccessIssue]  # Stubs lack generics.
        for index, branch in enumerate(branches):
            path = GH_Path(0).AppendElement(index)
            tree.EnsurePath(path)  # An empty branch keeps its place.
            for item in branch:
                tree.Add(item, path)
        return tree

    def bake(self, items: Sequence[Baked], group: str) -> None:
        document = Rhino.RhinoDoc.ActiveDoc
        record = document.BeginUndoRecord("CEM Bake")
        try:
            rhinocommon.erase(document, group)
            rhinocommon.bake(document, items, group)
        finally:
            document.EndUndoRecord(record)
        document.Views.Redraw()

    def clear(self) -> None:
        self._previews = []

    def show(self, drawing: Drawing, thickest: int) -> None:
        self._previews.append(Preview(drawing, thickest))
        # Grasshopper would paint its own red over our colours.
        for output in map(concrete, self._component.Params.Output):
            if output.Name != FAULTS.name and hasattr(output, "Hidden"):
                output.Hidden = True

    def draw(self, args: IGH_PreviewArgs) -> None:
        if not self._component.Locked:
            for preview in self._previews:
                preview.draw(args.Display)

    def box(self) -> BoundingBox:
        box: Any = BoundingBox.Empty  # The stubs don't tell static members from others.
        for preview in self._previews:
            box = BoundingBox.Union(box, preview.box)
        return box
