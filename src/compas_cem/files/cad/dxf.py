"""DXF, through ezdxf. User text is extended data, or a block's attributes."""

from __future__ import annotations

import io
import logging
import re
from pathlib import Path
from typing import Any

from ezdxf import filemanagement
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS
from ezdxf.math import Matrix44, Vec3
from ezdxf.render.mesh import MeshBuilder

from compas_cem.data import disk
from compas_cem.files.cad.entities import Content, Entity, check_count, sheet_of
from compas_cem.files.cad.reading import model_in
from compas_cem.notes import CEMError

APPLICATION, LONGEST_TAG, TOLERANCE = "COMPAS_CEM", 240, 1e-3
UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm"}  # by $INSUNITS
_CURVES = ("POLYLINE", "LWPOLYLINE", "SPLINE", "ARC", "ELLIPSE", "CIRCLE")
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read(path: Any) -> Any:
    try:
        content = _Walk(_document(path)).content
    except CEMError:
        raise
    except Exception as error:  # ezdxf raises many kinds on a damaged file.
        raise CEMError(f"The DXF file is damaged ({str(error).strip()[:150]}). Save it again.") from None
    return model_in(content)


def _document(path: Any) -> Any:
    content = disk.read_bytes(path)
    if content.startswith(b"AutoCAD Binary DXF"):
        return filemanagement.readfile(path)
    try:
        text = content.decode(disk.unicode_encoding(content))
    except UnicodeDecodeError:  # Before 2007, a DXF file names its code page.
        page = re.search(rb"ANSI_(\d{3,4})", content)
        text = content.decode(f"cp{page[1].decode() if page else 1252}", "replace")
    if not re.search(r"\b0\s+SECTION\b", text[:100_000]):
        raise CEMError("This is no DXF file. Export the drawing as DXF; a DWG file has to be converted.")
    if not re.search(r"\bEOF\b", text.rstrip()[-200:]):
        raise CEMError("The DXF file is cut off. Save it again.")
    lines = [line.rstrip() for line in re.split(r"\r\n?|\n", text.lstrip())]
    # Counted first, because parsing that many takes minutes.
    check_count(sum(code.lstrip() == "0" for code in lines[::2]))
    return filemanagement.read(io.StringIO("\n".join(lines)))


def _user_text(entity: Any) -> dict[str, str]:
    """As key=value; or in braces, a key and then its value, which may be in several pieces."""
    text = {attribute.dxf.tag: attribute.dxf.text for attribute in getattr(entity, "attribs", ())}
    for tags in entity.xdata.data.values() if entity.xdata else ():
        key = None
        for code, value in tags:
            if code != 1000:
                key = None
            elif key is not None and not value.lower().startswith("cem:"):
                text[key] += value
            else:
                key, _, start = value.partition("=")
                text[key] = start
    return text


def _shapes(entity: Any) -> tuple[str, list[list[Any]]]:
    kind = entity.dxftype()
    if kind == "POINT":
        return "point", [[entity.dxf.location]]
    if kind == "LINE":
        return "line", [[entity.dxf.start, entity.dxf.end]]
    if kind == "MESH" or (kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)):
        mesh = MeshBuilder.from_mesh(entity) if kind == "MESH" else MeshBuilder.from_polyface(entity)
        sides = {tuple(sorted(side)) for face in mesh.faces for side in zip(face, [*face[1:], face[0]])}
        return "mesh edge", [[mesh.vertices[u], mesh.vertices[v]] for u, v in sorted(sides)]
    if kind in ("POLYLINE", "LWPOLYLINE") and not entity.has_arc and not entity.dxf.flags & 6:  # 6: fitted
        points = list(entity.points_in_wcs() if kind == "POLYLINE" else entity.vertices_in_wcs())
        return "polyline", [points + points[:1] * entity.is_closed]
    if kind == "SPLINE" and entity.dxf.degree == 1 and len(entity.control_points):
        return "polyline", [list(entity.control_points)]
    return "curved line" if kind in _CURVES else kind.lower(), [[]]


class _Walk:
    def __init__(self, document: Any) -> None:
        unit = UNITS.get(document.header.get("$INSUNITS", 0), "")
        self.content = Content(unit, TOLERANCE, list(document.header.custom_vars))
        self._hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        for entity in document.modelspace():
            self._add(entity, Matrix44(), None, 0)

    def _add(self, source: Any, matrix: Any, parent: Entity | None, depth: int) -> None:
        self.content.visit(depth)
        layer = source.dxf.layer if source.dxf.is_supported("layer") else "0"
        own_layer = parent.layer if parent and layer == "0" else layer  # Layer 0 takes its block's.
        entity = Entity("block", [], own_layer, _user_text(source), layer.lower() in self._hidden).inside(parent)
        kind, shapes = _shapes(source)
        if source.dxftype() in ("INSERT", "CIRCLE") and self.content.is_symbol(entity):
            centre = source.dxf.insert if source.dxftype() == "INSERT" else source.dxf.center
            kind, shapes = "symbol", [[source.ocs().to_wcs(centre)]]
        elif source.dxftype() == "INSERT":
            kind, block = "linked or empty block", source.block()
            if block is not None and len(block):
                self.content.visit(depth, source.mcount - 1)
                for insert in source.multi_insert() if source.mcount > 1 else [source]:
                    placement = insert.matrix44() @ matrix
                    for member in block:
                        if member.dxftype() != "ATTDEF":
                            self._add(member, placement, entity, depth + 1)
                return
        self.content.visit(depth, max(sum(map(len, shapes)) // 2 - 1, 0))
        for points in shapes:
            placed = [list(matrix.transform(Vec3(point)).xyz) for point in points]
            self.content.entities.append(entity._replace(kind=kind, points=placed))


def write(item: Any, path: Path) -> None:
    sheet = sheet_of(item)
    document: Any = filemanagement.new("R2013", units=next((key for key in UNITS if UNITS[key] == sheet.unit), 0))
    document.appids.add(APPLICATION)
    document.header["$LWDISPLAY"], document.header["$PDMODE"] = 1, 3
    for key, value in sheet.document_text.items():
        document.header.custom_vars.append(key, value)
    space = document.modelspace()
    for baked in sheet.objects:
        if baked.layer not in document.layers:
            document.layers.add(baked.layer).rgb = baked.color
        add = space.add_point if len(baked.points) == 1 else space.add_line
        entity, tags = add(*baked.points, dxfattribs={"layer": baked.layer}), []
        if baked.print_width:
            entity.dxf.lineweight = min(VALID_DXF_LINEWEIGHTS, key=lambda width: abs(width - 100 * baked.print_width))
        for key, value in baked.text.items():
            line = " ".join(value.split())
            pieces = [(1000, line[start : start + LONGEST_TAG]) for start in range(0, len(line), LONGEST_TAG)]
            tags += [(1002, "{"), (1000, key), *pieces, (1002, "}")]
        entity.set_xdata(APPLICATION, tags)
    document.saveas(path)
