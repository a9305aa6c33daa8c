"""Writes DXF, through ezdxf. User text is extended data."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ezdxf import filemanagement
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.layouts.layout import Modelspace
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from compas_cem.data import Stored
from compas_cem.files.cad.dxf import NO_UNIT, TEXT, UNITS
from compas_cem.files.cad.writing import sheet_of
from compas_cem.marks.baking import Baked

APPLICATION = "COMPAS_CEM"  # under which we write extended data
_BRACE = 1002  # a group code of extended data
_LONGEST_TEXT = 240  # characters in one text of it
_POINTS_AS_CROSSES = 3  # for $PDMODE


def write(item: Stored, path: Path) -> None:
    """Write a model as marked lines, points and meshes, or a form as coloured bars and its faces."""
    sheet = sheet_of(item)
    unit_code = next((code for code, unit in UNITS.items() if unit == sheet.unit), NO_UNIT)
    document = filemanagement.new("R2013", units=unit_code)
    document.appids.add(APPLICATION)
    document.header["$LWDISPLAY"] = 1  # Show the lines' widths.
    document.header["$PDMODE"] = _POINTS_AS_CROSSES
    for key, value in sheet.document_text.items():
        document.header.custom_vars.append(key, value)
    space = document.modelspace()
    for baked in sheet.objects:
        if baked.layer not in document.layers:
            layer = document.layers.add(baked.layer)
            layer.rgb = baked.color
            layer.transparency = 1 - baked.alpha / 255
        added = _add(space, baked)
        added.dxf.layer = baked.layer
        if baked.print_width:
            added.dxf.lineweight = _line_weight(baked.print_width)
        added.set_xdata(APPLICATION, _extended_data(baked.text))
    document.saveas(path)


def _add(space: Modelspace, baked: Baked) -> DXFGraphic:
    if baked.faces:
        mesh = space.add_mesh()  # the one entity whose faces may have any number of corners
        mesh.vertices = baked.points
        mesh.faces = baked.faces
        return mesh
    return space.add_point(*baked.points) if len(baked.points) == 1 else space.add_line(*baked.points)


def _line_weight(millimetres: float) -> int:
    """The nearest of DXF's fixed widths, which are in hundredths of a millimetre."""
    return min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * millimetres))


def _extended_data(user_text: Mapping[str, str]) -> list[tuple[int, str]]:
    """Each key in braces with its value, which is on one line and cut into pieces."""
    tags = []
    for key, value in user_text.items():
        line = " ".join(value.split())
        pieces = [(TEXT, line[start : start + _LONGEST_TEXT]) for start in range(0, len(line), _LONGEST_TEXT)]
        tags += [(_BRACE, "{"), (TEXT, key), *pieces, (_BRACE, "}")]
    return tags
