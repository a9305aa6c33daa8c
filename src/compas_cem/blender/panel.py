"""The CEM tab of the 3D view's sidebar."""

from __future__ import annotations

import textwrap

import bpy

from compas_cem.blender.display import is_out_of_date, model_in
from compas_cem.blender.overlay import symbols_of
from compas_cem.blender.rule_names import GROUPS
from compas_cem.blender.solving import work_of
from compas_cem.marks.mark import FACE_LOADS, TARGETS
from compas_cem.notes import count

MOST_LINES = 12  # of the report
DEFAULT_WIDTH = 280  # of the sidebar, in pixels
MARGINS = 70  # in pixels: the tabs, the padding and an icon
CHARACTER_WIDTH = 6.2
LEAST_CHARACTERS = 20  # in a row
# For a line of the report, by its first word
_ICONS = {"Error:": "CANCEL", "Warning:": "ERROR"}


def _draw_report(layout: bpy.types.UILayout, lines: list[str]) -> None:
    """Blender's labels don't wrap by themselves."""
    scale = bpy.context.preferences.system.ui_scale or 1.0  # It is 0 with no window.
    pixels = getattr(bpy.context.region, "width", DEFAULT_WIDTH) / scale
    characters = max(LEAST_CHARACTERS, int((pixels - MARGINS) / CHARACTER_WIDTH))
    column = layout.column(align=True)
    if len(lines) > MOST_LINES:
        lines = [*lines[:MOST_LINES], f"And {len(lines) - MOST_LINES} more."]
    for line in lines:
        icon = _ICONS.get(line.partition(" ")[0], "NONE")
        for row in textwrap.wrap(line, characters):
            column.label(text=row, icon=icon)
            icon = "NONE"


def _for_selection(layout: bpy.types.UILayout, obj: bpy.types.Object) -> bpy.types.UILayout:
    """A place for a button that needs Edit Mode. Outside it the selection is unseen, and of a new mesh it is all."""
    row = layout.row(align=True)
    row.enabled = obj.mode == "EDIT"
    return row


class Sidebar:
    """A panel on the CEM tab. A subclass fills it for the mesh in ``draw_model``."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "CEM"
    layout: bpy.types.UILayout

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return model_in(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        obj = model_in(context)
        if obj is None:
            _draw_report(self.layout, ["Select a mesh, or add one with Add > Mesh > Grid."])
        else:
            self.draw_model(obj)

    def draw_model(self, obj: bpy.types.Object) -> None:
        raise NotImplementedError


class CEM_PT_start(Sidebar, bpy.types.Panel):
    """A form in one click."""

    bl_label = "Vault or Net"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return True  # Blender drops a tab that has no panel, and does not come back to it.

    def draw_model(self, obj: bpy.types.Object) -> None:
        if obj != bpy.context.object:
            self.layout.label(text=f"Model: {obj.name}", icon="MESH_DATA")
        row = self.layout.row(align=True)
        row.operator("cem.preset", text="Vault", icon="SPHERECURVE").kind = "VAULT"
        row.operator("cem.preset", text="Hanging Net").kind = "NET"
        self.layout.prop(obj.data.cem, "rise")


class CEM_PT_marks(Sidebar, bpy.types.Panel):
    """The buttons that mark the selection."""

    bl_label = "Mark the Selection"

    def draw_model(self, obj: bpy.types.Object) -> None:
        if obj.mode != "EDIT":
            self.layout.operator("cem.edit", icon="EDITMODE_HLT")
        grid = self.layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for name in ("mark_support", "mark_load", "mark_bar", "unmark", "mark_trail", "mark_deviation", "mark_shift"):
            _for_selection(grid, obj).operator(f"cem.{name}")
        grid.operator("cem.auto_trails")
        if left_out := symbols_of(obj).left_out:
            _draw_report(self.layout, [f"Warning: The model leaves out {count(left_out, 'unmarked edge')}."])


class CEM_MT_add_rule(bpy.types.Menu):
    """The kinds of constraints and parameters, in a column for each group."""

    bl_label = "Add a Constraint or a Parameter"

    def draw(self, context: bpy.types.Context) -> None:
        row = self.layout.row()
        for heading, names in GROUPS.items():
            column = row.column()
            column.label(text=heading)
            column.separator()
            for kind, name in names.items():
                column.operator("cem.add_rule", text=name.title).kind = kind


class CEM_UL_rules(bpy.types.UIList):
    """The list of constraints and parameters."""

    def draw_item(
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: bpy.types.PropertyGroup,
        rule: bpy.types.PropertyGroup,
        icon: int,
        active_data: bpy.types.PropertyGroup,
        active_property: str,
    ) -> None:
        layout.prop(rule, "name", text="", emboss=False, icon="CONSTRAINT" if rule.kind in TARGETS else "UNLOCKED")
        layout.prop(rule, "enabled", text="")


class CEM_PT_rules(Sidebar, bpy.types.Panel):
    """That list, and the values of its active item."""

    bl_label = "Constraints and Parameters"

    def draw_model(self, obj: bpy.types.Object) -> None:
        settings = obj.data.cem
        row = self.layout.row()
        row.template_list("CEM_UL_rules", "", settings, "rules", settings, "active_rule", rows=3)
        buttons = row.column(align=True)
        _for_selection(buttons, obj).menu("CEM_MT_add_rule", text="", icon="ADD")
        buttons.operator("cem.remove_rule", text="", icon="REMOVE")
        buttons.operator("cem.select_rule", text="", icon="RESTRICT_SELECT_OFF")
        if 0 <= settings.active_rule < len(settings.rules):
            rule = settings.rules[settings.active_rule]
            for name in _fields(rule):
                self.layout.prop(rule, name)


def _fields(rule: bpy.types.PropertyGroup) -> list[str]:
    """The properties that matter for a rule of its kind."""
    if rule.kind not in TARGETS:
        return ["linked", "bounded", "below", "above"] if rule.bounded else ["linked", "bounded"]
    target = TARGETS[rule.kind]
    by_shape = {
        "number": ["value"],
        "vector": ["vector"],
        "range": ["limits", "least", "greatest"],
        "group": [],
        "faces": ["leeway"],
    }
    fields = [*by_shape.get(target.shape, ["target"]), "weight"]
    if not target.kind.is_aim:
        fields.append("hard")
    return fields


class CEM_PT_solve(Sidebar, bpy.types.Panel):
    """The buttons that solve, and the progress or the report."""

    bl_label = "Solve"

    def draw_model(self, obj: bpy.types.Object) -> None:
        work = work_of(obj)
        row = self.layout.row(align=True)
        for name in ("check", "form_find", "optimize"):
            row.operator(f"cem.{name}")
        row = self.layout.row()
        row.prop(obj.data.cem, "live", toggle=True)
        row.prop(obj.data.cem, "force_diagram", toggle=True)
        row = self.layout.row(align=True)
        for name in ("size", "mechanisms", "export"):
            row.operator(f"cem.{name}")
        if is_out_of_date(obj):
            row = self.layout.row()
            row.alert = True
            row.label(text="The grey form is out of date", icon="ERROR")
        if work.solve and not work.is_brief:  # The panel would jump at each step of a drag.
            self.layout.label(text=str(work.solve), icon="TIME")
            self.layout.operator("cem.cancel")
        else:
            _draw_report(self.layout, work.lines)


class CEM_PT_bar_loads(Sidebar, bpy.types.Panel):
    """Self-weight and wind."""

    bl_label = "Loads on All Bars"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_model(self, obj: bpy.types.Object) -> None:
        for name in ("weight_per_length", "unit_weight", "strength", "wind"):
            self.layout.prop(obj.data.cem, name)


class CEM_PT_face_loads(Sidebar, bpy.types.Panel):
    """Cladding, snow and pressure."""

    bl_label = "Loads on All Faces"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_model(self, obj: bpy.types.Object) -> None:
        for name in FACE_LOADS:
            self.layout.prop(obj.data.cem, name)


class CEM_PT_display(Sidebar, bpy.types.Panel):
    """What is drawn."""

    bl_label = "Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_model(self, obj: bpy.types.Object) -> None:
        for name in ("show_marks", "show_faces", "wire", "thickness"):
            self.layout.prop(obj.data.cem, name)


class CEM_PT_settings(Sidebar, bpy.types.Panel):
    """How the model is read and solved."""

    bl_label = "Settings"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_model(self, obj: bpy.types.Object) -> None:
        for name in (
            "crossings",
            "tolerance",
            "auxiliary_trails",
            "nearest",
            "keep_states",
            "warm_start",
            "algorithm",
            "iters",
        ):
            self.layout.prop(obj.data.cem, name)


CLASSES = (
    CEM_UL_rules,
    CEM_MT_add_rule,
    CEM_PT_start,
    CEM_PT_marks,
    CEM_PT_solve,
    CEM_PT_rules,
    CEM_PT_bar_loads,
    CEM_PT_face_loads,
    CEM_PT_display,
    CEM_PT_settings,
)
