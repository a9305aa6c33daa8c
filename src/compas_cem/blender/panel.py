"""The CEM tab of the 3D view's sidebar."""

from __future__ import annotations

import textwrap

import bpy

from compas_cem.blender.operators import OnMesh
from compas_cem.blender.solving import work_of
from compas_cem.marks.mark import FACE_LOADS, TARGETS

MOST_LINES = 12  # of the report
DEFAULT_WIDTH = 280  # of the sidebar, in pixels
CHARACTER_WIDTH = 8
LEAST_CHARACTERS = 24  # in a row
# For a line of the report, by its first word
_ICONS = {"Error:": "CANCEL", "Warning:": "ERROR"}


class Sidebar:
    """A panel on the CEM tab, for the active mesh."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "CEM"
    layout: bpy.types.UILayout

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return OnMesh.poll(context)


class CEM_PT_marks(Sidebar, bpy.types.Panel):
    """The buttons that mark the selection."""

    bl_label = "Mark the Selection"

    def draw(self, context: bpy.types.Context) -> None:
        if context.object.mode != "EDIT":
            self.layout.label(text="Select edges in Edit Mode (Tab)", icon="INFO")
        grid = self.layout.grid_flow(row_major=True, columns=2, align=True)
        for name in ("mark_support", "mark_load", "mark_bar", "unmark", "mark_trail", "mark_deviation", "mark_shift"):
            grid.operator(f"cem.{name}")
        row = self.layout.row()
        row.operator("cem.auto_trails")
        row.prop(context.object.data.cem, "nearest")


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

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.object.data.cem
        row = self.layout.row()
        row.template_list("CEM_UL_rules", "", settings, "rules", settings, "active_rule", rows=3)
        buttons = row.column(align=True)
        buttons.operator_menu_enum("cem.add_rule", "kind", text="", icon="ADD")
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


def _draw_report(layout: bpy.types.UILayout, lines: list[str], pixels: int) -> None:
    """Blender's labels don't wrap by themselves."""
    column = layout.column(align=True)
    characters = max(LEAST_CHARACTERS, pixels // CHARACTER_WIDTH)
    for line in lines[:MOST_LINES]:
        icon = _ICONS.get(line.partition(" ")[0], "NONE")
        for row in textwrap.wrap(line, characters):
            column.label(text=row, icon=icon)
            icon = "NONE"


class CEM_PT_solve(Sidebar, bpy.types.Panel):
    """The buttons that solve, and the progress or the report."""

    bl_label = "Solve"

    def draw(self, context: bpy.types.Context) -> None:
        work = work_of(context.object)
        row = self.layout.row(align=True)
        for name in ("check", "form_find", "optimize"):
            row.operator(f"cem.{name}")
        row = self.layout.row()
        row.prop(context.object.data.cem, "live", toggle=True)
        row.prop(context.object.data.cem, "force_diagram", toggle=True)
        row = self.layout.row(align=True)
        for name in ("size", "mechanisms", "export"):
            row.operator(f"cem.{name}")
        if work.solve:
            self.layout.label(text=str(work.solve), icon="TIME")
            self.layout.operator("cem.cancel")
        else:
            _draw_report(self.layout, work.lines, getattr(context.region, "width", DEFAULT_WIDTH))


class CEM_PT_bar_loads(Sidebar, bpy.types.Panel):
    """Self-weight and wind."""

    bl_label = "Loads on All Bars"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        for name in ("weight_per_length", "unit_weight", "strength", "wind"):
            self.layout.prop(context.object.data.cem, name)


class CEM_PT_face_loads(Sidebar, bpy.types.Panel):
    """Cladding, snow and pressure."""

    bl_label = "Loads on All Faces"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        for name in FACE_LOADS:
            self.layout.prop(context.object.data.cem, name)


class CEM_PT_settings(Sidebar, bpy.types.Panel):
    """The settings of the solver and of the drawing."""

    bl_label = "Settings"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        for name in ("auxiliary_trails", "keep_states", "warm_start", "algorithm", "iters", "tolerance", "thickness"):
            self.layout.prop(context.object.data.cem, name)


CLASSES = (CEM_UL_rules, CEM_PT_marks, CEM_PT_bar_loads, CEM_PT_face_loads, CEM_PT_rules, CEM_PT_solve, CEM_PT_settings)
