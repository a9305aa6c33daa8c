"""Reads DXF, through ezdxf. User text is extended data, or a block's attributes."""

from __future__ import annotations

from collections.abc import Sequence

from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.insert import Insert
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.mesh import Mesh
from ezdxf.entities.point import Point
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.math import Matrix44, UVec, Vec3
from ezdxf.render.mesh import MeshBuilder

from compas_cem.data.disk import FilePath
from compas_cem.files.cad.dxf_parsing import damaged, evaluating_content, parse
from compas_cem.files.cad.entities import CURVED_LINE, EMPTY_BLOCK, MESH_EDGE, Content, Division, Entity
from compas_cem.files.cad.meshes import mesh_edges
from compas_cem.marks.mark import PREFIX

TOLERANCE = 1e-3  # A DXF file states none.
UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm"}  # by $INSUNITS
NO_UNIT = 0

TEXT = 1000  # the group code of a text in extended data

_CURVES = ("POLYLINE", "LWPOLYLINE", "SPLINE", "ARC", "ELLIPSE", "CIRCLE")
_SMOOTHED = Polyline.CURVE_FIT_VERTICES_ADDED | Polyline.SPLINE_FIT_VERTICES_ADDED

# The points of each entity that an object makes. An object that cannot be used makes one without points.
Shapes = Sequence[Sequence[UVec]]


def content(path: FilePath, division: Division) -> Content:
    """What is drawn in a DXF file's model space."""
    return _Collector(parse(path)).collect()


class _Collector:
    """Turns a document's objects into entities, with its blocks expanded."""

    def __init__(self, document: Drawing) -> None:
        self._document = document
        unit = UNITS.get(document.header.get("$INSUNITS", NO_UNIT), "")
        self._content = Content(unit, TOLERANCE, list(document.header.custom_vars))
        self._hidden_layers = {
            layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()
        }

    def collect(self) -> Content:
        with evaluating_content():
            sources = list(self._document.modelspace())
        for source in sources:
            self._add(source, Matrix44(), None, 0)
        return self._content

    def _add(self, source: DXFEntity, to_world: Matrix44, parent: Entity | None, depth: int) -> None:
        """Add an object, which is in the block ``parent``, so many blocks deep."""
        self._content.count_object(depth)
        entity = self._without_points(source, parent)
        if source.dxftype() in ("INSERT", "CIRCLE") and entity.is_symbol():
            self._add_shapes(entity._replace(kind="symbol"), [[_centre(source)]], to_world)
        elif isinstance(source, Insert):
            self._add_block(source, entity, to_world, depth)
        else:
            kind, shapes = _shapes(source)
            self._add_shapes(entity._replace(kind=kind), shapes, to_world)

    def _without_points(self, source: DXFEntity, parent: Entity | None) -> Entity:
        layer = source.dxf.layer if source.dxf.is_supported("layer") else "0"
        is_hidden = layer.lower() in self._hidden_layers
        if parent and layer == "0":  # Layer 0 takes its block's.
            layer = parent.layer
        return Entity("block", [], layer, _user_text(source), is_hidden).inside(parent)

    def _add_block(self, reference: Insert, entity: Entity, to_world: Matrix44, depth: int) -> None:
        with evaluating_content():
            block = reference.block()
        if block is None or len(block) == 0:
            self._content.entities.append(entity._replace(kind=EMPTY_BLOCK))
            return
        # One reference may place its block many times, in a grid.
        self._content.count_more(reference.mcount - 1)
        with evaluating_content():
            copies = reference.multi_insert() if reference.mcount > 1 else [reference]
            placements = [copy.matrix44() for copy in copies]
        members = [member for member in block if member.dxftype() != "ATTDEF"]
        for placement in placements:
            for member in members:
                self._add(member, placement @ to_world, entity, depth + 1)

    def _add_shapes(self, entity: Entity, shapes: Shapes, to_world: Matrix44) -> None:
        self._content.count_points(shapes)
        for points in shapes:
            if any(point is None for point in points):
                raise damaged(f"a {entity.kind} lacks a position")
            placed = [list(to_world.transform(Vec3(point)).xyz) for point in points]
            self._content.entities.append(entity._replace(points=placed))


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


def _centre(source: DXFEntity) -> Vec3:
    """A block's insertion point, or a circle's centre."""
    centre = source.dxf.insert if isinstance(source, Insert) else source.dxf.center
    with evaluating_content():
        return source.ocs().to_wcs(centre)  # pyright: ignore[reportAttributeAccessIssue]


def _shapes(source: DXFEntity) -> tuple[str, Shapes]:
    """The kind and the points of the entities that an object makes."""
    if isinstance(source, Point):
        return "point", [[source.dxf.location]]
    if isinstance(source, Line):
        return "line", [[source.dxf.start, source.dxf.end]]
    if isinstance(source, Mesh):
        return MESH_EDGE, _mesh_lines(source)
    if isinstance(source, Polyline) and (source.is_poly_face_mesh or source.is_polygon_mesh):
        return MESH_EDGE, _mesh_lines(source)
    if isinstance(source, (Polyline, LWPolyline)) and not source.has_arc and not source.dxf.flags & _SMOOTHED:
        return "polyline", [_corners(source)]
    if isinstance(source, Spline) and source.dxf.degree == 1 and len(source.control_points):
        return "polyline", [list(source.control_points)]
    kind = source.dxftype()
    return (CURVED_LINE if kind in _CURVES else kind.lower()), [[]]


def _corners(polyline: Polyline | LWPolyline) -> list[Vec3]:
    with evaluating_content():
        points = list(polyline.points_in_wcs() if isinstance(polyline, Polyline) else polyline.vertices_in_wcs())
    if points and polyline.is_closed:
        points.append(points[0])
    return points


def _mesh_lines(source: Mesh | Polyline) -> Shapes:
    build = MeshBuilder.from_mesh if isinstance(source, Mesh) else MeshBuilder.from_polyface
    with evaluating_content():
        mesh = build(source)  # pyright: ignore[reportArgumentType]
    if not all(mesh.faces):
        raise damaged("a mesh has a face without corners")
    return [[mesh.vertices[u], mesh.vertices[v]] for u, v in sorted(mesh_edges(mesh.faces))]
