"""Reads the model of a mesh: first as marks in world space, and then as a problem."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import bmesh
import bpy
import numpy as np

from compas_cem.arrays import Floats
from compas_cem.blender.attributes import (
    ANCHOR,
    AUTOMATIC,
    AXIS_BITS,
    BAR,
    DEVIATION,
    EDGE_DENSITY,
    EDGE_PLANE,
    EDGE_ROLE,
    EDGE_VALUE,
    EDGES,
    NEWEST_VERSION,
    SUPPORT,
    TRAIL,
    VERTEX_LOAD,
    VERTEX_ROLLER,
    VERTEX_SHIFT,
    VERTEX_SUPPORT,
    VERTS,
    attribute_of,
    marked_elements,
    opened,
    values_of,
)
from compas_cem.blender.geometry import frame_of, polyline_of, triangles_of, vertex_positions
from compas_cem.codes import Code
from compas_cem.geometry import XYZ
from compas_cem.hosts import proposing
from compas_cem.hosts.marking import TargetValue, Values
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.marks.bars import state_name
from compas_cem.marks.mark import AUTO, FREEDOMS, MESH_AIMS, TARGETS
from compas_cem.marks.settings import BAR_LOADS, bar_loads
from compas_cem.marks.writing import relative
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

# The settings that change a form and are in no mark, apart from the wind
_FORM_SETTINGS = (
    "rise",
    "crossings",
    "tolerance",
    "auxiliary_trails",
    "nearest",
    "weight_per_length",
    "unit_weight",
    "strength",
    "algorithm",
    "iters",
    "keep_states",
    "warm_start",
)


def as_typed(value: float) -> float:
    """Blender stores single precision. This gives back the 0.1 that was typed, not 0.10000000149."""
    return float(f"{value:.7g}")


def read_problem(obj: bpy.types.Object) -> Problem:
    """The problem that a mesh's marks, rules and settings state."""
    marks = read_marks(obj)
    if not marks:
        raise CEMError("Nothing is marked yet. In Edit Mode, select vertices, and mark them as supports and loads.")
    settings = obj.data.cem
    load_values = [settings.weight_per_length, settings.unit_weight, settings.strength, *settings.wind]
    loads = bar_loads(dict(zip(BAR_LOADS, map(as_typed, load_values))))
    complete = partial(proposing.completed, nearest=settings.nearest)
    tolerance = as_typed(settings.tolerance)
    return problem_from_marks(
        marks, tolerance, Units(), settings.auxiliary_trails, loads, complete, crossings=settings.crossings
    )


def snapshot(obj: bpy.types.Object) -> list[object]:
    """All that a form depends on, to compare with later. Unlike the problem, it never needs the service."""
    settings = obj.data.cem
    return [read_marks(obj), tuple(settings.wind), *(getattr(settings, name) for name in _FORM_SETTINGS)]


def check_version(obj: bpy.types.Object) -> None:
    """Refuse the model of a later release."""
    settings = obj.data.cem
    if settings.version > NEWEST_VERSION:
        text = f"This model is of format version {settings.version}. Update the compas_cem extension."
        raise CEMError(text, code=Code.NEWER_FORMAT)


def read_marks(obj: bpy.types.Object) -> list[Mark]:
    """A mark for each marked edge and vertex, and for each element of each rule. Its source is that element."""
    settings = obj.data.cem
    check_version(obj)
    with opened(obj) as mesh:
        positions = vertex_positions(obj, mesh)
        lines = [[positions[end.index] for end in edge.verts] for edge in mesh.edges]
        marks = _edge_marks(obj, mesh, lines) + _vertex_marks(mesh, positions)
        if marks and not any(values_of(mesh, EDGE_ROLE)):  # a plain mesh, with only its vertices marked
            marks = [Mark(line, {"role": "bar"}, (EDGES, index)) for index, line in enumerate(lines)] + marks
        rules = [(rule, marked_elements(mesh, attribute_of(rule))) for rule in settings.rules if rule.enabled]
        # A mirrored object's faces keep their sides.
        order = -1 if obj.matrix_world.is_negative else 1
        faces = [[vertex.index for vertex in face.verts][::order] for face in mesh.faces]

    if marks:
        marks += _face_marks(settings, positions, faces)
    for rule, elements in rules:
        if rule.kind in MESH_AIMS:
            marks.append(_aim_mark(rule, positions, faces, {index for _, index in elements}))
            continue
        target = _target_of(rule) if rule.kind in TARGETS else None
        for domain, index in elements:
            points = lines[index] if domain == EDGES else [positions[index]]
            values = _parameter_values(rule) if rule.kind in FREEDOMS else _constraint_values(rule, target, points[0])
            marks.append(Mark(points, values, (domain, index)))
    return marks


def _edge_marks(obj: bpy.types.Object, mesh: bmesh.types.BMesh, lines: list[list[XYZ]]) -> list[Mark]:
    # Normals transform by the inverse transpose.
    normals_to_world = np.linalg.pinv(np.array(obj.matrix_world)[:3, :3]).T
    rows = zip(*(values_of(mesh, attribute) for attribute in (EDGE_ROLE, EDGE_VALUE, EDGE_DENSITY, EDGE_PLANE)))
    marks = []
    for index, (role, value, density, normal) in enumerate(rows):
        if role:
            values = _bar_values(value, density) if role == BAR else _edge_values(role, value, normal, normals_to_world)
            marks.append(Mark(lines[index], values, (EDGES, index)))
    return marks


def _bar_values(state: float, density: float) -> Values:
    values: Values = {"role": "bar", "state": state_name(state)}
    if density:
        values["density"] = as_typed(density)
    return values


def _edge_values(role: int, value: float, normal: Sequence[float], normals_to_world: Floats) -> Values:
    """``normals_to_world`` is a (3, 3) matrix."""
    if role == AUTOMATIC:
        return {"role": AUTO}
    if role == DEVIATION:
        return {"role": "deviation", "force": as_typed(value)}
    values: Values = {"role": "trail"}
    if role == TRAIL:
        values["length"] = as_typed(value)
    else:
        values["length"] = "tension" if value > 0 else "compression"
    if any(normal):
        values["plane"] = (normals_to_world @ normal).tolist()
    return values


def _vertex_marks(mesh: bmesh.types.BMesh, positions: list[XYZ]) -> list[Mark]:
    marks = []
    rows = zip(
        *(values_of(mesh, attribute) for attribute in (VERTEX_SUPPORT, VERTEX_ROLLER, VERTEX_LOAD, VERTEX_SHIFT))
    )
    for index, (support, roller, load, shift) in enumerate(rows):
        values: Values = {}
        if support == SUPPORT:
            values["support"] = True
        elif support == ANCHOR:
            values["support"] = "anchor"
        if values and roller:
            values["roller"] = "".join(axis for axis, bit in AXIS_BITS.items() if roller & bit)
        if any(load):
            values["load"] = [as_typed(part) for part in load]
        if shift:
            values["shift"] = shift
        if values:
            marks.append(Mark([positions[index]], values, (VERTS, index)))
    return marks


def _face_marks(settings: bpy.types.PropertyGroup, positions: list[XYZ], faces: list[list[int]]) -> list[Mark]:
    """The mesh itself, with the loads on its faces."""
    vectors = {name: list(map(as_typed, getattr(settings, name))) for name in ("area_load", "projected_load")}
    values: Values = {name: vector for name, vector in vectors.items() if any(vector)}
    if settings.pressure:
        values["pressure"] = as_typed(settings.pressure)
    if values and not faces:
        raise CEMError("The mesh has loads on its faces, but no faces. Fill it, or set those loads to zero.")
    return [Mark(positions, values, faces=faces)] if faces else []


def _aim_mark(rule: bpy.types.PropertyGroup, positions: list[XYZ], faces: list[list[int]], vertices: set[int]) -> Mark:
    """An aim is on the faces that have all their corners among its vertices."""
    faces = list(filter(vertices.issuperset, faces))
    if not faces:
        raise CEMError(f"'{rule.name}' is on no face. Remove it, select whole faces, and add it again.")
    values = {rule.kind: as_typed(rule.leeway) or True, f"{rule.kind}_weight": as_typed(rule.weight)}
    return Mark(positions, values, faces=faces)


def _parameter_values(rule: bpy.types.PropertyGroup) -> Values:
    values: Values = {rule.kind: [as_typed(rule.below), as_typed(rule.above)] if rule.bounded else True}
    if rule.linked:
        values[f"{rule.kind}_link"] = rule.attribute
    return values


def _constraint_values(rule: bpy.types.PropertyGroup, target: TargetValue | None, origin: XYZ) -> Values:
    """The values of a mark at ``origin``. With no target, it is the point, vertical line or level plane there."""
    shape = TARGETS[rule.kind].shape
    if target is not None:
        value = relative(shape, target, origin)
    elif shape == "point":
        value = [0.0, 0.0, 0.0]
    else:
        value = [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    return {rule.kind: value, f"{rule.kind}_weight": as_typed(rule.weight), f"{rule.kind}_hard": rule.hard}


def _target_of(rule: bpy.types.PropertyGroup) -> TargetValue | None:
    """A constraint's target in world space; None if it goes through each vertex as drawn."""
    shape = TARGETS[rule.kind].shape
    if shape == "number":
        return as_typed(rule.value)
    if shape == "vector":
        return [as_typed(part) for part in rule.vector]
    if shape == "range":
        least = as_typed(rule.least) if rule.limits in ("BOTH", "LEAST") else None
        greatest = as_typed(rule.greatest) if rule.limits in ("BOTH", "GREATEST") else None
        return [least, greatest]
    if shape == "group":
        return rule.attribute
    if shape == "polyline":
        return polyline_of(rule.target)
    if shape == "mesh":
        return triangles_of(rule.target)
    if rule.target is None:
        return None
    origin, on_x, on_y, on_z = frame_of(rule.target)
    if shape == "point":
        return origin
    if shape == "line":
        return [origin, on_z]
    return [origin, np.cross(np.subtract(on_x, origin), np.subtract(on_y, origin)).tolist()]
