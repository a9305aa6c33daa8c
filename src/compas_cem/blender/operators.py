"""The panel's buttons. A script can call each of them, as ``bpy.ops.cem....``. Blender reads the annotations."""

# pyright: reportInvalidTypeForm=false
from itertools import count as counter
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from compas_cem.blender import display, model, solving
from compas_cem.blender.model import EDGES, VERTS
from compas_cem.blender.properties import TITLES
from compas_cem.engineering import MATERIALS, size_members, statics
from compas_cem.files import WRITERS
from compas_cem.hosts import transfer
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS


def _choices(*names: str) -> list[tuple[str, str, str]]:
    return [(name.upper(), name, "") for name in names]


class OnMesh:
    """An operator on the active mesh, whose errors become reports."""

    bl_options = {"REGISTER", "UNDO"}
    report: Any

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.object is not None and context.object.type == "MESH" and not display.is_ours(context.object)

    def run(self, obj: Any) -> None:
        raise NotImplementedError

    def guarded(self, action: Any, obj: Any) -> set[str]:
        try:
            action(obj)
        except CEMError as error:
            self.report({"ERROR"}, "\n".join(note.text for note in error.notes[:8]))
            return {"CANCELLED"}
        return {"FINISHED"}

    def execute(self, context: Any) -> set[str]:
        return self.guarded(self.run, context.object)


class WithDialog(OnMesh):
    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)


class Marking(WithDialog):
    def mark(self, obj: Any, domain: str, **values: Any) -> None:
        self.report({"INFO"}, f"Marked {model.set_on_selected(obj, values, domain)}")
        solving.wake()


class CEM_OT_mark_trail(Marking, bpy.types.Operator):
    """Mark the selected edges as trail edges: they carry load to a support, and have a length"""

    bl_idname, bl_label = "cem.mark_trail", "Trail"
    state: EnumProperty(name="State", items=_choices("Compression", "Tension"))
    length: FloatProperty(name="Length", description="In world units; 0 is as drawn", min=0)
    plane: FloatVectorProperty(
        name="Plane normal",
        description="In the object's axes. Each edge ends on the plane through its drawn end; 0 is none",
    )

    def run(self, obj: Any) -> None:
        value = (self.length or 1.0) * (1 if self.state == "TENSION" else -1)
        role = model.TRAIL if self.length else model.TRAIL_AS_DRAWN
        self.mark(obj, EDGES, cem_role=role, cem_value=value, cem_plane=tuple(self.plane))


class CEM_OT_mark_deviation(Marking, bpy.types.Operator):
    """Mark the selected edges as deviation edges: they join trails, and have a force"""

    bl_idname, bl_label = "cem.mark_deviation", "Deviation"
    force: FloatProperty(name="Force", description="Positive is tension", default=-1.0)

    def run(self, obj: Any) -> None:
        self.mark(obj, EDGES, cem_role=model.DEVIATION, cem_value=self.force)


class CEM_OT_mark_support(Marking, bpy.types.Operator):
    """Mark the selected vertices as supports. An anchor is on no trail: its auxiliary trail is a real support"""

    bl_idname, bl_label = "cem.mark_support", "Support"
    kind: EnumProperty(name="Kind", items=_choices("Support", "Anchor"))

    def run(self, obj: Any) -> None:
        self.mark(obj, VERTS, cem_support=model.SUPPORT if self.kind == "SUPPORT" else model.ANCHOR)


class CEM_OT_mark_load(Marking, bpy.types.Operator):
    """Put a load on the selected vertices"""

    bl_idname, bl_label = "cem.mark_load", "Load"
    vector: FloatVectorProperty(name="Load", description="In world axes", default=(0, 0, -1))

    def run(self, obj: Any) -> None:
        self.mark(obj, VERTS, cem_load=tuple(self.vector))


class CEM_OT_mark_shift(Marking, bpy.types.Operator):
    """Let the trails that start at the selected vertices start at a later sequence"""

    bl_idname, bl_label = "cem.mark_shift", "Shift"
    sequence: IntProperty(name="Sequence", default=1, min=0)

    def run(self, obj: Any) -> None:
        self.mark(obj, VERTS, cem_shift=self.sequence)


class CEM_OT_auto_trails(OnMesh, bpy.types.Operator):
    """Let all unmarked edges get their roles and values from the mesh, and show the choice"""

    bl_idname, bl_label = "cem.auto_trails", "Auto Trails"

    def run(self, obj: Any) -> None:
        model.mark_the_rest(obj)
        with solving.selecting_faults(obj):
            solving.show_topology(obj)


class CEM_OT_unmark(Marking, bpy.types.Operator):
    """Remove the marks from the selected edges or vertices"""

    bl_idname, bl_label = "cem.unmark", "Unmark"
    elements: EnumProperty(name="From", items=_choices("Edges", "Vertices"))

    def run(self, obj: Any) -> None:
        domain = EDGES if self.elements == "EDGES" else VERTS
        ours = {name: kind for name, (where, kind) in model.ATTRIBUTES.items() if where == domain}
        ours |= {rule.attribute: "int" for rule in obj.data.cem.rules if model.domain_of(rule.kind) == domain}
        self.mark(obj, domain, **{name: (0, 0, 0) if kind == "float_vector" else 0 for name, kind in ours.items()})


class CEM_OT_add_rule(OnMesh, bpy.types.Operator):
    """Add a constraint or a parameter on the selected vertices or edges"""

    bl_idname, bl_label = "cem.add_rule", "Add"
    kind: EnumProperty(name="Kind", items=[(name, title, "") for name, title in TITLES.items()])
    target: StringProperty(name="Target", description="The name of the target object", options={"SKIP_SAVE"})

    def run(self, obj: Any) -> None:
        if self.target and self.target not in bpy.data.objects:
            raise CEMError(f"There is no object '{self.target}'. Name an existing one as the target.")
        settings = obj.data.cem
        taken = {*obj.data.attributes.keys(), *(rule.attribute for rule in settings.rules)}
        attribute = next(name for number in counter(1) if (name := f"cem_rule_{number}") not in taken)
        model.set_on_selected(obj, {attribute: 1}, model.domain_of(self.kind))
        rule = settings.rules.add()
        rule.kind, rule.name, rule.attribute = self.kind, TITLES[self.kind], attribute
        rule.target, settings.active_rule = bpy.data.objects.get(self.target), len(settings.rules) - 1


class OnRule(OnMesh):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and 0 <= context.object.data.cem.active_rule < len(context.object.data.cem.rules)


class CEM_OT_remove_rule(OnRule, bpy.types.Operator):
    """Remove the active constraint or parameter"""

    bl_idname, bl_label = "cem.remove_rule", "Remove"

    def run(self, obj: Any) -> None:
        settings = obj.data.cem
        rule = settings.rules[settings.active_rule]
        model.remove_attribute(obj, rule.attribute, model.domain_of(rule.kind))
        settings.rules.remove(settings.active_rule)
        settings.active_rule = max(0, settings.active_rule - 1)
        solving.wake()


class CEM_OT_select_rule(OnRule, bpy.types.Operator):
    """Select the elements of the active constraint or parameter"""

    bl_idname, bl_label = "cem.select_rule", "Select"

    def run(self, obj: Any) -> None:
        model.select(obj, model.members(obj, obj.data.cem.rules[obj.data.cem.active_rule]))


class CEM_OT_check(OnMesh, bpy.types.Operator):
    """Check the model and draw its topology, or select the elements at fault"""

    bl_idname, bl_label = "cem.check", "Check"

    def run(self, obj: Any) -> None:
        with solving.selecting_faults(obj):
            solving.check(obj)


class Solving(OnMesh):
    """From a button it runs in the background. From a script it waits for the answer."""

    optimizing = False

    def begin(self, obj: Any) -> Any:
        with solving.selecting_faults(obj):
            return solving.start(obj, self.optimizing)

    def invoke(self, context: Any, event: Any) -> set[str]:
        return self.guarded(self.begin, context.object)

    def run(self, obj: Any) -> None:
        solve = self.begin(obj)
        while not solve.wait(1.0):
            pass
        with solving.selecting_faults(obj):
            solving.finish(obj)
        for warning in solving.work_of(obj).solved.warnings:
            self.report({"WARNING"}, warning)


class CEM_OT_form_find(Solving, bpy.types.Operator):
    """Find the form, without regard to constraints"""

    bl_idname, bl_label = "cem.form_find", "Form-Find"


class CEM_OT_optimize(Solving, bpy.types.Operator):
    """Find the form that meets the constraints"""

    bl_idname, bl_label = "cem.optimize", "Optimize"
    optimizing = True


class CEM_OT_cancel(OnMesh, bpy.types.Operator):
    """Stop the solve, and keep its best form"""

    bl_idname, bl_label, bl_options = "cem.cancel", "Cancel", set()

    def run(self, obj: Any) -> None:
        if solve := solving.work_of(obj).solve:
            solve.cancel()


class CEM_OT_size(WithDialog, bpy.types.Operator):
    """Size the last form's members for strength and buckling, and list them in the text CEM Schedule"""

    bl_idname, bl_label = "cem.size", "Size"
    material: EnumProperty(name="Material", items=[(name, name, "") for name in MATERIALS])
    length_unit: EnumProperty(name="One unit is a", items=[(name, name, "") for name in METRES], default="m")
    force_unit: EnumProperty(name="Forces are in", items=[(name, name, "") for name in NEWTONS], default="kN")
    safety: FloatProperty(name="Safety factor", default=1.5, min=1)
    wall_ratio: FloatProperty(name="Diameter over wall", description="2 is a solid bar", default=2, min=2)

    def run(self, obj: Any) -> None:
        sizing = size_members(
            solving.latest(obj), self.material, self.length_unit, self.force_unit, self.safety, self.wall_ratio
        )
        lines = [str(sizing), *(f"Warning: {text}" for text in sizing.warnings)]
        members = [
            f"{member.edge}: {member.force:.4g} kN, {member.length:.4g} m, {member.section} mm"
            for member in sizing.members
        ]
        (bpy.data.texts.get("CEM Schedule") or bpy.data.texts.new("CEM Schedule")).from_string(
            "\n".join(lines + members)
        )
        solving.work_of(obj).lines = lines


class CEM_OT_mechanisms(WithDialog, bpy.types.Operator):
    """Count the last form's mechanisms and states of self-stress, and show one mechanism"""

    bl_idname, bl_label = "cem.mechanisms", "Mechanisms"
    in_plane: BoolProperty(name="In its plane", description="For a flat form")
    show: IntProperty(name="Show", min=0)

    def run(self, obj: Any) -> None:
        found = statics(solving.latest(obj), self.in_plane)
        solving.work_of(obj).lines = [str(found)]
        if found.mechanisms:
            display.show(obj, found.drawing(self.show), obj.data.cem.thickness, " ".join(found.form.warnings))


class CEM_OT_export(OnMesh, ExportHelper, bpy.types.Operator):
    """Write the last result, or the model, to a file. Its extension chooses the format"""

    bl_idname, bl_label, bl_options = "cem.export", "Export", set()
    filename_ext, check_extension = ".json", None
    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in WRITERS), options={"HIDDEN"})
    what: EnumProperty(name="What", items=_choices("Result", "Model"))

    def run(self, obj: Any) -> None:
        item = solving.read_problem(obj) if self.what == "MODEL" else solving.latest(obj)
        transfer.save(item, bpy.path.abspath(self.filepath))


CLASSES = tuple(value for name, value in list(globals().items()) if name.startswith("CEM_OT_"))
