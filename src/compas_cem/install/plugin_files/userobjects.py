"""A declared component as a script component of Rhino 8 and 9, and as a .ghuser file.

It has the form that COMPAS's componentizer writes, which Rhino upgrades as it reads. That form has no
``ScriptComponentVersion``: with that key, a component would need all the others of its version too.
"""

from __future__ import annotations

import base64
from typing import NamedTuple
from uuid import UUID

from compas_cem.ghpython.components import COMPONENTS
from compas_cem.ghpython.declaration import ITEM, LIST, Component, Input, Output
from compas_cem.install.plugin_files.archive import Chunk, Typed, Values, stable_id, to_binary
from compas_cem.install.plugin_files.icons import png
from compas_cem.install.plugin_files.preamble import REQUIREMENTS, guarded_import

SCRIPT_COMPONENT = UUID("c9b2d725-6f87-4b07-af90-bd9aefef68eb")
SCRIPT_PARAMETER = UUID("08908df5-fa14-4982-9ab2-1aa0927566aa")


class Hint(NamedTuple):
    """A type hint of Grasshopper's, and the annotation that Rhino's editor keeps in step with it."""

    id: UUID
    annotation: str


_NO_HINT = Hint(UUID("6a184b65-baa3-42d1-a548-3915b401de53"), "object")
_CURVE_HINT = Hint(UUID("9ba89ec2-5315-435f-a621-b66c5fa2f301"), "Rhino.Geometry.Curve")
_ITEM_HINTS = {
    "number": Hint(UUID("9d51e32e-c038-4352-9554-f4137ca91b9a"), "float"),
    "integer": Hint(UUID("48d01794-d3d8-4aef-990e-127168822244"), "int"),
    "boolean": Hint(UUID("d60527f5-b5af-4ef6-8970-5f96fe412559"), "bool"),
    "text": Hint(UUID("3aceb454-6dbd-4c5b-9b6b-e71f8c1cdf88"), "str"),
}

_SCRIPT = '''{requirements}"""{name}, of compas_cem. This script only calls into the installed package."""

import Grasshopper
import Rhino
import System

{imports}

class Component(Grasshopper.Kernel.GH_ScriptInstance):
    def RunScript({signature}):
        outputs = {outputs}
        if FAULT:
            ghenv.Component.AddRuntimeMessage(Grasshopper.Kernel.GH_RuntimeMessageLevel.Error, FAULT)
            return (None,) * len(outputs)
        return run_component({arguments})
'''
_PREVIEW = """
    def DrawViewportWires(self, args):
        if not FAULT:
            draw(ghenv, args)

    @property
    def ClippingBox(self):
        return Rhino.Geometry.BoundingBox.Empty if FAULT else clipping_box(ghenv)
"""


def _hint(port: Input) -> Hint:
    if port.kind == "curve":
        return _CURVE_HINT
    if port.access == ITEM:
        return _ITEM_HINTS.get(port.kind, _NO_HINT)
    return _NO_HINT  # A typed .NET list of numbers or points cannot hold a null.


def _annotated(port: Input) -> str:
    """An input as it stands in the signature of ``RunScript``."""
    hint = _hint(port)
    if port.access == ITEM:
        return port.name if hint is _NO_HINT else f"{port.name}: {hint.annotation}"
    container = "System.Collections.Generic.List" if port.access == LIST else "Grasshopper.DataTree"
    return f"{port.name}: {container}[{hint.annotation}]"


def script(component: Component) -> str:
    """The Python code inside a component. Once the component is placed on a canvas, that code is frozen."""
    inputs = [f"{port.name}={port.name}" for port in component.inputs]
    code = _SCRIPT.format(
        requirements=REQUIREMENTS,
        name=component.name,
        imports=guarded_import("from compas_cem.ghpython import clipping_box, draw, run as run_component"),
        signature=", ".join(["self", *map(_annotated, component.inputs)]),
        outputs=[port.name for port in component.outputs],
        arguments=", ".join(["ghenv", repr(component.key), "outputs", *inputs]),
    )
    return code + _PREVIEW if component.previews else code


def port_id(owner: str, port: Input | Output) -> UUID:
    """The id of an input or an output, by which wires name it. ``owner`` is as in ``script_object``."""
    return stable_id(owner, "in" if isinstance(port, Input) else "out", port.name)


def _parameter(port: Input | Output, index: int, owner: str) -> Chunk:
    values: Values = {
        "Name": port.name,
        "NickName": port.name,
        "Description": port.description,
        "ToolTip": port.description,
        "InstanceGuid": port_id(owner, port),
        "Optional": isinstance(port, Input),
        "ReverseData": False,
        "SimplifyData": False,
        "SourceCount": 0,
    }
    if isinstance(port, Output):
        return Chunk("OutputParam", values, index=index)
    values |= {
        "ScriptParamAccess": port.access,
        "TypeHintID": _hint(port).id,
        "WireDisplay": 0,
        "AllowTreeAccess": True,
        "ShowTypeHints": True,
    }
    return Chunk("InputParam", values, index=index)


def _parameter_data(component: Component, owner: str) -> Chunk:
    inputs = [_parameter(port, index, owner) for index, port in enumerate(component.inputs)]
    outputs = [_parameter(port, index, owner) for index, port in enumerate(component.outputs)]
    values: Values = {
        "InputCount": len(inputs),
        "InputId": [SCRIPT_PARAMETER] * len(inputs),
        "OutputCount": len(outputs),
        "OutputId": [SCRIPT_PARAMETER] * len(outputs),
    }
    return Chunk("ParameterData", values, inputs + outputs)


def script_object(component: Component, owner: str) -> Chunk:
    """A component as Grasshopper stores it. ``owner`` is any text that makes its inputs' and outputs' ids unique."""
    code: Values = {"Text": base64.b64encode(script(component).encode()).decode(), "Title": component.name}
    language = Chunk("LanguageSpec", {"Taxon": "*.*.python", "Version": "3.-1"})
    values: Values = {
        "Name": component.name,
        "NickName": component.name,
        "Description": component.description,
        "IconDisplay": 2,
        "IconOverride": Typed("drawing_bitmap", png(component.icon)),
        "MarshalGuids": True,
        "UsingLibraryInputParam": False,
        "UsingScriptInputParam": False,
        "UsingStandardOutputParam": False,
    }
    return Chunk("UserObject", values, [_parameter_data(component, owner), Chunk("Script", code, [language])])


def user_object(component: Component) -> bytes:
    """The content of a component's .ghuser file."""
    values: Values = {
        "BaseID": SCRIPT_COMPONENT,
        "Name": f"CEM {component.name}",
        "NickName": component.name,
        "Description": component.description,
        "ToolTip": component.description,
        "Category": "CEM",
        "SubCategory": component.panel,
        "Exposure": 2,
        "InstanceGuid": stable_id(component.key),
        "Icon": png(component.icon),
        "Object": to_binary(script_object(component, component.key)),
    }
    return to_binary(Chunk("UserObject", values))


def user_objects() -> dict[str, bytes]:
    """The .ghuser files of all components, by their names."""
    return {f"cem_{key}.ghuser": user_object(component) for key, component in COMPONENTS.items()}
