"""The panel's buttons. A script can call each of them, as ``bpy.ops.cem....``.

Blender evaluates the annotations, and shows each operator's docstring as its tooltip.
"""

# pyright: reportInvalidTypeForm=false
from collections.abc import Mapping
from typing import Callable

import bpy
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy_extras.io_utils import ExportHelper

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
    INT,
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
    domain_of,
    make_unmarked_edges_automatic,
    marked_elements,
    opened,
    remove_attribute,
    select,
    set_on_selected,
    stamp_version,
)
from compas_cem.blender.display import is_ours, show_drawing
from compas_cem.blender.model import read_problem
from compas_cem.blender.properties import TITLES, choices, verbatim_choices
from compas_cem.blender.solving import (
    check,
    finish,
    latest_solved,
    notify_change,
    selecting_faults,
    show_topology,
    start,
    work_of,
)
from compas_cem.engineering import MATERIALS, Sizing, statics
from compas_cem.files import WRITERS
from compas_cem.hosts import shared_client, transfer
from compas_cem.hosts.background import Solve, Solved, form_of
from compas_cem.marks.bars import BAR_STATES
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS

MOST_ERRORS = 8
SCHEDULE = "CEM Schedule"  # the name of the text that Size writes


class OnMesh:
    """An operator on the active mesh, whose errors become reports. A subclass does its work in ``run``."""

    bl_options = {"REGISTER", "UNDO"}
    report: Callable[[set[str], str], None]  # from bpy.types.Operator

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return context.object is not None and context.object.type == "MESH" and not is_ours(context.object)

    def run(self, obj: bpy.types.Object) -> None:
        raise NotImplementedError

    def reporting_errors(self, action: Callable[[bpy.types.Object], object], obj: bpy.types.Object) -> set[str]:
        """Apply an action to an object, and return the status that Blender expects."""
        try:
            action(obj)
        except CEMError as error:
            self.report({"ERROR"}, "\n".join(note.text for note in error.notes[:MOST_ERRORS]))
            return {"CANCELLED"}
        return {"FINISHED"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.reporting_errors(self.run, context.object)


class WithDialog(OnMesh):
    """An operator whose button asks for its properties first."""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)


class Marking(WithDialog):
    """An operator that sets attributes on the selection."""

    def mark(self, obj: bpy.types.Object, domain: str, values: Mapping[Attribute, Value]) -> None:
        """Set the values on the selected elements of a domain, and say how many those are."""
        number = set_on_selected(obj, domain, values)
        self.report({"INFO"}, f"Marked {number}")
        notify_change()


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


def _unused_attribute_name(mesh: bpy.types.Mesh) -> str:
    taken = {*mesh.attributes.keys(), *(rule.attribute for rule in mesh.cem.rules)}
    number = 1
    while f"cem_rule_{number}" in taken:
        number += 1
    return f"cem_rule_{number}"


class CEM_OT_add_rule(OnMesh, bpy.types.Operator):
    """Add a constraint or a parameter on the selected vertices or edges"""

    bl_idname = "cem.add_rule"
    bl_label = "Add"
    kind: EnumProperty(name="Kind", items=[(name, title, "") for name, title in TITLES.items()])
    target: StringProperty(name="Target", description="The name of the target object", options={"SKIP_SAVE"})

    def run(self, obj: bpy.types.Object) -> None:
        if self.target and self.target not in bpy.data.objects:
            raise CEMError(f"There is no object '{self.target}'. Name an existing one as the target.")
        attribute = Attribute(_unused_attribute_name(obj.data), domain_of(self.kind), INT)
        set_on_selected(obj, attribute.domain, {attribute: 1})
        settings = obj.data.cem
        rule = settings.rules.add()
        rule.kind = self.kind
        rule.name = TITLES[self.kind]
        rule.attribute = attribute.name
        rule.target = bpy.data.objects.get(self.target)
        settings.active_rule = len(settings.rules) - 1
        with opened(obj) as mesh:
            stamp_version(obj, mesh)


class OnRule(OnMesh):
    """An operator on the active constraint or parameter."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not super().poll(context):
            return False
        settings = context.object.data.cem
        return 0 <= settings.active_rule < len(settings.rules)


class CEM_OT_remove_rule(OnRule, bpy.types.Operator):
    """Remove the active constraint or parameter"""

    bl_idname = "cem.remove_rule"
    bl_label = "Remove"

    def run(self, obj: bpy.types.Object) -> None:
        settings = obj.data.cem
        remove_attribute(obj, attribute_of(settings.rules[settings.active_rule]))
        settings.rules.remove(settings.active_rule)
        settings.active_rule = max(0, settings.active_rule - 1)
        notify_change()


class CEM_OT_select_rule(OnRule, bpy.types.Operator):
    """Select the elements of the active constraint or parameter"""

    bl_idname = "cem.select_rule"
    bl_label = "Select"

    def run(self, obj: bpy.types.Object) -> None:
        settings = obj.data.cem
        with opened(obj) as mesh:
            elements = marked_elements(mesh, attribute_of(settings.rules[settings.active_rule]))
        select(obj, elements)


class CEM_OT_check(OnMesh, bpy.types.Operator):
    """Check the model and draw its topology, or select the elements at fault"""

    bl_idname = "cem.check"
    bl_label = "Check"

    def run(self, obj: bpy.types.Object) -> None:
        with selecting_faults(obj):
            check(obj)


class Solving(OnMesh):
    """An operator that solves. From a button it runs in the background. From a script it waits for the answer."""

    optimizing = False

    def begin(self, obj: bpy.types.Object) -> Solve[Solved]:
        with selecting_faults(obj):
            return start(obj, self.optimizing)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return self.reporting_errors(self.begin, context.object)

    def run(self, obj: bpy.types.Object) -> None:
        solve = self.begin(obj)
        while not solve.wait(1.0):
            pass
        with selecting_faults(obj):
            finish(obj)
        for warning in solve.outcome().warnings:
            self.report({"WARNING"}, warning)


class CEM_OT_form_find(Solving, bpy.types.Operator):
    """Find the form, without regard to constraints"""

    bl_idname = "cem.form_find"
    bl_label = "Form-Find"


class CEM_OT_optimize(Solving, bpy.types.Operator):
    """Find the form that meets the constraints"""

    bl_idname = "cem.optimize"
    bl_label = "Optimize"
    optimizing = True


class CEM_OT_cancel(OnMesh, bpy.types.Operator):
    """Stop the solve, and keep its best form"""

    bl_idname = "cem.cancel"
    bl_label = "Cancel"
    bl_options = set()  # There is nothing to undo.

    def run(self, obj: bpy.types.Object) -> None:
        if solve := work_of(obj).solve:
            solve.cancel()


class CEM_OT_size(WithDialog, bpy.types.Operator):
    """Size the last form's members for strength and buckling, and list them in the text CEM Schedule"""

    bl_idname = "cem.size"
    bl_label = "Size"
    material: EnumProperty(name="Material", items=verbatim_choices(MATERIALS))
    length_unit: EnumProperty(name="One unit is a", items=verbatim_choices(METRES), default="m")
    force_unit: EnumProperty(name="Forces are in", items=verbatim_choices(NEWTONS), default="kN")
    safety: FloatProperty(name="Safety factor", default=1.5, min=1)
    wall_ratio: FloatProperty(name="Diameter over wall", description="2 is a solid bar", default=2, min=2)
    in_plane: BoolProperty(name="Braced sideways", description="For a flat form: check its stability in its plane")

    def run(self, obj: bpy.types.Object) -> None:
        form = form_of(latest_solved(obj))
        arguments = self.material, self.length_unit, self.force_unit, self.safety, self.wall_ratio
        sizing: Sizing = shared_client().check("size_members", form, *arguments, in_plane=self.in_plane)
        report = str(sizing).splitlines()
        members = [
            f"{member.edge}: {member.force:.4g} kN, {member.length:.4g} m, {member.section} mm"
            for member in sizing.members
        ]
        schedule = bpy.data.texts.get(SCHEDULE) or bpy.data.texts.new(SCHEDULE)
        schedule.from_string("\n".join(report + members))
        work_of(obj).lines = report


class CEM_OT_mechanisms(WithDialog, bpy.types.Operator):
    """Count the last form's mechanisms and states of self-stress, and show one mechanism"""

    bl_idname = "cem.mechanisms"
    bl_label = "Mechanisms"
    in_plane: BoolProperty(name="In its plane", description="For a flat form")
    show: IntProperty(name="Show", min=0)

    def run(self, obj: bpy.types.Object) -> None:
        found = statics(form_of(latest_solved(obj)), self.in_plane)
        work_of(obj).lines = [str(found)]
        if found.mechanisms:
            show_drawing(obj, found.drawing(self.show), obj.data.cem.thickness, found.form.warnings)


class CEM_OT_export(OnMesh, ExportHelper, bpy.types.Operator):
    """Write the last result, or the model, to a file. Its extension chooses the format"""

    bl_idname = "cem.export"
    bl_label = "Export"
    bl_options = set()  # There is nothing to undo.
    filename_ext = ".json"
    check_extension = None  # Any extension stays as it was typed.
    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in WRITERS), options={"HIDDEN"})
    what: EnumProperty(name="What", items=choices("Result", "Model"))

    def run(self, obj: bpy.types.Object) -> None:
        item = read_problem(obj) if self.what == "MODEL" else latest_solved(obj)
        transfer.save(item, bpy.path.abspath(self.filepath))


CLASSES = (
    CEM_OT_mark_bar,
    CEM_OT_mark_trail,
    CEM_OT_mark_deviation,
    CEM_OT_mark_support,
    CEM_OT_mark_load,
    CEM_OT_mark_shift,
    CEM_OT_auto_trails,
    CEM_OT_unmark,
    CEM_OT_add_rule,
    CEM_OT_remove_rule,
    CEM_OT_select_rule,
    CEM_OT_check,
    CEM_OT_form_find,
    CEM_OT_optimize,
    CEM_OT_cancel,
    CEM_OT_size,
    CEM_OT_mechanisms,
    CEM_OT_export,
)
