"""Reads Rhino's .3dm, through rhino3dm."""

from __future__ import annotations

import numpy as np
import rhino3dm

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.entities import CURVED_LINE, EMPTY_BLOCK, MESH_EDGE, Content, Division, Entity
from compas_cem.files.cad.rhino_geometry import LENGTH_UNITS, RhinoObject, is_curve, mesh_lines, straight_corners
from compas_cem.geometry import XYZ, as_xyz
from compas_cem.notes import CEMError

rh: RhinoObject = rhino3dm

_SIGNATURE = b"3D Geometry File Format"
_END_OF_FILE = b"\xff\x7f\x00\x00"  # the type of the last chunk
_LAST_CHUNK_BYTES = 64
_DEFAULT_TOLERANCE = 1e-3


def content(path: FilePath, division: Division) -> Content:
    """What is drawn in a Rhino file."""
    file = _parse(disk.read_bytes(path))
    try:
        return _Collector(file).collect()
    except UnicodeDecodeError:  # rhino3dm decodes each text as it is asked for it; we decode none.
        raise CEMError("The Rhino file has damaged text. Save it again.", code=Code.DAMAGED_FILE) from None


def _parse(data: bytes) -> RhinoObject:
    if not data.startswith(_SIGNATURE):
        raise CEMError("This is no Rhino file. Save it from Rhino as .3dm.")
    is_whole = _END_OF_FILE in data[-_LAST_CHUNK_BYTES:]
    file = rh.File3dm.FromByteArray(data) if is_whole else None
    if file is None:
        text = "The Rhino file is cut off, damaged or too new. Save it again, as a Rhino 8 file."
        raise CEMError(text, code=Code.DAMAGED_FILE)
    return file


class _Collector:
    """Turns a file's objects into entities, with its blocks expanded."""

    def __init__(self, file: RhinoObject) -> None:
        unit = LENGTH_UNITS.get(file.Settings.ModelUnitSystem.name, "")
        document_text = [file.Strings[index] for index in range(len(file.Strings))]
        self._content = Content(unit, file.Settings.ModelAbsoluteTolerance or _DEFAULT_TOLERANCE, document_text)
        self._layers = {layer.Index: (layer.FullPath, layer.Visible) for layer in file.Layers}
        self._objects = {item.Attributes.Id: item for item in file.Objects}
        self._block_members = {block.Id: block.GetObjectIds() for block in file.InstanceDefinitions}

    def collect(self) -> Content:
        for item in self._objects.values():
            if not item.Attributes.IsInstanceDefinitionObject:
                self._add(item, np.eye(4), None, 0)
        return self._content

    def _add(self, item: RhinoObject, to_world: Floats, parent: Entity | None, depth: int) -> None:
        """Add an object, which is in the block ``parent``, so many blocks deep. ``to_world`` is (4, 4)."""
        self._content.count_object(depth)
        geometry = item.Geometry
        entity = self._without_points(geometry, item.Attributes).inside(parent)
        if isinstance(geometry, rh.InstanceReference):
            self._add_block(geometry, entity, to_world, depth)
            return
        kind, shapes = _shapes(geometry)
        self._content.count_points(shapes)
        for points in shapes:
            placed = np.reshape(points, (-1, 3)) @ to_world[:3, :3].T + to_world[:3, 3]
            self._content.entities.append(entity._replace(kind=kind, points=placed.tolist()))

    def _without_points(self, geometry: RhinoObject, attributes: RhinoObject) -> Entity:
        layer, is_layer_visible = self._layers.get(attributes.LayerIndex, ("", True))
        text = dict(geometry.GetUserStrings()) if geometry else {}
        text.update(attributes.GetUserStrings())
        return Entity("block", [], layer, text, is_hidden=not (is_layer_visible and attributes.Visible))

    def _add_block(self, reference: RhinoObject, entity: Entity, to_world: Floats, depth: int) -> None:
        transform = reference.Xform
        to_world = to_world @ [[getattr(transform, f"M{row}{column}") for column in range(4)] for row in range(4)]
        keys = self._block_members.get(reference.ParentIdefId, ())
        members = [self._objects[key] for key in keys if key in self._objects]
        if entity.is_symbol():
            self._content.entities.append(entity._replace(points=[to_world[:3, 3].tolist()]))
        elif not members:
            self._content.entities.append(entity._replace(kind=EMPTY_BLOCK))
        else:
            for member in members:
                self._add(member, to_world, entity, depth + 1)


def _shapes(geometry: RhinoObject) -> tuple[str, list[list[XYZ]]]:
    """The kind and the points of each entity that some geometry makes. One that cannot be used has no points."""
    if isinstance(geometry, rh.Point):
        return "point", [[as_xyz(geometry.Location)]]
    if isinstance(geometry, rh.PointCloud):
        return "point", [[as_xyz(point)] for point in geometry.GetPoints()]
    if isinstance(geometry, rh.Mesh):
        return MESH_EDGE, mesh_lines(geometry, "A mesh")
    if not is_curve(geometry):
        return type(geometry).__name__.lower(), [[]]
    points = straight_corners(geometry)
    return (CURVED_LINE, [[]]) if points is None else ("line", [points])
