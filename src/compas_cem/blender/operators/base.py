"""What the operators share."""

# pyright: reportInvalidTypeForm=false
from typing import Callable

import bpy

from compas_cem.blender.display import model_in
from compas_cem.blender.report import grouped
from compas_cem.notes import CEMError

MOST_ERRORS = 8


class OnMesh:
    """An operator on the panel's mesh, whose errors become reports. A subclass does its work in ``run``."""

    bl_options = {"REGISTER", "UNDO"}
    report: Callable[[set[str], str], None]  # from bpy.types.Operator

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return model_in(context) is not None

    def run(self, obj: bpy.types.Object) -> None:
        raise NotImplementedError

    def reporting_errors(self, action: Callable[[bpy.types.Object], object], obj: bpy.types.Object) -> set[str]:
        """Apply an action to an object, and return the status that Blender expects."""
        try:
            action(obj)
        except CEMError as error:
            self.report({"ERROR"}, "\n".join(grouped(error.notes)[:MOST_ERRORS]))
            return {"CANCELLED"}
        return {"FINISHED"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.reporting_errors(self.run, model_in(context))


class WithDialog(OnMesh):
    """An operator whose button asks for its properties first."""

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)
