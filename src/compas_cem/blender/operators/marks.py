"""The operators that mark the selection."""

# pyright: reportInvalidTypeForm=false
from collections.abc import Mapping

import bpy
from bpy.props import (
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
)

from compas_cem.blender.attributes import (
    ANCHOR,
    ATTRIBUTES,
    AXIS_BITS,
    BAR,
    DEVIATION,
    EDGE_DENSITY,
    EDGE_PLANE,
    EDGE_ROLE,
    EDGE_VALUE,
    EDGES,
    SUPPORT,
    TRAIL,
    TRAIL_AS_DRAWN,
    VERTEX_LOAD,
    VERTEX_ROLLER,
    VERTEX_SHIFT,
    VERTEX_SUPPORT,
    VERTS,
    Attribute,
    Value,
    attribute_of,
    make_unmarked_edges_automatic,
    set_on_selected,
)
from compas_cem.blender.operators.base import OnMesh, WithDialog
from compas_cem.blender.properties import choices
from compas_cem.blender.solving import (
    notify_change,
    selecting_faults,
    show_topology,
)
from compas_cem.marks.bars import BAR_STATES
from compas_cem.notes import CEMError


class Marking(WithDialog):
    """An operator that sets attributes on the selection."""

    def mark(self, obj: bpy.types.Object, domain: str, values: Mapping[Attribute, Value]) -> None:
        """Set the values on the selected elements of a domain, and say how many those are."""
        number = set_on_selected(obj, domain, values)
        self.report({"INFO"}, f"Marked {number} of the {'vertices' if domain == VERTS else 'edges'}")
        notify_change()


class CEM_OT_edit(OnMesh, bpy.types.Operator):
    """Open the model's mesh in Edit Mode, to select its vertices and edges"""

    bl_idname = "cem.edit"
    bl_label = "Edit the Mesh"

    def run(self, obj: bpy.types.Object) -> None:
        if not obj.visible_get():
            raise CEMError(f"'{obj.name}' is hidden. Show it in the Outliner.")
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        for other in bpy.context.selected_objects:
            other.select_set(False)
        obj.select_set(True)
        bpy.context.view_layer.objects.active = obj
        bpy.ops.object.mode_set(mode="EDIT")


class CEM_OT_mark_bar(Marking, bpy.types.Operator):
    """Mark the selected edges as bars: they need no trails, and the solver finds whatever is left open"""

    bl_idname = "cem.mark_bar"
    bl_label = "Bar"
    state: EnumProperty(name="State", items=choices("Either", "Compression", "Tension"))
    density: FloatProperty(
        name="Force density",
        description="Force over length; 0 leaves it to be found. With no state, positive is tension",
    )

    def run(self, obj: bpy.types.Object) -> None:
        state = BAR_STATES[self.state.lower()]
        density = state * abs(self.density) if state else self.density
        self.mark(obj, EDGES, {EDGE_ROLE: BAR, EDGE_VALUE: state, EDGE_DENSITY: density})


class CEM_OT_mark_trail(Marking, bpy.types.Operator):
    """Mark the selected edges as trail edges: they carry load to a support, and have a length"""

    bl_idname = "cem.mark_trail"
    bl_label = "Trail"
    state: EnumProperty(name="State", items=choices("Compression", "Tension"))
    length: FloatProperty(name="Length", description="In world units; 0 is as drawn", min=0)
    plane: FloatVectorProperty(
        name="Plane normal",
        description="In the object's axes. Each edge ends on the plane through its drawn end; 0 is none",
    )

    def run(self, obj: bpy.types.Object) -> None:
        sign = 1 if self.state == "TENSION" else -1
        role = TRAIL if self.length else TRAIL_AS_DRAWN
        length = self.length or 1.0  # As drawn, only the sign counts.
        self.mark(obj, EDGES, {EDGE_ROLE: role, EDGE_VALUE: sign * length, EDGE_PLANE: tuple(self.plane)})


class CEM_OT_mark_deviation(Marking, bpy.types.Operator):
    """Mark the selected edges as deviation edges: they join trails, and have a force"""

    bl_idname = "cem.mark_deviation"
    bl_label = "Deviation"
    force: FloatProperty(name="Force", description="Positive is tension", default=-1.0)

    def run(self, obj: bpy.types.Object) -> None:
        self.mark(obj, EDGES, {EDGE_ROLE: DEVIATION, EDGE_VALUE: self.force})


class CEM_OT_mark_support(Marking, bpy.types.Operator):
    """Mark the selected vertices as supports, or as rollers. An anchor holds a vertex that is on no trail"""

    bl_idname = "cem.mark_support"
    bl_label = "Support"
    kind: EnumProperty(name="Kind", items=choices("Support", "Anchor"))
    free: BoolVectorProperty(
        name="Roller, free in",
        description="The world axes along which it gives no reaction; at most two",
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )

    def run(self, obj: bpy.types.Object) -> None:
        if all(self.free):
            raise CEMError("A support that is free in x, y and z holds nothing. Free at most two axes.")
        roller = sum(bit for bit, is_free in zip(AXIS_BITS.values(), self.free) if is_free)
        self.mark(obj, VERTS, {VERTEX_SUPPORT: SUPPORT if self.kind == "SUPPORT" else ANCHOR, VERTEX_ROLLER: roller})


class CEM_OT_mark_load(Marking, bpy.types.Operator):
    """Put a load on the selected vertices"""

    bl_idname = "cem.mark_load"
    bl_label = "Load"
    vector: FloatVectorProperty(name="Load", description="In world axes", default=(0, 0, -1))

    def run(self, obj: bpy.types.Object) -> None:
        self.mark(obj, VERTS, {VERTEX_LOAD: tuple(self.vector)})


class CEM_OT_mark_shift(Marking, bpy.types.Operator):
    """Let the trails that start at the selected vertices start at a later sequence"""

    bl_idname = "cem.mark_shift"
    bl_label = "Shift"
    sequence: IntProperty(name="Sequence", default=1, min=0)

    def run(self, obj: bpy.types.Object) -> None:
        self.mark(obj, VERTS, {VERTEX_SHIFT: self.sequence})


class CEM_OT_auto_trails(OnMesh, bpy.types.Operator):
    """Let all unmarked edges get their roles and values from the mesh, and show the choice"""

    bl_idname = "cem.auto_trails"
    bl_label = "Auto Trails"

    def run(self, obj: bpy.types.Object) -> None:
        make_unmarked_edges_automatic(obj)
        with selecting_faults(obj):
            show_topology(obj)


class CEM_OT_unmark(Marking, bpy.types.Operator):
    """Remove the marks from the selected edges or vertices"""

    bl_idname = "cem.unmark"
    bl_label = "Unmark"
    elements: EnumProperty(name="From", items=choices("Edges", "Vertices"))

    def run(self, obj: bpy.types.Object) -> None:
        domain = EDGES if self.elements == "EDGES" else VERTS
        attributes = [*ATTRIBUTES, *map(attribute_of, obj.data.cem.rules)]
        self.mark(obj, domain, {attribute: attribute.unset for attribute in attributes if attribute.domain == domain})


CLASSES = (
    CEM_OT_edit,
    CEM_OT_mark_bar,
    CEM_OT_mark_trail,
    CEM_OT_mark_deviation,
    CEM_OT_mark_support,
    CEM_OT_mark_load,
    CEM_OT_mark_shift,
    CEM_OT_auto_trails,
    CEM_OT_unmark,
)
