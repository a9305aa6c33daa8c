"""What a mesh stores besides attributes: settings, constraints and parameters. Blender reads the annotations."""

# pyright: reportInvalidTypeForm=false
from typing import Any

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

from compas_cem.blender import solving
from compas_cem.marks.mark import FREEDOMS, TARGETS
from compas_cem.optimization.settings import ALGORITHMS, ITERATIONS

_FREED = {"length": "Length", "force": "Force", **{axis: f"Origin {axis}" for axis in "xyz"}}
_FREED |= {f"q{axis}": f"Load {axis}" for axis in "xyz"}
TITLES = {name: "Target " + name.removeprefix("target_").replace("_", " ") for name in TARGETS}
TITLES |= {name: "Free " + _FREED[name.removeprefix("free_")].lower() for name in FREEDOMS}


def changed(self: Any, context: Any) -> None:
    solving.wake()


class CEMRule(bpy.types.PropertyGroup):
    """A constraint or a parameter, on the elements that have a value in one attribute."""

    kind: StringProperty(description="A key of marks.TARGETS or marks.FREEDOMS")
    attribute: StringProperty(description="The attribute that marks its elements")
    enabled: BoolProperty(name="Enabled", default=True, update=changed)
    target: PointerProperty(
        name="Target",
        type=bpy.types.Object,
        description="Its origin, z axis, xy plane, curve or mesh. With none, those through each vertex as drawn",
        update=changed,
    )
    value: FloatProperty(name="Value", description="A force is positive in tension", default=1.0, update=changed)
    vector: FloatVectorProperty(name="Vector", description="In world axes", default=(0, 0, 1), update=changed)
    weight: FloatProperty(
        name="Weight", description="How much it counts if not all can be met", default=1, min=0, update=changed
    )
    hard: BoolProperty(name="Hard", description="It must hold, whatever the others lose", update=changed)
    limits: EnumProperty(
        name="Limits", items=[(name.upper(), name, "") for name in ("Both", "Least", "Greatest")], update=changed
    )
    least: FloatProperty(name="Least", update=changed)
    greatest: FloatProperty(name="Greatest", default=1, update=changed)
    linked: BoolProperty(name="Linked", description="All its elements change by the same amount", update=changed)
    bounded: BoolProperty(name="Bounded", update=changed)
    below: FloatProperty(
        name="Below", description="How far the signed value may fall", default=1, min=0, update=changed
    )
    above: FloatProperty(
        name="Above", description="How far the signed value may rise", default=1, min=0, update=changed
    )


class CEMModel(bpy.types.PropertyGroup):
    version: IntProperty(description="The format version; 0 on a mesh that has no model")
    rules: CollectionProperty(type=CEMRule)
    active_rule: IntProperty()
    live: BoolProperty(name="Live", description="Solve again after each edit", update=changed)
    nearest: BoolProperty(
        name="Nearest", description="With automatic trails, go to the equilibrium nearest to the mesh", update=changed
    )
    auxiliary_trails: BoolProperty(
        name="Auxiliary trails",
        description="Give each vertex that is on no trail a temporary support",
        default=True,
        update=changed,
    )
    keep_states: BoolProperty(
        name="Keep states", description="Forbid changes between tension and compression", update=changed
    )
    warm_start: BoolProperty(
        name="Warm start",
        description="Begin at the last optimum. Off gives repeatable results",
        default=True,
        update=changed,
    )
    algorithm: EnumProperty(name="Algorithm", items=[(name, name, "") for name in ALGORITHMS], update=changed)
    iters: IntProperty(name="Iterations", default=ITERATIONS, min=0, update=changed)
    tolerance: FloatProperty(
        name="Tolerance",
        description="Closer vertices are one node",
        default=1e-3,
        min=1e-9,
        precision=4,
        update=changed,
    )
    force_diagram: BoolProperty(name="Force diagram", description="Draw it beside the form", update=changed)
    weight_per_length: FloatProperty(name="Weight per length", min=0, update=changed)
    unit_weight: FloatProperty(
        name="Unit weight", description="Of bars as thick as their force needs", min=0, update=changed
    )
    strength: FloatProperty(name="Strength", description="The stress in such bars", min=0, update=changed)
    wind: FloatVectorProperty(name="Wind", description="Its length is the load per length of bar", update=changed)
    thickness: FloatProperty(
        name="Thickness", description="Scales the drawn bars", default=1.0, min=0.01, update=changed
    )


CLASSES = (CEMRule, CEMModel)
