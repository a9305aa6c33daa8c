"""The CEM tab of the 3D view's sidebar."""

from __future__ import annotations

import textwrap
from typing import Any

import bpy

from compas_cem.blender import solving
from compas_cem.blender.operators import OnMesh
from compas_cem.marks.mark import TARGETS

MOST_LINES = 12
_ICONS = {"Error:": "CANCEL", "Warning:": "ERROR"}


class Sidebar:
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "CEM"
    layout: Any

    @classmethod
    def poll(cls, context: Any) -> bool:
        return OnMesh.poll(context)


class CEM_PT_marks(Sidebar, bpy.types.Panel):
    bl_label = "Mark the Selection"

    def draw(self, context: Any) -> None:
        if context.object.mode != "EDIT":
            self.layout.label(text="Select edges in Edit Mode (Tab)", icon="INFO")
        grid = self.layout.grid_flow(row_major=True, columns=2, align=True)
        for name in ("mark_trail", "mark_deviation", "mark_support", "mark_load", "mark_shift", "unmark"):
            grid.operator(f"cem.{name}")
        row = self.layout.row()
        row.operator("cem.auto_trails")
        row.prop(context.object.data.cem, "nearest")


class CEM_UL_rules(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, rule: Any, icon: int, owner: Any, name: str) -> None:
        layout.prop(rule, "name", text="", emboss=False, icon="CONSTRAINT" if rule.kind in TARGETS else "UNLOCKED")
        layout.prop(rule, "enabled", text="")


class CEM_PT_rules(Sidebar, bpy.types.Panel):
    bl_label = "Constraints and Parameters"

    def draw(self, context: Any) -> None:
        settings, row = context.object.data.cem, self.layout.row()
        row.template_list("CEM_UL_rules", "", settings, "rules", settings, "active_rule", rows=3)
        buttons = row.column(align=True)
        buttons.operator_menu_enum("cem.add_rule", "kind", text="", icon="ADD")
        buttons.operator("cem.remove_rule", text="", icon="REMOVE")
        buttons.operator("cem.select_rule", text="", icon="RESTRICT_SELECT_OFF")
        if 0 <= settings.active_rule < len(settings.rules):
            rule = settings.rules[settings.active_rule]
            for name in _fields(rule):
                self.layout.prop(rule, name)


def _fields(rule: Any) -> list[str]:
    if rule.kind not in TARGETS:
        return ["linked", "bounded", *["below", "above"] * rule.bounded]
    kind, shape, _ = TARGETS[rule.kind]
    own = {"number": ["value"], "vector": ["vector"], "range": ["limits", "least", "greatest"], "group": []}
    return [*own.get(shape, ["target"]), "weight", *["hard"] * (not kind.is_aim)]


class CEM_PT_solve(Sidebar, bpy.types.Panel):
    bl_label = "Solve"

    def draw(self, context: Any) -> None:
        work, row = solving.work_of(context.object), self.layout.row(align=True)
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
            return
        report, width = self.layout.column(align=True), max(24, getattr(context.region, "width", 280) // 8)
        for line in work.lines[:MOST_LINES]:
            for index, piece in enumerate(textwrap.wrap(line, width)):
                report.label(text=piece, icon="NONE" if index else _ICONS.get(line.partition(" ")[0], "NONE"))


class CEM_PT_bar_loads(Sidebar, bpy.types.Panel):
    bl_label, bl_options = "Loads on All Bars", {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        for name in ("weight_per_length", "unit_weight", "strength", "wind"):
            self.layout.prop(context.object.data.cem, name)


class CEM_PT_settings(Sidebar, bpy.types.Panel):
    bl_label, bl_options = "Settings", {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        for name in ("auxiliary_trails", "keep_states", "warm_start", "algorithm", "iters", "tolerance", "thickness"):
            self.layout.prop(context.object.data.cem, name)


CLASSES = (CEM_UL_rules, CEM_PT_marks, CEM_PT_bar_loads, CEM_PT_rules, CEM_PT_solve, CEM_PT_settings)
