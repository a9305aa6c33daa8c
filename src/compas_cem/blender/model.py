"""The model in a mesh's attributes, read as marks in world space. All of it works in Edit Mode and in Object Mode."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bmesh
import numpy as np

from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO, FREEDOMS, TARGETS
from compas_cem.marks.writing import relative
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import NODE

VERSION = 1
VERTS, EDGES = "verts", "edges"
TRAIL_AS_DRAWN, TRAIL, DEVIATION, AUTOMATIC = 1, 2, 3, 4
SUPPORT, ANCHOR = 1, 2
ATTRIBUTES = {
    "cem_role": (EDGES, "int"),
    "cem_value": (EDGES, "float"),
    "cem_plane": (EDGES, "float_vector"),
    "cem_support": (VERTS, "int"),
    "cem_load": (VERTS, "float_vector"),
    "cem_shift": (VERTS, "int"),
}


def typed(value: float) -> float:
    """Blender stores single precision. This gives back the 0.1 that was typed, not 0.10000000149."""
    return float(f"{value:.7g}")


@contextmanager
def opened(obj: Any, changing: bool = False) -> Iterator[Any]:
    if obj.data.is_editmode:
        yield bmesh.from_edit_mesh(obj.data)
        if changing:
            bmesh.update_edit_mesh(obj.data)
        return
    mesh = bmesh.new()
    try:
        mesh.from_mesh(obj.data)
        yield mesh
        if changing:
            mesh.to_mesh(obj.data)
            obj.data.update()
    finally:
        mesh.free()


def domain_of(kind: str) -> str:
    cls = TARGETS[kind].kind if kind in TARGETS else FREEDOMS[kind][0]
    return VERTS if cls.element == NODE else EDGES


def set_on_selected(obj: Any, values: dict[str, Any], domain: str) -> int:
    """Returns how many elements were selected. An attribute that is not in ``ATTRIBUTES`` belongs to a rule."""
    with opened(obj, changing=True) as mesh:
        elements = getattr(mesh, domain)
        if not any(element.select for element in elements):
            raise CEMError(f"No {'vertices' if domain == VERTS else 'edges'} are selected. Select some in Edit Mode.")
        for name, value in values.items():
            layers = getattr(elements.layers, ATTRIBUTES.get(name, (domain, "int"))[1])
            layer = layers.get(name) or layers.new(name)
            for element in elements:
                if element.select:
                    element[layer] = value
        obj.data.cem.version = max(obj.data.cem.version, VERSION)
        return sum(element.select for element in elements)


def mark_the_rest(obj: Any) -> None:
    """Leave the role of each unmarked edge to be proposed."""
    with opened(obj, changing=True) as mesh:
        layer = mesh.edges.layers.int.get("cem_role") or mesh.edges.layers.int.new("cem_role")
        for edge in mesh.edges:
            edge[layer] = edge[layer] or AUTOMATIC
        obj.data.cem.version = max(obj.data.cem.version, VERSION)


def remove_attribute(obj: Any, name: str, domain: str) -> None:
    with opened(obj, changing=True) as mesh:
        layers = getattr(mesh, domain).layers.int
        if name in layers:
            layers.remove(layers[name])


def _column(mesh: Any, name: str, domain: str = "") -> list[Any]:
    domain, kind = ATTRIBUTES.get(name, (domain, "int"))
    elements = getattr(mesh, domain)
    layer = getattr(elements.layers, kind).get(name)
    if layer is None:
        return [(0.0, 0.0, 0.0) if kind == "float_vector" else 0] * len(elements)
    return [tuple(element[layer]) if kind == "float_vector" else element[layer] for element in elements]


def members(obj: Any, rule: Any) -> list[tuple[str, int]]:
    domain = domain_of(rule.kind)
    with opened(obj) as mesh:
        return [(domain, index) for index, value in enumerate(_column(mesh, rule.attribute, domain)) if value]


def select(obj: Any, sources: Sequence[tuple[str, int]]) -> None:
    with opened(obj, changing=True) as mesh:
        for element in (*mesh.faces, *mesh.edges, *mesh.verts):
            element.select = False
        for domain, index in sources:
            getattr(mesh, domain).ensure_lookup_table()
            getattr(mesh, domain)[index].select_set(True)


def _in_world(obj: Any, points: Any) -> list[list[float]]:
    matrix = np.array(obj.matrix_world)
    return (np.reshape(points, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]).tolist()


def _edge_values(role: int, value: float, normal: Sequence[float], to_world: np.ndarray) -> dict[str, Any]:
    if role == AUTOMATIC:
        return {"role": AUTO}
    if role == DEVIATION:
        return {"role": "deviation", "force": typed(value)}
    length = typed(value) if role == TRAIL else "tension" if value > 0 else "compression"
    return {"role": "trail", "length": length, **({"plane": (to_world @ normal).tolist()} if any(normal) else {})}


def read_marks(obj: Any) -> list[Mark]:
    if obj.data.cem.version > VERSION:
        raise CEMError(f"This model is of format version {obj.data.cem.version}. Update the compas_cem extension.")
    with opened(obj) as mesh:
        mesh.verts.index_update()
        xyz = _in_world(obj, [tuple(vertex.co) for vertex in mesh.verts])
        places = {
            VERTS: [[point] for point in xyz],
            EDGES: [[xyz[end.index] for end in edge.verts] for edge in mesh.edges],
        }
        columns = [_column(mesh, name) for name in ATTRIBUTES]
        rules = [
            (rule, _column(mesh, rule.attribute, domain_of(rule.kind))) for rule in obj.data.cem.rules if rule.enabled
        ]

    marks, normals_to_world = [], np.linalg.pinv(np.array(obj.matrix_world)[:3, :3]).T
    for index, (role, value, normal) in enumerate(zip(*columns[:3])):
        if role:
            marks.append(
                Mark(places[EDGES][index], _edge_values(role, value, normal, normals_to_world), (EDGES, index))
            )
    for index, (support, load, shift) in enumerate(zip(*columns[3:])):
        values = {
            "support": {SUPPORT: True, ANCHOR: "anchor"}.get(support),
            "load": any(load) and list(map(typed, load)),
            "shift": shift,
        }
        if values := {name: value for name, value in values.items() if value}:
            marks.append(Mark(places[VERTS][index], values, (VERTS, index)))
    for rule, column in rules:
        domain, target = domain_of(rule.kind), _target(rule)
        for index in np.flatnonzero(column).tolist():
            points = places[domain][index]
            marks.append(Mark(points, _rule_values(rule, target, points[0]), (domain, index)))
    return marks


def _rule_values(rule: Any, target: Any, origin: Sequence[float]) -> dict[str, Any]:
    if rule.kind in FREEDOMS:
        link = {f"{rule.kind}_link": rule.attribute} if rule.linked else {}
        return {rule.kind: [typed(rule.below), typed(rule.above)] if rule.bounded else True, **link}
    shape, here, up = TARGETS[rule.kind].shape, [0.0, 0.0, 0.0], [0.0, 0.0, 1.0]
    value = (here if shape == "point" else [here, up]) if target is None else relative(shape, target, origin)
    return {rule.kind: value, f"{rule.kind}_weight": typed(rule.weight), f"{rule.kind}_hard": rule.hard}


def _target(rule: Any) -> Any:
    """In world space; None for a parameter, and for a constraint through each vertex as drawn."""
    shape, other = TARGETS[rule.kind].shape if rule.kind in TARGETS else "", rule.target
    if shape in ("number", "vector"):
        return typed(rule.value) if shape == "number" else list(map(typed, rule.vector))
    if shape == "range":
        return [
            typed(getattr(rule, side)) if rule.limits in ("BOTH", side.upper()) else None
            for side in ("least", "greatest")
        ]
    if shape in ("group", "polyline", "mesh"):
        return rule.attribute if shape == "group" else _polyline(other) if shape == "polyline" else _surface(other)
    if other is None or not shape:
        return None
    origin, x, y, z = np.array(_in_world(other, [[0, 0, 0], *np.eye(3)]))
    return {"point": origin, "line": [origin, z], "plane": [origin, np.cross(x - origin, y - origin)]}[shape]


def _surface(other: Any) -> tuple[list[list[float]], list[list[int]]]:
    if other is None or other.type != "MESH":
        raise CEMError("A mesh constraint has no mesh. Choose one as its target.")
    with opened(other) as mesh:
        mesh.verts.index_update()
        triangles = [[loop.vert.index for loop in loops] for loops in mesh.calc_loop_triangles()]
        return _in_world(other, [tuple(vertex.co) for vertex in mesh.verts]), triangles


def _polyline(other: Any) -> list[list[float]]:
    if other is None or other.type not in ("CURVE", "MESH"):
        raise CEMError("A polyline constraint has no curve. Choose a curve, or a chain of edges, as its target.")
    try:
        mesh = other.to_mesh()
        points, links = [tuple(vertex.co) for vertex in mesh.vertices], {}
        for u, v in (edge.vertices for edge in mesh.edges):
            links.setdefault(u, []).append(v)
            links.setdefault(v, []).append(u)
    finally:
        other.to_mesh_clear()
    chain = sorted(links, key=lambda vertex: len(links[vertex]))[:1]
    is_simple = all(len(neighbours) <= 2 for neighbours in links.values())
    while chain and links[chain[-1]]:
        following = links[chain[-1]].pop()
        links[following].remove(chain[-1])
        chain.append(following)
    if not chain or not is_simple or any(links.values()):
        raise CEMError(
            f"The target '{other.name}' is not one plain curve. Remove its bevel, branches and further parts."
        )
    return _in_world(other, [points[index] for index in chain])
