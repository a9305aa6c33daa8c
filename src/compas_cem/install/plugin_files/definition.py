"""Lays out a Grasshopper definition: titled columns of components, wired from left to right."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any
from uuid import UUID

import numpy as np

from compas_cem.ghpython.declaration import COMPONENTS
from compas_cem.install.plugin_files.archive import Chunk, Typed, stable_id, to_xml
from compas_cem.install.plugin_files.userobjects import SCRIPT_COMPONENT, script_object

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
WIDTH, PITCH, GAP, ROW = 230, 330, 24, 20


def _attributes(x: float, y: float, width: float, height: float, centred: bool = False) -> Chunk:
    pivot = (x + width / 2, y + height / 2) if centred else (x, y)
    return Chunk(
        "Attributes",
        {"Bounds": Typed("drawing_rectanglef", (x, y, width, height)), "Pivot": Typed("drawing_pointf", pivot)},
    )


def _stored(name: str, values: Sequence[Any]) -> Chunk:
    items = [Chunk("Item", {name: value}, index=index) for index, value in enumerate(values)]
    return Chunk("PersistentData", {"Count": 1}, [Chunk("Branch", {"Count": len(items), "Path": "{0}"}, items, 0)])


def _points(points: Sequence[Any]) -> Chunk:
    return _stored("Coordinate", [Typed("point3d", tuple(map(float, point))) for point in points])


def _sources(wires: Any) -> dict[str, Any]:
    wires = [] if wires is None else wires if isinstance(wires, list) else [wires]
    return {"Source": wires, "SourceCount": len(wires)}


class Definition:
    """Each method adds an object below the last one, and returns what its outputs can be wired by."""

    def __init__(self, name: str, description: str) -> None:
        self.name, self.description = name, description
        self._objects: list[tuple[UUID, str, Chunk]] = []
        self._columns: list[tuple[str, list[UUID]]] = []
        self._x = self._y = 0

    def column(self, title: str, note: str) -> None:
        self._x, self._y = 40 + PITCH * len(self._columns), 60
        self._columns.append((title, []))
        self.panel(title, note, height=30 + 14 * math.ceil(len(note) / 30), color="255;255;255;255")

    def _place(self, name: str, container: Chunk, height: int, width: int = WIDTH, centred: bool = False) -> UUID:
        identity = stable_id(self.name, len(self._objects))
        container.name = "Container"
        container.values = {"Name": name, "Description": name, **container.values, "InstanceGuid": identity}
        container.chunks.insert(0, _attributes(self._x + WIDTH - width, self._y, width, height, centred))
        self._objects.append((UUID(NATIVE[name]) if name in NATIVE else SCRIPT_COMPONENT, name, container))
        self._columns[-1][1].append(identity)
        self._y += height + GAP
        return identity

    def _parameter(self, name: str, label: str, values: dict[str, Any], chunks: list[Chunk], height: int = ROW) -> UUID:
        return self._place(
            name, Chunk("", {"NickName": label, "Optional": False, "SourceCount": 0, **values}, chunks), height
        )

    def _component(self, name: str, container: Chunk, inputs: list[Chunk], outputs: list[Chunk], width: int) -> None:
        height = ROW * max(len(inputs), len(outputs)) + 4
        for ports, left in ((inputs, self._x + WIDTH - width + 2), (outputs, self._x + WIDTH - 2 - (width - 34) / 2)):
            for index, port in enumerate(ports):
                share = (height - 4) / len(ports)
                port.chunks.insert(0, _attributes(left, self._y + 2 + index * share, (width - 34) / 2, share, True))
        self._place(name, container, height, width, centred=True)

    def _native(self, name: str, label: str, inputs: dict[str, Any], outputs: Sequence[str]) -> UUID:
        """An input is a wire, or a chunk of stored data."""

        def port(kind: str, index: int, title: str, source: Any = None) -> Chunk:
            identity, is_stored = stable_id(self.name, len(self._objects), kind, index), isinstance(source, Chunk)
            values = {
                "Name": title,
                "NickName": title[0],
                "Description": title,
                "InstanceGuid": identity,
                "Optional": False,
            }
            return Chunk(
                kind, {**values, **_sources(None if is_stored else source)}, [source] if is_stored else [], index
            )

        ins = [port("param_input", index, *item) for index, item in enumerate(inputs.items())]
        outs = [port("param_output", index, title) for index, title in enumerate(outputs)]
        self._component(name, Chunk("", {"NickName": label, "Hidden": True}, ins + outs), ins, outs, 80)
        return outs[0].values["InstanceGuid"]

    def slider(self, label: str, value: float, low: float, high: float) -> UUID:
        values = {"Digits": 2, "GripDisplay": 1, "Interval": 0, "SnapCount": 0}
        slider = Chunk("Slider", {**values, "Min": float(low), "Max": float(high), "Value": float(value)})
        return self._parameter("Number Slider", label, {}, [slider])

    def toggle(self, label: str, value: bool) -> UUID:
        return self._parameter("Boolean Toggle", label, {"ToggleValue": value}, [], 22)

    def panel(
        self, label: str, text: str = "", source: UUID | None = None, height: int = 40, color: str = "255;255;250;90"
    ) -> UUID:
        style = {"Colour": Typed("drawing_color", [color]), "Multiline": True, "Wrap": True, "Stream": False}
        style |= {"DrawIndices": False, "DrawPaths": False, "SpecialCodes": False}
        values = {"UserText": text, "ScrollRatio": 0.0, **_sources(source)}
        identity = self._parameter("Panel", label, values, [Chunk("PanelProperties", style)], height)
        self._objects[-1][2].chunks[0].values |= {"MarginLeft": 0, "MarginRight": 0, "MarginTop": 0}
        return identity

    def points(self, label: str, points: Sequence[Any]) -> UUID:
        return self._parameter("Point", label, {"Hidden": True}, [_points(points)])

    def planes(self, label: str, planes: Sequence[Any]) -> UUID:
        frames = []
        for point, normal in planes:
            across = np.cross([1, 0, 0] if abs(normal[2]) > 0.9 else [0, 0, 1], normal)
            across /= np.linalg.norm(across)
            frames.append(Typed("plane", tuple(map(float, (*point, *across, *np.cross(normal, across))))))
        return self._parameter("Plane", label, {"Hidden": True}, [_stored("plane", frames)])

    def lines(self, label: str, lines: Sequence[Any]) -> UUID:
        starts, ends = zip(*lines)
        return self._native("Line", label, {"Start Point": _points(starts), "End Point": _points(ends)}, ["Line"])

    def vector(self, label: str, *parts: UUID | float) -> UUID:
        sources = [part if isinstance(part, UUID) else _stored("number", [float(part)]) for part in parts]
        inputs = {f"{axis} component": source for axis, source in zip("XYZ", sources)}
        return self._native("Vector XYZ", label, inputs, ["Vector", "Length"])

    def add(self, key: str, hidden: bool = False, /, **wires: Any) -> dict[str, UUID]:
        component = COMPONENTS[key]
        container = script_object(component, f"{self.name}/{len(self._objects)}")
        del container.values["MarshalGuids"]
        container.values |= {"MarshGuids": True, "MarshInputs": False, "MarshOutputs": True}
        container.values |= {"ScriptComponentVersion": 3, "Hidden": hidden}
        container.chunks[1].chunks[0].values["Version"] = "3.*"
        ports = container.chunks[0].chunks
        inputs, outputs = ports[: len(component.inputs)], ports[len(component.inputs) :]
        for name, source in wires.items():
            next(port for port in inputs if port.values["Name"] == name).values |= _sources(source)
        self._component(component.name, container, inputs, outputs, 180)
        return {port.values["Name"]: port.values["InstanceGuid"] for port in outputs}

    def to_ghx(self) -> bytes:
        objects = list(self._objects)
        for title, members in self._columns:
            values = {
                "Name": "Group",
                "NickName": title,
                "Description": title,
                "InstanceGuid": stable_id(self.name, title),
            }
            values |= {
                "Border": 1,
                "Colour": Typed("drawing_color", ["60;12;120;184"]),
                "ID": members,
                "ID_Count": len(members),
            }
            objects.append((UUID(NATIVE["Group"]), "Group", Chunk("Container", values, [Chunk("Attributes")])))
        placed = [
            Chunk("Object", {"GUID": kind, "Name": name}, [body], index)
            for index, (kind, name, body) in enumerate(objects)
        ]
        header = {"DocumentID": stable_id(self.name), "Preview": "Shaded", "PreviewMeshType": 1}
        header |= {
            "PreviewNormal": Typed("drawing_color", ["100;150;0;0"]),
            "PreviewSelected": Typed("drawing_color", ["100;0;150;0"]),
        }
        properties = {
            "Date": Typed("date", 639000000000000000),
            "Description": self.description,
            "Name": f"{self.name}.ghx",
        }
        view = Chunk("Projection", {"Target": Typed("drawing_point", (20, 20)), "Zoom": Typed("single", 0.8)})
        parts = [
            Chunk("DocumentHeader", header),
            Chunk(
                "DefinitionProperties",
                properties,
                [Chunk("Revisions", {"RevisionCount": 0}), view, Chunk("Views", {"ViewCount": 0})],
            ),
            Chunk("RcpLayout", {"GroupCount": 0}),
            Chunk("GHALibraries", {"Count": 0}),
            Chunk("DefinitionObjects", {"ObjectCount": len(placed)}, placed),
        ]
        definition = Chunk("Definition", {"plugin_version": Typed("version", (1, 0, 8))}, parts)
        return to_xml(Chunk("Root", {"ArchiveVersion": Typed("version", (0, 2, 2))}, [definition]))
