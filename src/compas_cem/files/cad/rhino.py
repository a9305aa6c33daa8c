"""Reads Rhino's .3dm, through rhino3dm."""

from __future__ import annotations

import struct
from collections.abc import Iterator

import numpy as np
import rhino3dm

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.entities import (
    CURVED_LINE,
    EMPTY_BLOCK,
    MESH,
    Content,
    Division,
    Entity,
    Shape,
    check_count,
    is_array,
)
from compas_cem.files.cad.rhino_geometry import (
    LENGTH_UNITS,
    RhinoObject,
    curve_of,
    is_curve,
    straight_corners,
    surface_of,
)
from compas_cem.files.cad.rhino_ngons import ngons_of
from compas_cem.geometry import XYZ, as_xyz
from compas_cem.notes import CEMError

rh: RhinoObject = rhino3dm

_SIGNATURE = b"3D Geometry File Format"
_END_OF_FILE = b"\xff\x7f\x00\x00"  # the type of the last chunk
_LAST_CHUNK_BYTES = 64
_DEFAULT_TOLERANCE = 1e-3

# A file is a header and then chunks, each with a type and a length. In a short chunk, that length is a mere value.
_HEADER_BYTES = 32
_SHORT_CHUNK = 0x80000000
_OBJECT_TABLE = 0x10000013
_OBJECT = 0x20008070


def content(path: FilePath, division: Division) -> Content:
    """What is drawn in a Rhino file."""
    file = _parse(disk.read_bytes(path))
    try:
        found = _Collector(file).collect()
    except UnicodeDecodeError:  # rhino3dm decodes each text as it is asked for it; we decode none.
        raise CEMError("The Rhino file has damaged text. Save it again.", code=Code.DAMAGED_FILE) from None
    found.divide_curves(division)
    return found


def _parse(data: bytes) -> RhinoObject:
    if not data.startswith(_SIGNATURE):
        raise CEMError("This is no Rhino file. Save it from Rhino as .3dm.")
    _check_size(data)
    is_whole = _END_OF_FILE in data[-_LAST_CHUNK_BYTES:]
    file = rh.File3dm.FromByteArray(data) if is_whole else None
    if file is None:
        text = "The Rhino file is cut off, damaged or too new. Save it again, as a Rhino 8 file."
        raise CEMError(text, code=Code.DAMAGED_FILE)
    return file


def _check_size(data: bytes) -> None:
    """Count a file's objects before rhino3dm builds them all."""
    for kind, start, end in _chunks(data, _HEADER_BYTES, len(data)):
        if kind == _OBJECT_TABLE:
            check_count(sum(inner == _OBJECT for inner, _, _ in _chunks(data, start, end)))


def _chunks(data: bytes, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """The type of each chunk in a range of bytes, and the range of its content."""
    is_old = len(data[len(_SIGNATURE) : _HEADER_BYTES].strip()) < 2  # Versions from 50 on have longer lengths.
    header = struct.Struct("<II" if is_old else "<IQ")
    while start + header.size <= min(end, len(data)):
        kind, length = header.unpack_from(data, start)
        if not kind:
            return
        content = start + header.size
        start = content if kind & _SHORT_CHUNK else content + length
        yield kind, content, start


def _shown_layers(layers: list[RhinoObject]) -> dict[int, tuple[str, bool]]:
    """Each layer's path under its index, and whether it and all its parents are on."""
    off = tuple(f"{layer.FullPath}::" for layer in layers if not layer.Visible)
    return {layer.Index: (layer.FullPath, layer.Visible and not layer.FullPath.startswith(off)) for layer in layers}


class _Collector:
    """Turns a file's objects into entities, with its blocks expanded."""

    def __init__(self, file: RhinoObject) -> None:
        unit = LENGTH_UNITS.get(file.Settings.ModelUnitSystem.name, "")
        document_text = [file.Strings[index] for index in range(len(file.Strings))]
        self._content = Content(unit, file.Settings.ModelAbsoluteTolerance or _DEFAULT_TOLERANCE, document_text)
        self._layers = _shown_layers(list(file.Layers))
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
        self._content.count_more(max(len(shapes) // 2 - 1, 0))
        for shape in shapes:
            self._content.add(entity._replace(kind=kind), shape, to_world)

    def _without_points(self, geometry: RhinoObject, attributes: RhinoObject) -> Entity:
        layer, is_layer_visible = self._layers.get(attributes.LayerIndex, ("", True))
        text = dict(geometry.GetUserStrings()) if geometry else {}
        text.update(attributes.GetUserStrings())
        is_on_page = attributes.ActiveSpace == rh.ActiveSpace.PageSpace  # A layout is no part of the model.
        return Entity("block", [], layer, text, is_hidden=is_on_page or not (is_layer_visible and attributes.Visible))

    def _add_block(self, reference: RhinoObject, entity: Entity, to_world: Floats, depth: int) -> None:
        transform = reference.Xform
        to_world = to_world @ [[getattr(transform, f"M{row}{column}") for column in range(4)] for row in range(4)]
        keys = self._block_members.get(reference.ParentIdefId, ())
        members = [self._objects[key] for key in keys if key in self._objects]
        if entity.is_symbol() and not self._is_array(members, entity):
            self._content.entities.append(entity._replace(points=[to_world[:3, 3].tolist()]))
        elif not members:
            self._content.entities.append(entity._replace(kind=EMPTY_BLOCK))
        else:
            for member in members:
                self._add(member, to_world, entity, depth + 1)

    def _is_array(self, members: list[RhinoObject], block: Entity) -> bool:
        """Whether a block is several supports or loads. If not, the points that it hides are listed as skipped."""
        drawn = [member.Geometry for member in members]
        spots = [_spots(geometry) for geometry in drawn if not isinstance(geometry, (rh.AnnotationBase, rh.TextDot))]
        if is_array([point for points in spots for point in points], spots.count([])):
            return True
        self._content.skip_points_in(block, sum(isinstance(geometry, rh.Point) for geometry in drawn))
        return False


def _spots(geometry: RhinoObject) -> list[XYZ]:
    """Where a point or a block is, or the points of a cloud; none for anything else."""
    if isinstance(geometry, rh.InstanceReference):
        return [[geometry.Xform.M03, geometry.Xform.M13, geometry.Xform.M23]]
    if isinstance(geometry, rh.PointCloud):
        check_count(geometry.Count // 2)
        return [as_xyz(point) for point in geometry.GetPoints()]
    return [as_xyz(geometry.Location)] if isinstance(geometry, rh.Point) else []


def _shapes(geometry: RhinoObject) -> tuple[str, list[Shape]]:
    """The kind of some geometry, and the shape of each object that it makes. One that cannot be used has no corners."""
    if isinstance(geometry, (rh.Point, rh.PointCloud)):
        return "point", [[point] for point in _spots(geometry)]
    if isinstance(geometry, rh.Mesh):
        check_count(max(len(geometry.Faces), len(geometry.Vertices) // 4))
        return MESH, [surface_of(geometry, "A mesh", ngons_of(geometry))]
    if not is_curve(geometry):
        return type(geometry).__name__.lower(), [[]]
    check_count(geometry.SpanCount // 2)
    points = straight_corners(geometry)
    return ("line", [points]) if points else (CURVED_LINE, [curve_of(geometry) or []])
