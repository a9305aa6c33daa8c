"""Reads DXF, through ezdxf. User text is extended data, or a block's attributes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.insert import Insert
from ezdxf.math import Vec3

from compas_cem.arrays import Floats
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.dxf_geometry import FACE, shape_of
from compas_cem.files.cad.dxf_parsing import damaged, evaluating_content, parse
from compas_cem.files.cad.entities import EMPTY_BLOCK, Content, Division, Entity, is_array, placed
from compas_cem.geometry import XYZ, PointIndex, is_finite
from compas_cem.marks.mark import PREFIX
from compas_cem.surfaces import Surface

TOLERANCE = 1e-3  # A DXF file states none.
UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm"}  # by $INSUNITS
NO_UNIT = 0

TEXT = 1000  # the group code of a text in extended data

_LIKE_POINTS = ("POINT", "CIRCLE", "INSERT")  # on a layer of supports or loads
_TEXTS = ("TEXT", "MTEXT")


def content(path: FilePath, division: Division) -> Content:
    """What is drawn in a DXF file's model space."""
    found = _Collector(parse(path)).collect()
    found.divide_curves(division)
    return found


class _Collector:
    """Turns a document's objects into entities, with its blocks expanded."""

    def __init__(self, document: Drawing) -> None:
        self._document = document
        unit = UNITS.get(document.header.get("$INSUNITS", NO_UNIT), "")
        self._content = Content(unit, TOLERANCE, list(document.header.custom_vars))
        self._hidden_layers = {
            layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()
        }
        # The corners of single faces, by all that the faces of one mesh have in common
        self._faces: dict[str, tuple[Entity, list[XYZ]]] = {}

    def collect(self) -> Content:
        with evaluating_content():
            sources = list(self._document.modelspace())
        for source in sources:
            self._add(source, None, None, 0)
        for entity, corners in self._faces.values():
            self._content.count_more(1 - len(corners) // 4)  # Its edges are counted in place of its faces.
            self._content.add(entity, _mesh_of_quads(corners))
        return self._content

    def _add(self, source: DXFEntity, to_world: Floats | None, parent: Entity | None, depth: int) -> None:
        """Add an object, which is in the block ``parent``, so many blocks deep. ``to_world`` is (4, 4)."""
        self._content.count_object(depth)
        entity = self._without_points(source, parent)
        if isinstance(source, Insert):
            self._add_block(source, entity, to_world, depth)
            return
        if source.dxftype() == "CIRCLE" and entity.is_symbol():
            self._content.add(entity._replace(kind="symbol"), [_centre(source)], to_world)
            return
        kind, shape = shape_of(source)
        if kind == FACE and isinstance(shape, Surface):
            _, corners = self._faces.setdefault(repr(entity), (entity, []))
            corners += placed(shape.vertices, to_world).tolist()
        else:
            self._content.add(entity._replace(kind=kind), shape, to_world)

    def _without_points(self, source: DXFEntity, parent: Entity | None) -> Entity:
        layer = source.dxf.layer if source.dxf.is_supported("layer") else "0"
        if parent and layer == "0":  # Layer 0 takes its block's.
            layer = parent.layer
        is_invisible = source.dxf.is_supported("invisible") and bool(source.dxf.invisible)
        is_hidden = is_invisible or layer.lower() in self._hidden_layers
        return Entity("block", [], layer, _user_text(source), is_hidden).inside(parent)

    def _add_block(self, reference: Insert, entity: Entity, to_world: Floats | None, depth: int) -> None:
        with evaluating_content():
            block = reference.block()
        members = [member for member in block or () if member.dxftype() != "ATTDEF"]
        is_symbol = entity.is_symbol() and not self._is_array(members, entity)
        if not members and not is_symbol:
            self._content.entities.append(entity._replace(kind=EMPTY_BLOCK))
            return
        # One reference may place its block many times, in a grid.
        self._content.count_more(max(reference.mcount - 1, 0))
        with evaluating_content():
            copies = list(reference.multi_insert()) if reference.mcount > 1 else [reference]
        for copy in copies:
            if is_symbol:
                self._content.add(entity._replace(kind="symbol"), [_centre(copy)], to_world)
                continue
            with evaluating_content():
                placement = np.array(list(copy.matrix44().columns()))
            with np.errstate(all="ignore"):  # What is not finite is reported later.
                placement = placement if to_world is None else to_world @ placement
            for member in members:
                self._add(member, placement, entity, depth + 1)

    def _is_array(self, members: Sequence[DXFEntity], block: Entity) -> bool:
        """Whether a block is several supports or loads. If not, the points that it hides are listed as skipped."""
        drawn = [member for member in members if member.dxftype() not in _TEXTS]
        spots = [member for member in drawn if member.dxftype() in _LIKE_POINTS]
        if is_array(list(map(_centre, spots)), len(drawn) - len(spots)):
            return True
        self._content.skip_points_in(block, sum(member.dxftype() == "POINT" for member in spots))
        return False


def _mesh_of_quads(corners: list[XYZ]) -> Surface:
    """A mesh with a face for every four corners, which are welded within the tolerance."""
    index: PointIndex[int] = PointIndex(TOLERANCE)
    numbers = []
    for number, corner in enumerate(corners):
        earlier = index.nearest(corner) if is_finite(corner) else None
        if earlier is None:
            index.add(number, corner)
        numbers.append(number if earlier is None else earlier)
    return Surface(corners, [numbers[first : first + 4] for first in range(0, len(numbers), 4)])


def _user_text(source: DXFEntity) -> dict[str, str]:
    """As key=value; or in braces, a key and then its value, which may be in several pieces."""
    attributes = source.attribs if isinstance(source, Insert) else []
    text = {attribute.dxf.tag: attribute.dxf.text for attribute in attributes}
    if not source.xdata:
        return text
    for tags in source.xdata.data.values():
        key = None
        for code, value in tags:
            if code != TEXT:
                key = None
            elif key is not None and not value.lower().startswith(PREFIX):
                text[key] += value
            else:
                key, _, first_piece = value.partition("=")
                text[key] = first_piece
    return text


def _centre(source: DXFEntity) -> XYZ:
    """A point's position, a block's insertion point, or a circle's centre."""
    name = {"POINT": "location", "INSERT": "insert"}.get(source.dxftype(), "center")
    centre = source.dxf.get_default(name)
    if centre is None:
        raise damaged("a symbol lacks a position")
    with evaluating_content():
        return list(Vec3(centre if name == "location" else source.ocs().to_wcs(centre)).xyz)  # pyright: ignore[reportAttributeAccessIssue]
