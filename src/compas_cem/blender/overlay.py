"""Draws the marks of meshes over the 3D view. It adds nothing to the scene, the file or a render."""

from __future__ import annotations

from typing import NamedTuple

import blf
import bmesh
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from compas_cem.arrays import Floats
from compas_cem.blender.attributes import (
    AUTOMATIC,
    AXIS_BITS,
    DEVIATION,
    EDGE_DENSITY,
    EDGE_ROLE,
    EDGE_VALUE,
    VERTEX_LOAD,
    VERTEX_ROLLER,
    VERTEX_SUPPORT,
    has_face_loads,
    opened,
    values_of,
)
from compas_cem.blender.display import has_drawing, is_out_of_date
from compas_cem.blender.geometry import vertex_positions
from compas_cem.blender.symbols import MarkedEdge, MarkedVertex, measure, strokes
from compas_cem.drawing import EITHER, LAYERS
from compas_cem.geometry import XYZ

LINE_WIDTH = 1.5  # in pixels
_FAINT = 0.3  # an opacity
_PALE = (0.8, 0.8, 0.8)  # for an open state, whose own grey is lost on Blender's background
_ALERT = (1.0, 0.65, 0.15, 1.0)


class Symbols(NamedTuple):
    """What there is to see of a mesh's marks."""

    strokes: dict[str, Floats]  # (k, 2, 3) for each layer, in world space
    left_out: int  # how many edges have no mark, while others have one


_symbols: dict[str, Symbols] = {}  # by the objects' names. The view is drawn far more often than a mesh changes.
_handlers: list[object] = []


def forget_symbols() -> None:
    """Have all meshes read again before they are next drawn."""
    _symbols.clear()


def symbols_of(obj: bpy.types.Object) -> Symbols:
    """The symbols of a mesh as it is now."""
    if not obj.data.cem.version:
        return Symbols({}, 0)
    if obj.name not in _symbols:
        _symbols[obj.name] = _read(obj)
    return _symbols[obj.name]


def _read(obj: bpy.types.Object) -> Symbols:
    with opened(obj) as mesh:
        positions = vertex_positions(obj, mesh)
        lines = [[positions[end.index] for end in edge.verts] for edge in mesh.edges]
        rows = zip(lines, *(values_of(mesh, attribute) for attribute in (EDGE_ROLE, EDGE_VALUE, EDGE_DENSITY)))
        edges = [
            MarkedEdge(start, end, 0 if role == AUTOMATIC else value or density, role == DEVIATION)
            for (start, end), role, value, density in rows
            if role
        ]
        vertices = _marked_vertices(mesh, positions) + _face_loads(obj, mesh, positions)
    size = measure(np.array(positions), np.array(lines))
    return Symbols(strokes(edges, vertices, size), len(lines) - len(edges) if edges else 0)


def _marked_vertices(mesh: bmesh.types.BMesh, positions: list[XYZ]) -> list[MarkedVertex]:
    rows = zip(positions, *(values_of(mesh, attribute) for attribute in (VERTEX_SUPPORT, VERTEX_ROLLER, VERTEX_LOAD)))
    return [
        MarkedVertex(xyz, bool(support), [axis for axis, bit in enumerate(AXIS_BITS.values()) if roller & bit], load)
        for xyz, support, roller, load in rows
        if support or any(load)
    ]


def _face_loads(obj: bpy.types.Object, mesh: bmesh.types.BMesh, positions: list[XYZ]) -> list[MarkedVertex]:
    """An arrow in the middle of each face, for the sum of the loads per area."""
    settings = obj.data.cem
    if not has_face_loads(settings):
        return []
    per_area = np.add(settings.area_load, settings.projected_load)
    to_world = obj.matrix_world.to_3x3().inverted_safe().transposed()
    arrows = []
    for face in mesh.faces:
        middle = np.mean([positions[vertex.index] for vertex in face.verts], axis=0).tolist()
        load = per_area + settings.pressure * np.array((to_world @ face.normal).normalized())
        arrows.append(MarkedVertex(middle, False, [], load.tolist()))
    return arrows


def _models() -> list[bpy.types.Object]:
    return [obj for obj in bpy.context.visible_objects if obj.type == "MESH" and obj.data.cem.version]


def _draw_marks() -> None:
    context = bpy.context
    if not context.space_data.overlay.show_overlays:
        return
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.bind()
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", LINE_WIDTH * context.preferences.system.ui_scale)
    gpu.state.blend_set("ALPHA")
    for obj in _models():
        if not obj.data.cem.show_marks:
            continue
        # Outside Edit Mode, the form is what the user looks at.
        is_faint = obj.mode != "EDIT" and has_drawing(obj) and not is_out_of_date(obj)
        for layer, lines in symbols_of(obj).strokes.items():
            color = _PALE if layer == EITHER else [part / 255 for part in LAYERS[layer]]
            shader.uniform_float("color", (*color, _FAINT if is_faint else 1.0))
            batch_for_shader(shader, "LINES", {"pos": lines.reshape(-1, 3).astype(np.float32)}).draw(shader)
    gpu.state.blend_set("NONE")


def _draw_notice() -> None:
    """The sidebar may be closed, so the view itself says what grey means."""
    names = [obj.name for obj in _models() if is_out_of_date(obj)]
    if names and bpy.context.space_data.overlay.show_overlays:
        scale = bpy.context.preferences.system.ui_scale
        blf.size(0, 15 * scale)
        blf.color(0, *_ALERT)
        blf.position(0, 70 * scale, 50 * scale, 0)
        blf.draw(0, f"Out of date: the form of {', '.join(names)}")


def register() -> None:
    """Start to draw in every 3D view."""
    for function, stage in ((_draw_marks, "POST_VIEW"), (_draw_notice, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(function, (), "WINDOW", stage))


def unregister() -> None:
    """Stop that."""
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    forget_symbols()
