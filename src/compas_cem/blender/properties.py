"""What a mesh stores besides attributes: settings, constraints and parameters. Blender reads the annotations."""

# pyright: reportInvalidTypeForm=false
from collections.abc import Iterable

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from compas_cem.blender.attributes import NEWEST_VERSION, needs_newest_version
from compas_cem.blender.display import show_mesh_as_set
from compas_cem.blender.solving import notify_change
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS

EnumItems = list[tuple[str, str, str]]  # each choice's identifier, label and tooltip


def choices(*labels: str) -> EnumItems:
    """The items of an ``EnumProperty``, identified by their labels in capitals."""
    return [(label.upper(), label, "") for label in labels]


def verbatim_choices(names: Iterable[str]) -> EnumItems:
    """The items of an ``EnumProperty``, identified and labelled by the names as they are."""
    return [(name, name, "") for name in names]


def _on_update(self: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    notify_change()


def _on_new_setting(self: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    """An earlier release would solve the mesh without this setting, so it must refuse it."""
    if needs_newest_version(self):
        self.version = max(self.version, NEWEST_VERSION)
    notify_change()


def _on_wire(self: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    for obj in bpy.data.objects:
        if obj.data == self.id_data:
            show_mesh_as_set(obj)


class CEMRule(bpy.types.PropertyGroup):
    """A constraint or a parameter, on the elements that have a value in one attribute."""

    kind: StringProperty(description="A key of marks.TARGETS or marks.FREEDOMS")
    attribute: StringProperty(description="The attribute that marks its elements")
    enabled: BoolProperty(name="Enabled", default=True, update=_on_update)
    target: PointerProperty(
        name="Target",
        type=bpy.types.Object,
        description="Its origin, z axis, xy plane, curve or mesh. With none, those through each vertex as drawn",
        update=_on_update,
    )
    value: FloatProperty(name="Value", description="A force is positive in tension", default=1.0, update=_on_update)
    vector: FloatVectorProperty(name="Vector", description="In world axes", default=(0, 0, 1), update=_on_update)
    weight: FloatProperty(
        name="Weight", description="How much it counts if not all can be met", default=1, min=0, update=_on_update
    )
    leeway: FloatProperty(
        name="Leeway",
        description="How much the faces' sides may turn and stretch for it, as a share of their length. 0 is automatic",
        min=0,
        soft_max=1,
        update=_on_update,
    )
    hard: BoolProperty(name="Hard", description="It must hold, whatever the others lose", update=_on_update)
    limits: EnumProperty(name="Limits", items=choices("Both", "Least", "Greatest"), update=_on_update)
    least: FloatProperty(name="Least", update=_on_update)
    greatest: FloatProperty(name="Greatest", default=1, update=_on_update)
    linked: BoolProperty(name="Linked", description="All its elements change by the same amount", update=_on_update)
    bounded: BoolProperty(name="Bounded", update=_on_update)
    below: FloatProperty(
        name="Below", description="How far the signed value may fall", default=1, min=0, update=_on_update
    )
    above: FloatProperty(
        name="Above", description="How far the signed value may rise", default=1, min=0, update=_on_update
    )


class CEMModel(bpy.types.PropertyGroup):
    """The property ``cem`` of each mesh: its rules, and its settings."""

    version: IntProperty(description="The format version; 0 on a mesh that has no model")
    rules: CollectionProperty(type=CEMRule)
    active_rule: IntProperty()
    live: BoolProperty(name="Live", description="Solve again after each edit", update=_on_update)
    nearest: BoolProperty(
        name="Nearest",
        description="With automatic trails, go to the equilibrium nearest to the mesh",
        update=_on_update,
    )
    auxiliary_trails: BoolProperty(
        name="Auxiliary trails",
        description="Give each vertex that is on no trail a temporary support",
        default=True,
        update=_on_update,
    )
    keep_states: BoolProperty(
        name="Keep states", description="Forbid changes between tension and compression", update=_on_update
    )
    warm_start: BoolProperty(
        name="Warm start",
        description="Begin at the last optimum. Off gives repeatable results",
        default=True,
        update=_on_update,
    )
    algorithm: EnumProperty(name="Algorithm", items=verbatim_choices(ALGORITHMS), update=_on_update)
    iters: IntProperty(name="Iterations", default=ITERATIONS, min=0, update=_on_update)
    tolerance: FloatProperty(
        name="Tolerance",
        description="Closer vertices are one node",
        default=1e-3,
        min=1e-9,
        precision=4,
        update=_on_update,
    )
    force_diagram: BoolProperty(name="Force diagram", description="Draw it beside the form", update=_on_update)
    weight_per_length: FloatProperty(name="Weight per length", min=0, update=_on_update)
    unit_weight: FloatProperty(
        name="Unit weight", description="Of bars as thick as their force needs", min=0, update=_on_update
    )
    strength: FloatProperty(name="Strength", description="The stress in such bars", min=0, update=_on_update)
    wind: FloatVectorProperty(name="Wind", description="Its length is the load per length of bar", update=_on_update)
    area_load: FloatVectorProperty(name="Per area", description="On all faces, as cladding is", update=_on_new_setting)
    projected_load: FloatVectorProperty(
        name="Projected", description="Per area as seen along it, as snow is", update=_on_new_setting
    )
    pressure: FloatProperty(name="Pressure", description="Along the faces' normals", update=_on_new_setting)
    thickness: FloatProperty(
        name="Thickness", description="Scales the drawn bars", default=1.0, min=0.01, update=_on_update
    )
    rise: FloatProperty(
        name="Rise",
        description="How far the crown is above the supports, or a net's lowest point below them. 0 leaves it open",
        min=0,
        step=5,
        subtype="DISTANCE",
        update=_on_new_setting,
    )
    crossings: BoolProperty(
        name="Join crossings", description="Edges that cross with no vertex get a node there", update=_on_new_setting
    )
    show_marks: BoolProperty(
        name="Marks", description="Show supports, loads and states on the mesh", default=True, update=_on_update
    )
    show_faces: BoolProperty(name="Faces", description="Shade the form's faces", default=True, update=_on_update)
    wire: BoolProperty(
        name="Mesh as wire",
        description="Once it has a form, show the mesh as wire and leave it out of renders, so that it hides nothing",
        default=True,
        update=_on_wire,
    )
