"""Lays out a Grasshopper definition: titled columns of components, wired from left to right."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Union
from uuid import UUID

import numpy as np

from compas_cem.geometry import XYZ, PointLike, as_xyz
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.install.plugin_files.archive import Chunk, Typed, Value, Values, stable_id, to_xml
from compas_cem.install.plugin_files.userobjects import SCRIPT_COMPONENT, port_id, script_object

# The ids of Grasshopper's own kinds of object
NATIVE = {
    "Number Slider": "57da07bd-ecab-415d-9d86-af36d7073abc",
    "Boolean Toggle": "2e78987b-9dfb-42a2-8b76-3923ac8bd91a",
    "Panel": "59e0b89a-e487-49f8-bab8-b5bab16be14c",
    "Group": "c552a431-af5b-46a9-a8a4-0fcbc27ef596",
    "Line": "4c4e56eb-2f04-43f9-95a3-cc46a14f495a",
    "Point": "fbac3e32-f100-4292-8692-77240a42fd1a",
    "Plane": "4f8984c4-7c7a-4d69-b0a2-183cbb330d20",
    "Vector XYZ": "56b92eab-d121-43f7-94d3-6cd8f0ddead8",
}

# Sizes on the canvas, in pixels
LEFT, TOP = 40, 60  # of the first column
COLUMN_WIDTH = 230
COLUMN_PITCH = 330
GAP = 24  # between objects in a column
ROW_HEIGHT = 20  # of a parameter, and of each input or output of a component
BORDER = 2  # of a component, around its inputs and outputs
ICON_WIDTH = 30  # between a component's inputs and its outputs
NATIVE_WIDTH = 80  # of Grasshopper's own components
SCRIPT_WIDTH = 180  # of ours
TOGGLE_HEIGHT = 22
NOTE_MARGIN = 30  # a note's height without its text
NOTE_LINE_HEIGHT = 14
NOTE_LINE_LENGTH = 30  # in characters

# Colours, as opacity, red, green and blue
WHITE = "255;255;255;255"
YELLOW = "255;255;250;90"
PALE_BLUE = "60;12;120;184"

CREATED = 639000000000000000  # in .NET's ticks; fixed, so that each build gives the same file

Wire = UUID  # the id of the output that it comes from
Wires = Union[Wire, list[Wire]]


class CanvasObject(NamedTuple):
    """A parameter, a component or a group."""

    kind: UUID
    name: str
    container: Chunk


class Column(NamedTuple):
    """A titled group of objects."""

    title: str
    members: list[UUID]


def _color(argb: str) -> Typed:
    return Typed("drawing_color", (argb,))


def _attributes(x: float, y: float, width: float, height: float, centred: bool = False) -> Chunk:
    """An object's place on the canvas."""
    bounds = Typed("drawing_rectanglef", (x, y, width, height))
    pivot = Typed("drawing_pointf", (x + width / 2, y + height / 2) if centred else (x, y))
    return Chunk("Attributes", {"Bounds": bounds, "Pivot": pivot})


def _stored(name: str, values: Sequence[Value]) -> Chunk:
    """Data that is kept inside a parameter, as one branch."""
    items = [Chunk("Item", {name: value}, index=index) for index, value in enumerate(values)]
    branch = Chunk("Branch", {"Count": len(items), "Path": "{0}"}, items, index=0)
    return Chunk("PersistentData", {"Count": 1}, [branch])


def _stored_points(points: Sequence[PointLike]) -> Chunk:
    return _stored("Coordinate", [Typed("point3d", tuple(as_xyz(point))) for point in points])


def _plane(point: XYZ, normal: XYZ) -> Typed:
    is_level = abs(normal[2]) > 0.9
    x_axis = np.cross([1, 0, 0] if is_level else [0, 0, 1], normal)
    x_axis /= np.linalg.norm(x_axis)
    y_axis = np.cross(normal, x_axis)
    return Typed("plane", tuple(map(float, (*point, *x_axis, *y_axis))))


def _sources(wires: Wires) -> Values:
    """The values by which an input names its wires."""
    sources = wires if isinstance(wires, list) else [wires]
    return {"Source": sources, "SourceCount": len(sources)}


class Definition:
    """A definition that is being laid out.

    Start with ``column``. Each other method adds an object below the last one, and returns the wire from its output.
    """

    def __init__(self, name: str, description: str) -> None:
        self.name = name
        self.description = description
        self._objects: list[CanvasObject] = []
        self._columns: list[Column] = []
        self._x = 0
        self._y = 0

    def column(self, title: str, note: str) -> None:
        """Start a new column, with a note at its top."""
        self._x = LEFT + COLUMN_PITCH * len(self._columns)
        self._y = TOP
        self._columns.append(Column(title, []))
        height = NOTE_MARGIN + NOTE_LINE_HEIGHT * math.ceil(len(note) / NOTE_LINE_LENGTH)
        self.panel(title, note, height=height, color=WHITE)

    def slider(self, label: str, value: float, low: float, high: float) -> Wire:
        """Add a number slider."""
        style: Values = {"Digits": 2, "GripDisplay": 1, "Interval": 0, "SnapCount": 0}
        slider = Chunk("Slider", {**style, "Min": float(low), "Max": float(high), "Value": float(value)})
        return self._add_parameter("Number Slider", label, {}, [slider])

    def toggle(self, label: str, value: bool) -> Wire:
        """Add a switch."""
        return self._add_parameter("Boolean Toggle", label, {"ToggleValue": value}, [], TOGGLE_HEIGHT)

    def panel(
        self, label: str, text: str = "", source: Wire | None = None, height: int = 40, color: str = YELLOW
    ) -> Wire:
        """Add a panel that shows a text, or what comes over a wire."""
        style: Values = {
            "Colour": _color(color),
            "Multiline": True,
            "Wrap": True,
            "Stream": False,
            "DrawIndices": False,
            "DrawPaths": False,
            "SpecialCodes": False,
        }
        values: Values = {"UserText": text, "ScrollRatio": 0.0, **_sources(source or [])}
        wire = self._add_parameter("Panel", label, values, [Chunk("PanelProperties", style)], height)
        attributes = self._objects[-1].container.child("Attributes")
        attributes.values |= {"MarginLeft": 0, "MarginRight": 0, "MarginTop": 0}
        return wire

    def points(self, label: str, points: Sequence[PointLike]) -> Wire:
        """Add stored points."""
        return self._add_parameter("Point", label, {"Hidden": True}, [_stored_points(points)])

    def planes(self, label: str, planes: Sequence[Sequence[XYZ]]) -> Wire:
        """Add stored planes, each given as a point and a unit normal."""
        stored = _stored("plane", [_plane(point, normal) for point, normal in planes])
        return self._add_parameter("Plane", label, {"Hidden": True}, [stored])

    def lines(self, label: str, lines: Sequence[Sequence[PointLike]]) -> Wire:
        """Add lines between stored points."""
        starts, ends = zip(*lines)
        inputs = {"Start Point": _stored_points(starts), "End Point": _stored_points(ends)}
        return self._add_native("Line", label, inputs, ["Line"])

    def vector(self, label: str, x: Wire | float, y: Wire | float, z: Wire | float) -> Wire:
        """Add a vector, each part of which is a wire or a stored number."""
        inputs = {
            f"{axis} component": part if isinstance(part, UUID) else _stored("number", [float(part)])
            for axis, part in zip("XYZ", (x, y, z))
        }
        return self._add_native("Vector XYZ", label, inputs, ["Vector", "Length"])

    def add(self, key: str, /, **wires: Wires) -> dict[str, Wire]:
        """Add one of our components, with wires to its inputs by name. Returns the wires from its outputs by name."""
        return self._add_ours(key, wires, hidden=False)

    def add_hidden(self, key: str, /, **wires: Wires) -> dict[str, Wire]:
        """As ``add``, with the component's preview switched off."""
        return self._add_ours(key, wires, hidden=True)

    def to_ghx(self) -> bytes:
        """The content of the .ghx file."""
        objects = [*self._objects, *map(self._group, self._columns)]
        placed = [
            Chunk("Object", {"GUID": kind, "Name": name}, [container], index)
            for index, (kind, name, container) in enumerate(objects)
        ]
        parts = [
            self._header(),
            self._properties(),
            Chunk("RcpLayout", {"GroupCount": 0}),
            Chunk("GHALibraries", {"Count": 0}),
            Chunk("DefinitionObjects", {"ObjectCount": len(placed)}, placed),
        ]
        definition = Chunk("Definition", {"plugin_version": Typed("version", (1, 0, 8))}, parts)
        return to_xml(Chunk("Root", {"ArchiveVersion": Typed("version", (0, 2, 2))}, [definition]))

    def _place(self, name: str, content: Chunk, height: int, width: int = COLUMN_WIDTH, centred: bool = False) -> UUID:
        """Put an object against the right side of the column, and return its id."""
        identity = stable_id(self.name, len(self._objects))
        values: Values = {"Name": name, "Description": name, **content.values, "InstanceGuid": identity}
        attributes = _attributes(self._x + COLUMN_WIDTH - width, self._y, width, height, centred)
        kind = UUID(NATIVE[name]) if name in NATIVE else SCRIPT_COMPONENT
        self._objects.append(CanvasObject(kind, name, Chunk("Container", values, [attributes, *content.chunks])))
        self._columns[-1].members.append(identity)
        self._y += height + GAP
        return identity

    def _add_parameter(
        self, name: str, label: str, values: Values, chunks: list[Chunk], height: int = ROW_HEIGHT
    ) -> Wire:
        content = Chunk(name, {"NickName": label, "Optional": False, "SourceCount": 0, **values}, chunks)
        return self._place(name, content, height)

    def _add_component(self, name: str, content: Chunk, inputs: list[Chunk], outputs: list[Chunk], width: int) -> None:
        """Place a component, with its inputs down its left side and its outputs down its right."""
        inner_height = ROW_HEIGHT * max(len(inputs), len(outputs))
        port_width = (width - ICON_WIDTH - 2 * BORDER) / 2
        right = self._x + COLUMN_WIDTH
        for ports, left in ((inputs, right - width + BORDER), (outputs, right - BORDER - port_width)):
            for index, port in enumerate(ports):
                port_height = inner_height / len(ports)
                top = self._y + BORDER + index * port_height
                port.chunks.insert(0, _attributes(left, top, port_width, port_height, centred=True))
        self._place(name, content, inner_height + 2 * BORDER, width, centred=True)

    def _add_native(self, name: str, label: str, inputs: Mapping[str, Wire | Chunk], outputs: Sequence[str]) -> Wire:
        """Add a component of Grasshopper's own, whose inputs are wires or stored data. Returns its first output."""
        input_ports = []
        for index, (title, source) in enumerate(inputs.items()):
            port = self._native_port("param_input", index, title)
            if isinstance(source, Chunk):
                port.chunks.append(source)
            else:
                port.values |= _sources(source)
            input_ports.append(port)
        output_ports = [self._native_port("param_output", index, title) for index, title in enumerate(outputs)]
        wire = self._native_port_id("param_output", 0)
        content = Chunk(name, {"NickName": label, "Hidden": True}, input_ports + output_ports)
        self._add_component(name, content, input_ports, output_ports, NATIVE_WIDTH)
        return wire

    def _native_port_id(self, kind: str, index: int) -> UUID:
        """For the component that is placed next."""
        return stable_id(self.name, len(self._objects), kind, index)

    def _native_port(self, kind: str, index: int, title: str) -> Chunk:
        values: Values = {
            "Name": title,
            "NickName": title[0],
            "Description": title,
            "InstanceGuid": self._native_port_id(kind, index),
            "Optional": False,
            "SourceCount": 0,
        }
        return Chunk(kind, values, index=index)

    def _add_ours(self, key: str, wires: Mapping[str, Wires], hidden: bool) -> dict[str, Wire]:
        component = COMPONENTS[key]
        owner = f"{self.name}/{len(self._objects)}"
        content = script_object(component, owner)
        content.values["Hidden"] = hidden

        ports = content.child("ParameterData").chunks
        inputs = ports[: len(component.inputs)]
        outputs = ports[len(component.inputs) :]
        input_names = [port.name for port in component.inputs]
        for name, sources in wires.items():
            inputs[input_names.index(name)].values |= _sources(sources)
        self._add_component(component.name, content, inputs, outputs, SCRIPT_WIDTH)
        return {port.name: port_id(owner, port) for port in component.outputs}

    def _group(self, column: Column) -> CanvasObject:
        values: Values = {
            "Name": "Group",
            "NickName": column.title,
            "Description": column.title,
            "InstanceGuid": stable_id(self.name, column.title),
            "Border": 1,
            "Colour": _color(PALE_BLUE),
            "ID": column.members,
            "ID_Count": len(column.members),
        }
        return CanvasObject(UUID(NATIVE["Group"]), "Group", Chunk("Container", values, [Chunk("Attributes")]))

    def _header(self) -> Chunk:
        values: Values = {
            "DocumentID": stable_id(self.name),
            "Preview": "Shaded",
            "PreviewMeshType": 1,
            "PreviewNormal": _color("100;150;0;0"),
            "PreviewSelected": _color("100;0;150;0"),
        }
        return Chunk("DocumentHeader", values)

    def _properties(self) -> Chunk:
        values: Values = {"Date": Typed("date", CREATED), "Description": self.description, "Name": f"{self.name}.ghx"}
        view = Chunk("Projection", {"Target": Typed("drawing_point", (20, 20)), "Zoom": Typed("single", 0.8)})
        chunks = [Chunk("Revisions", {"RevisionCount": 0}), view, Chunk("Views", {"ViewCount": 0})]
        return Chunk("DefinitionProperties", values, chunks)
