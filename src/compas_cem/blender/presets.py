"""Marks a whole mesh as a vault or as a hanging net. Its own supports, loads and rise stay."""

from __future__ import annotations

import bmesh
import bpy

from compas_cem.blender.attributes import (
    BAR,
    EDGE_DENSITY,
    EDGE_PLANE,
    EDGE_ROLE,
    EDGE_VALUE,
    SUPPORT,
    VERTEX_LOAD,
    VERTEX_SHIFT,
    VERTEX_SUPPORT,
    has_face_loads,
    marked_elements,
    opened,
    set_on,
    stamp_version,
    values_of,
)
from compas_cem.blender.geometry import vertex_positions
from compas_cem.blender.model import check_version
from compas_cem.blender.rise import first_rise
from compas_cem.notes import CEMError, count

LOAD = (0.0, 0.0, -1.0)


def loss(obj: bpy.types.Object) -> str:
    """A sentence on the marks that ``apply`` would replace, if any. Turning a plain vault into a net loses none."""
    with opened(obj) as mesh:
        rows = list(zip(*(values_of(mesh, attribute) for attribute in (EDGE_ROLE, EDGE_VALUE, EDGE_DENSITY))))
        shifts = len(marked_elements(mesh, VERTEX_SHIFT))
    is_one_state = all(row == (BAR, rows[0][1], 0) for row in rows)
    edges = 0 if is_one_state else sum(1 for role, _, _ in rows if role)
    lost = [count(number, noun) for number, noun in ((edges, "edge mark"), (shifts, "shift")) if number]
    return f"This replaces {' and '.join(lost)}." if lost else ""


def apply(obj: bpy.types.Object, state: int) -> str:
    """Make all edges bars of a state, add what else the mesh lacks, and go live. Returns what was done, in words."""
    check_version(obj)
    settings = obj.data.cem
    with opened(obj, changing=True) as mesh:
        vertices = range(len(mesh.verts))
        own_supports = {index for _, index in marked_elements(mesh, VERTEX_SUPPORT)}
        supports = own_supports or _boundary(mesh)
        free = [index for index in vertices if index not in supports]
        if not free:
            raise CEMError("Every vertex would be a support, so none could move. Subdivide the mesh in Edit Mode.")

        set_on(
            mesh,
            range(len(mesh.edges)),
            {EDGE_ROLE: BAR, EDGE_VALUE: state, EDGE_DENSITY: 0, EDGE_PLANE: EDGE_PLANE.unset},
        )
        set_on(mesh, vertices, {VERTEX_SHIFT: 0})
        done = [f"{count(len(mesh.edges), 'bar')} in {'tension' if state > 0 else 'compression'}"]
        if not own_supports:
            set_on(mesh, supports, {VERTEX_SUPPORT: SUPPORT})
            done.append(f"{count(len(supports), 'support')} on the boundary")
        if not _has_load(settings, mesh):
            set_on(mesh, free, {VERTEX_LOAD: LOAD})
            done.append(f"{count(len(free), 'load')} of 1")
        settings.rise = settings.rise or first_rise(vertex_positions(obj, mesh))
        stamp_version(obj, mesh)
    settings.live = True
    return f"Marked {', '.join(done)}"


def _boundary(mesh: bmesh.types.BMesh) -> set[int]:
    boundary = {index for index, vertex in enumerate(mesh.verts) if vertex.is_boundary}
    if not boundary:
        raise CEMError("The mesh has no boundary: it is closed, or has no faces. Mark its supports first.")
    return boundary


def _has_load(settings: bpy.types.PropertyGroup, mesh: bmesh.types.BMesh) -> bool:
    has_weight = settings.weight_per_length or settings.unit_weight
    return bool(has_weight) or has_face_loads(settings) or any(map(any, values_of(mesh, VERTEX_LOAD)))
