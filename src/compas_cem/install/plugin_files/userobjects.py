"""A declared component as a Rhino 8 script component, and as a .ghuser file."""

from __future__ import annotations

import base64
from uuid import UUID

from compas_cem.ghpython import components as _  # noqa: F401  Importing them declares them.
from compas_cem.ghpython.declaration import COMPONENTS, ITEM, LIST, Component, Input, Output
from compas_cem.install.plugin_files.archive import Chunk, Typed, stable_id, to_binary
from compas_cem.install.plugin_files.icons import png

SCRIPT_COMPONENT = UUID("c9b2d725-6f87-4b07-af90-bd9aefef68eb")
SCRIPT_PARAMETER = UUID("08908df5-fa14-4982-9ab2-1aa0927566aa")
# Rhino installs these itself. Never name compas_cem here: on PyPI that is the authors' package.
REQUIREMENTS = "#! python 3\n# r: compas>=2.10\n# r: autograd\n"

# Grasshopper's type hint, and the annotation that Rhino's editor keeps in step with it
_NO_HINT = UUID("6a184b65-baa3-42d1-a548-3915b401de53"), "object"
_CURVE_HINT = UUID("9ba89ec2-5315-435f-a621-b66c5fa2f301"), "Rhino.Geometry.Curve"
_ITEM_HINTS = {
    "number": (UUID("9d51e32e-c038-4352-9554-f4137ca91b9a"), "float"),
    "integer": (UUID("48d01794-d3d8-4aef-990e-127168822244"), "int"),
    "boolean": (UUID("d60527f5-b5af-4ef6-8970-5f96fe412559"), "bool"),
    "text": (UUID("3aceb454-6dbd-4c5b-9b6b-e71f8c1cdf88"), "str"),
}

_SCRIPT = '''{requirements}"""{name}, of compas_cem. This script only calls into the installed package."""

import Grasshopper
import Rhino
import System

try:
    from compas_cem import ghpython
except ImportError as error:
    ghpython = None
    MISSING = f"compas_cem cannot be loaded ({{error}}). Run 'compas-cem install rhino', and restart Rhino."


class Component(Grasshopper.Kernel.GH_ScriptInstance):
    def RunScript({signature}):
        outputs = {outputs}
        if ghpython is None:
            ghenv.Component.AddRuntimeMessage(Grasshopper.Kernel.GH_RuntimeMessageLevel.Error, MISSING)
            return (None,) * len(outputs)
        return ghpython.run({arguments})
'''
_PREVIEW = """
    def DrawViewportWires(self, args):
        if ghpython:
            ghpython.draw(ghenv, args)

    @property
    def ClippingBox(self):
        return ghpython.clipping_box(ghenv) if ghpython else Rhino.Geometry.BoundingBox.Empty
"""


def _hint(port: Input) -> tuple[UUID, str]:
    """A list of numbers or points has no hint, because a typed .NET list cannot hold a null."""
    if port.kind == "curve":
        return _CURVE_HINT
    return _ITEM_HINTS.get(port.kind, _NO_HINT) if port.access == ITEM else _NO_HINT


def _annotated(port: Input) -> str:
    annotation = _hint(port)[1]
    if port.access == ITEM:
        return port.name if annotation == "object" else f"{port.name}: {annotation}"
    holder = "System.Collections.Generic.List" if port.access == LIST else "Grasshopper.DataTree"
    return f"{port.name}: {holder}[{annotation}]"


def script(component: Component) -> str:
    return (
        _SCRIPT.format(
            requirements=REQUIREMENTS,
            name=component.name,
            signature=", ".join(["self", *map(_annotated, component.inputs)]),
            outputs=[port.name for port in component.outputs],
            arguments=", ".join(
                ["ghenv", repr(component.key), "outputs", *(f"{port.name}={port.name}" for port in component.inputs)]
            ),
        )
        + _PREVIEW * component.previews
    )


def _parameter(port: Input | Output, index: int, owner: str) -> Chunk:
    is_input = isinstance(port, Input)
    values = {
        "Name": port.name,
        "NickName": port.name,
        "Description": port.description,
        "ToolTip": port.description,
        "InstanceGuid": stable_id(owner, "in" if is_input else "out", port.name),
        "Optional": is_input,
        "ReverseData": False,
        "SimplifyData": False,
        "SourceCount": 0,
    }
    if isinstance(port, Input):
        values |= {"ScriptParamAccess": port.access, "TypeHintID": _hint(port)[0], "WireDisplay": 0}
        values |= {"AllowTreeAccess": True, "ShowTypeHints": True}
    return Chunk("InputParam" if is_input else "OutputParam", values, index=index)


def script_object(component: Component, owner: str) -> Chunk:
    """``owner`` makes the ids of the inputs and outputs unique."""
    inputs, outputs = component.inputs, component.outputs
    counts = {"InputCount": len(inputs), "InputId": [SCRIPT_PARAMETER] * len(inputs)}
    counts |= {"OutputCount": len(outputs), "OutputId": [SCRIPT_PARAMETER] * len(outputs)}
    ports = [_parameter(port, index, owner) for ports in (inputs, outputs) for index, port in enumerate(ports)]
    code = {"Text": base64.b64encode(script(component).encode()).decode(), "Title": component.name}
    language = Chunk("LanguageSpec", {"Taxon": "*.*.python", "Version": "3.-1"})
    values = {
        "Name": component.name,
        "NickName": component.name,
        "Description": component.description,
        "IconDisplay": 2,
        "IconOverride": Typed("drawing_bitmap", png(component.icon)),
        "MarshalGuids": True,
        **dict.fromkeys(["UsingLibraryInputParam", "UsingScriptInputParam", "UsingStandardOutputParam"], False),
    }
    return Chunk("UserObject", values, [Chunk("ParameterData", counts, ports), Chunk("Script", code, [language])])


def user_object(component: Component) -> bytes:
    values = {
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
    return {f"cem_{key}.ghuser": user_object(component) for key, component in COMPONENTS.items()}
