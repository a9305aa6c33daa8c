"""Rhino's .3dm, through rhino3dm."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import rhino3dm

from compas_cem.data import disk
from compas_cem.files.cad.entities import Content, Entity, sheet_of
from compas_cem.files.cad.reading import model_in
from compas_cem.files.cad.rhino_geometry import LENGTH_UNITS, corners, is_curve, mesh_lines
from compas_cem.geometry import XYZ, as_xyz
from compas_cem.notes import CEMError

rh: Any = rhino3dm  # Its stubs lack most members.
_SIGNATURE, _END_OF_FILE = b"3D Geometry File Format", b"\xff\x7f\x00\x00"


def read(path: Any) -> Any:
    content = disk.read_bytes(path)
    if not content.startswith(_SIGNATURE):
        raise CEMError("This is no Rhino file. Save it from Rhino as .3dm.")
    file = rh.File3dm.FromByteArray(content) if _END_OF_FILE in content[-64:] else None
    if file is None:
        raise CEMError("The Rhino file is cut off, damaged or too new. Save it again, as a Rhino 8 file.")
    try:
        return model_in(_Walk(file).content)
    except UnicodeDecodeError:
        raise CEMError("The Rhino file has damaged text. Save it again.") from None


class _Walk:
    def __init__(self, file: Any) -> None:
        unit = LENGTH_UNITS.get(file.Settings.ModelUnitSystem.name, "")
        strings = [file.Strings[index] for index in range(len(file.Strings))]
        self.content = Content(unit, file.Settings.ModelAbsoluteTolerance or 1e-3, strings)
        self._layers = {layer.Index: (layer.FullPath, not layer.Visible) for layer in file.Layers}
        self._objects = {item.Attributes.Id: item for item in file.Objects}
        self._blocks = {block.Id: block.GetObjectIds() for block in file.InstanceDefinitions}
        for item in self._objects.values():
            if not item.Attributes.IsInstanceDefinitionObject:
                self._add(item, np.eye(4), None, 0)

    def _add(self, item: Any, matrix: np.ndarray, parent: Entity | None, depth: int) -> None:
        self.content.visit(depth)
        geometry, attributes = item.Geometry, item.Attributes
        layer, is_hidden = self._layers.get(attributes.LayerIndex, ("", False))
        text = dict([*(geometry.GetUserStrings() if geometry else ()), *attributes.GetUserStrings()])
        entity = Entity(type(geometry).__name__.lower(), [], layer, text, is_hidden or not attributes.Visible).inside(
            parent
        )
        if isinstance(geometry, rh.InstanceReference):
            matrix = matrix @ [[getattr(geometry.Xform, f"M{i}{j}") for j in range(4)] for i in range(4)]
            members = [
                self._objects[key] for key in self._blocks.get(geometry.ParentIdefId, ()) if key in self._objects
            ]
            if self.content.is_symbol(entity):
                self.content.entities.append(entity._replace(kind="block", points=[matrix[:3, 3].tolist()]))
            elif not members:
                self.content.entities.append(entity._replace(kind="linked or empty block"))
            else:
                for member in members:
                    self._add(member, matrix, entity, depth + 1)
            return
        kind, shapes = _shapes(geometry)
        self.content.visit(depth, max(sum(map(len, shapes)) // 2 - 1, 0))
        for points in shapes:
            placed = np.reshape(points, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
            self.content.entities.append(entity._replace(kind=kind or entity.kind, points=placed.tolist()))


def _shapes(geometry: Any) -> tuple[str, list[list[XYZ]]]:
    if isinstance(geometry, rh.Point):
        return "point", [[as_xyz(geometry.Location)]]
    if isinstance(geometry, rh.PointCloud):
        return "point", [[as_xyz(point)] for point in geometry.GetPoints()]
    if isinstance(geometry, rh.Mesh):
        return "mesh edge", mesh_lines(geometry, "A mesh")
    if not is_curve(geometry):
        return "", [[]]
    try:
        return "line", [corners(geometry, "A curve")]
    except CEMError:
        return "curved line", [[]]


def write(item: Any, path: Path) -> None:
    sheet, file, layers = sheet_of(item), rh.File3dm(), {}
    system = next((name for name, unit in LENGTH_UNITS.items() if unit == sheet.unit), "None")
    file.Settings.ModelUnitSystem = rh.UnitSystem.__members__[system]
    file.Settings.ModelAbsoluteTolerance = sheet.tolerance
    for key, value in sheet.document_text.items():
        file.Strings[key] = value
    for baked in sheet.objects:
        if baked.layer not in layers:
            layers[baked.layer] = file.Layers.AddLayer(baked.layer, (*baked.color, 255))
        attributes, points = rh.ObjectAttributes(), [rh.Point3d(*point) for point in baked.points]
        attributes.LayerIndex = layers[baked.layer]
        if baked.print_width:
            attributes.PlotWeight = baked.print_width
            attributes.PlotWeightSource = rh.ObjectPlotWeightSource.PlotWeightFromObject
        if baked.is_arrow:
            attributes.ObjectDecoration = rh.ObjectDecoration.EndArrowhead
        for key, value in baked.text.items():
            attributes.SetUserString(key, value)
        file.Objects.Add(rh.Point(*points) if len(points) == 1 else rh.LineCurve(*points), attributes)
    if not file.Write(str(path), 7):
        raise OSError("rhino3dm could not write it")
