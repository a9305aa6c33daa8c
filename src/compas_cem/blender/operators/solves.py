"""The operators that solve, and those that use the result."""

# pyright: reportInvalidTypeForm=false

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)
from bpy_extras.io_utils import ExportHelper

from compas_cem.blender import presets
from compas_cem.blender.display import model_in
from compas_cem.blender.operators.base import OnMesh, WithDialog
from compas_cem.blender.properties import choices, verbatim_choices
from compas_cem.blender.solving import (
    check,
    finish,
    latest_solved,
    notify_change,
    selecting_faults,
    show_mechanism,
    start,
    stated_problem,
    work_of,
)
from compas_cem.engineering import MATERIALS, Sizing, statics
from compas_cem.files import WRITERS
from compas_cem.hosts import shared_client, transfer
from compas_cem.hosts.background import Solve, Solved, form_of
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS

SCHEDULE = "CEM Schedule"  # the name of the text that Size writes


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
        return self.reporting_errors(self.begin, model_in(context))

    def run(self, obj: bpy.types.Object) -> None:
        solve = self.begin(obj)
        while not solve.wait(1.0):
            pass
        with selecting_faults(obj):
            finish(obj)
        for warning in solve.outcome().warnings:
            self.report({"WARNING"}, warning)


class CEM_OT_form_find(Solving, bpy.types.Operator):
    """Find the form, with its rise but without regard to constraints"""

    bl_idname = "cem.form_find"
    bl_label = "Form-Find"


class CEM_OT_optimize(Solving, bpy.types.Operator):
    """Find the form that meets the constraints"""

    bl_idname = "cem.optimize"
    bl_label = "Optimize"
    optimizing = True


class CEM_OT_preset(OnMesh, bpy.types.Operator):
    """Make a vault or a hanging net of the mesh"""

    bl_idname = "cem.preset"
    bl_label = "Vault or Net"
    kind: EnumProperty(name="Kind", items=choices("Vault", "Net"))
    replace: BoolProperty(
        name="Replace marks", description="Edges that are marked otherwise lose their marks", options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        state = "compression" if properties.kind == "VAULT" else "tension"
        return f"Make all edges bars in {state}, and go Live. A mesh with no supports is held along its boundary"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        loss = presets.loss(model_in(context))
        if not loss:
            return self.execute(context)
        self.replace = True
        return context.window_manager.invoke_confirm(self, event, title=loss, confirm_text="Replace")

    def run(self, obj: bpy.types.Object) -> None:
        loss = presets.loss(obj)
        if loss and not self.replace:
            raise CEMError(f"{loss} Pass replace=True to allow that.")
        self.report({"INFO"}, presets.apply(obj, -1 if self.kind == "VAULT" else 1))
        notify_change()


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
            show_mechanism(obj, found.drawing(self.show), found.form.warnings)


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
        item = stated_problem(obj) if self.what == "MODEL" else latest_solved(obj)
        transfer.save(item, bpy.path.abspath(self.filepath))


CLASSES = (
    CEM_OT_check,
    CEM_OT_form_find,
    CEM_OT_optimize,
    CEM_OT_preset,
    CEM_OT_cancel,
    CEM_OT_size,
    CEM_OT_mechanisms,
    CEM_OT_export,
)
