"""The operators on constraints and parameters."""

# pyright: reportInvalidTypeForm=false

import bpy
from bpy.props import (
    EnumProperty,
    StringProperty,
)

from compas_cem.blender.attributes import (
    INT,
    Attribute,
    attribute_of,
    domain_of,
    marked_elements,
    opened,
    remove_attribute,
    select,
    set_on_selected,
    stamp_version,
)
from compas_cem.blender.display import model_in
from compas_cem.blender.operators.base import OnMesh
from compas_cem.blender.rule_names import NAMES
from compas_cem.blender.solving import (
    notify_change,
)
from compas_cem.marks.mark import FREEDOMS, TARGETS
from compas_cem.notes import CEMError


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
    kind: EnumProperty(name="Kind", items=[(kind, *NAMES[kind]) for kind in (*TARGETS, *FREEDOMS)])
    target: StringProperty(name="Target", description="The name of the target object", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return NAMES[properties.kind].tooltip

    def run(self, obj: bpy.types.Object) -> None:
        if self.target and self.target not in bpy.data.objects:
            raise CEMError(f"There is no object '{self.target}'. Name an existing one as the target.")
        attribute = Attribute(_unused_attribute_name(obj.data), domain_of(self.kind), INT)
        set_on_selected(obj, attribute.domain, {attribute: 1})
        settings = obj.data.cem
        rule = settings.rules.add()
        rule.kind = self.kind
        rule.name = NAMES[self.kind].title
        rule.attribute = attribute.name
        rule.target = bpy.data.objects.get(self.target)
        settings.active_rule = len(settings.rules) - 1
        with opened(obj) as mesh:
            stamp_version(obj, mesh)
        notify_change()


class OnRule(OnMesh):
    """An operator on the active constraint or parameter."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        obj = model_in(context)
        return obj is not None and 0 <= obj.data.cem.active_rule < len(obj.data.cem.rules)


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


CLASSES = (CEM_OT_add_rule, CEM_OT_remove_rule, CEM_OT_select_rule)
