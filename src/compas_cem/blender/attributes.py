"""The attributes in which a mesh's vertices and edges keep the model. It all works in Edit Mode and in Object Mode.

A rule is a constraint or a parameter: a ``CEMRule`` of the mesh, with an integer attribute that marks its elements.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import bmesh
import bpy

from compas_cem.marks.mark import FREEDOMS, MESH_AIMS, TARGETS
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import NODE

# A mesh gets the lowest version of the stored format that holds its model.
VERSION = 1
NEWEST_VERSION = 2  # of one that has a bar, a roller, a rise, joined crossings, or a load or an aim on faces

VERTS, EDGES = "verts", "edges"  # the domains, by their names in a BMesh
INT, FLOAT, VECTOR = "int", "float", "float_vector"  # the types, by their names in a BMesh's layers

TRAIL_AS_DRAWN, TRAIL, DEVIATION, AUTOMATIC, BAR = 1, 2, 3, 4, 5  # the values of cem_role
SUPPORT, ANCHOR = 1, 2  # the values of cem_support
AXIS_BITS = {"x": 1, "y": 2, "z": 4}  # Their sum is the value of cem_roller.

Element = tuple[str, int]  # a domain, and the index of a vertex or an edge
Value = Any  # an int, a float or three floats, by the attribute's type


class Attribute(NamedTuple):
    """One value on each vertex or on each edge."""

    name: str
    domain: str
    type: str

    @property
    def unset(self) -> Value:
        """The value of an element that has no mark."""
        return (0.0, 0.0, 0.0) if self.type == VECTOR else 0


EDGE_ROLE = Attribute("cem_role", EDGES, INT)
EDGE_VALUE = Attribute("cem_value", EDGES, FLOAT)  # the signed length or force; of a bar, its state
EDGE_DENSITY = Attribute("cem_density", EDGES, FLOAT)  # of a bar; 0 is left open
EDGE_PLANE = Attribute("cem_plane", EDGES, VECTOR)  # a normal, in the object's axes
VERTEX_SUPPORT = Attribute("cem_support", VERTS, INT)
VERTEX_ROLLER = Attribute("cem_roller", VERTS, INT)  # the world axes along which a support is free
VERTEX_LOAD = Attribute("cem_load", VERTS, VECTOR)
VERTEX_SHIFT = Attribute("cem_shift", VERTS, INT)
ATTRIBUTES = (EDGE_ROLE, EDGE_VALUE, EDGE_DENSITY, EDGE_PLANE, VERTEX_SUPPORT, VERTEX_ROLLER, VERTEX_LOAD, VERTEX_SHIFT)


def domain_of(kind: str) -> str:
    """Whether a key of ``TARGETS`` or of ``FREEDOMS`` goes on ``VERTS`` or on ``EDGES``."""
    cls = TARGETS[kind].kind if kind in TARGETS else FREEDOMS[kind][0]
    return VERTS if cls.element == NODE else EDGES


def attribute_of(rule: bpy.types.PropertyGroup) -> Attribute:
    """The attribute that is 1 on a rule's elements."""
    return Attribute(rule.attribute, domain_of(rule.kind), INT)


@contextmanager
def opened(obj: bpy.types.Object, changing: bool = False) -> Iterator[bmesh.types.BMesh]:
    """An object's mesh as a BMesh. With ``changing``, it is written back after the block."""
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


def _layers(mesh: bmesh.types.BMesh, attribute: Attribute) -> bmesh.types.BMLayerCollection:
    return getattr(getattr(mesh, attribute.domain).layers, attribute.type)


def _ensure_layer(mesh: bmesh.types.BMesh, attribute: Attribute) -> bmesh.types.BMLayerItem:
    layers = _layers(mesh, attribute)
    return layers.get(attribute.name) or layers.new(attribute.name)


def has_face_loads(settings: bpy.types.PropertyGroup) -> bool:
    """Whether a mesh's settings have a load on its faces."""
    return any((*settings.area_load, *settings.projected_load, settings.pressure))


def needs_newest_version(settings: bpy.types.PropertyGroup) -> bool:
    """Whether a mesh has a setting or a rule that the first release would ignore, and so solve another model."""
    has_aim = any(rule.kind in MESH_AIMS for rule in settings.rules)
    return has_aim or has_face_loads(settings) or settings.rise > 0 or settings.crossings


def stamp_version(obj: bpy.types.Object, mesh: bmesh.types.BMesh) -> None:
    """Give an object the version that its opened mesh needs. That of a later release stays."""
    is_new = BAR in values_of(mesh, EDGE_ROLE) or any(values_of(mesh, VERTEX_ROLLER))
    version = NEWEST_VERSION if is_new or needs_newest_version(obj.data.cem) else VERSION
    if obj.data.cem.version != version and obj.data.cem.version <= NEWEST_VERSION:
        obj.data.cem.version = version


def values_of(mesh: bmesh.types.BMesh, attribute: Attribute) -> list[Value]:
    """Each element's value, copied, so that it outlives the BMesh."""
    elements = getattr(mesh, attribute.domain)
    layer = _layers(mesh, attribute).get(attribute.name)
    if layer is None:
        return [attribute.unset] * len(elements)
    if attribute.type == VECTOR:
        return [tuple(element[layer]) for element in elements]
    return [element[layer] for element in elements]


def marked_elements(mesh: bmesh.types.BMesh, attribute: Attribute) -> list[Element]:
    """The elements on which an integer attribute is not 0."""
    return [(attribute.domain, index) for index, value in enumerate(values_of(mesh, attribute)) if value]


def set_on_selected(obj: bpy.types.Object, domain: str, values: Mapping[Attribute, Value]) -> int:
    """Set attributes of one domain on its selected elements. Returns how many those are."""
    with opened(obj, changing=True) as mesh:
        indices = [index for index, element in enumerate(getattr(mesh, domain)) if element.select]
        if not indices:
            raise CEMError(f"No {'vertices' if domain == VERTS else 'edges'} are selected. Select some in Edit Mode.")
        set_on(mesh, indices, values)
        stamp_version(obj, mesh)
        return len(indices)


def set_on(mesh: bmesh.types.BMesh, indices: Iterable[int], values: Mapping[Attribute, Value]) -> None:
    """Set attributes of one domain on some elements of an opened mesh."""
    indices = list(indices)
    for attribute, value in values.items():
        if value == attribute.unset and attribute.name not in _layers(mesh, attribute):
            continue
        layer = _ensure_layer(mesh, attribute)  # A new layer invalidates elements, so they go by their indices.
        elements = getattr(mesh, attribute.domain)
        elements.ensure_lookup_table()
        for index in indices:
            elements[index][layer] = value


def make_unmarked_edges_automatic(obj: bpy.types.Object) -> None:
    """Leave the role of each unmarked edge to be proposed."""
    with opened(obj, changing=True) as mesh:
        layer = _ensure_layer(mesh, EDGE_ROLE)
        for edge in mesh.edges:
            edge[layer] = edge[layer] or AUTOMATIC
        stamp_version(obj, mesh)


def remove_attribute(obj: bpy.types.Object, attribute: Attribute) -> None:
    """Remove an attribute, if the mesh has it."""
    with opened(obj, changing=True) as mesh:
        layers = _layers(mesh, attribute)
        if attribute.name in layers:
            layers.remove(layers[attribute.name])


def select(obj: bpy.types.Object, elements: Iterable[Element]) -> None:
    """Select these elements, and no others."""
    with opened(obj, changing=True) as mesh:
        for element in (*mesh.faces, *mesh.edges, *mesh.verts):
            element.select = False
        for domain, index in elements:
            getattr(mesh, domain).ensure_lookup_table()
            getattr(mesh, domain)[index].select_set(True)
