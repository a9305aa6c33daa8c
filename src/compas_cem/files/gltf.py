"""glTF 2.0, as text (.gltf) or binary (.glb): the faces, and the bars as coloured lines."""

from __future__ import annotations

import base64
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.data import Stored
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import FACES, Drawing, diagram_of, draw, linear_rgba, triangles_of
from compas_cem.notes import CEMError
from compas_cem.release import __version__
from compas_cem.units import METRES

Json = dict[str, Any]

_Y_UP = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])  # from our axes, in which z is up
_UNLIT = "KHR_materials_unlit"

# The specification's numbers
_LINES, _TRIANGLES = 1, 4
_UNSIGNED_INT, _FLOAT = 5125, 5126
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963


def write(item: Stored, path: Path) -> None:
    """Write one node for each layer, in metres and with y up. A model that states no unit is taken to be in metres."""
    diagram = diagram_of(item)
    whole = draw(diagram)
    drawing = Drawing(whole.bars, surfaces=whole.surfaces)
    if not drawing.bars:
        raise CEMError("There are no bars to write as glTF. Save it as JSON.")
    unit, _ = stated_units(diagram)
    matrix = METRES.get(unit, 1.0) * (np.eye(3) if diagram.attributes.get("up") == "y" else _Y_UP)

    # Vertices have single precision, and a node's translation has double. So that takes the large part.
    points = drawing.points()
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    scene = _Scene(str(item.name), matrix @ centre, diagram.warnings)
    for vertices, faces in drawing.surfaces:
        scene.add(FACES, (vertices - centre) @ matrix.T, triangles_of(vertices, faces))
    for layer in drawing.layers():
        if ends := [end for bar in drawing.bars if bar.layer == layer for end in (bar.start, bar.end)]:
            scene.add(layer, (ends - centre) @ matrix.T)
    path.write_bytes(scene.as_binary() if path.suffix.lower() == ".glb" else scene.as_text())


class _Scene:
    """A file's JSON and its one buffer. All that is added hangs on one root node."""

    def __init__(self, name: str, translation: Floats, warnings: list[str]) -> None:
        self._root: Json = {"name": name, "translation": translation.tolist(), "children": []}
        if warnings:
            self._root["extras"] = {"warnings": warnings}
        self._buffer = bytearray()
        self._json: Json = {
            "asset": {"version": "2.0", "generator": f"compas_cem {__version__}"},
            "extensionsUsed": [_UNLIT],
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [self._root],
        }

    def add(self, layer: str, vertices: Floats, triangles: Ints | None = None) -> None:
        """Add (n, 3) vertices with their (t, 3) triangles. Without those, each two vertices are a line."""
        xyz = vertices.astype("<f4")
        bounds = {"min": xyz.min(axis=0).tolist(), "max": xyz.max(axis=0).tolist()}
        positions = self._accessor(xyz, _VERTEX_BUFFER, type="VEC3", componentType=_FLOAT, **bounds)
        primitive = {"attributes": {"POSITION": positions}, "mode": _LINES, "material": self._material(layer)}
        if triangles is not None:  # They get no normals, which the specification takes for flat shading.
            indices = triangles.astype("<u4").ravel()
            primitive["indices"] = self._accessor(indices, _INDEX_BUFFER, type="SCALAR", componentType=_UNSIGNED_INT)
            primitive["mode"] = _TRIANGLES
        mesh = self._append("meshes", {"name": layer, "primitives": [primitive]})
        self._root["children"].append(self._append("nodes", {"name": layer, "mesh": mesh}))

    def as_text(self) -> bytes:
        """A .gltf file, with its buffer inside."""
        return self._encoded(uri="data:application/octet-stream;base64," + base64.b64encode(self._buffer).decode())

    def as_binary(self) -> bytes:
        """A .glb file: a header and two chunks, whose lengths are multiples of four."""
        text = self._encoded()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self._buffer), b"BIN") + self._buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks

    def _encoded(self, **buffer: str) -> bytes:
        buffers = [{"byteLength": len(self._buffer), **buffer}]
        return json.dumps({**self._json, "buffers": buffers}, separators=(",", ":")).encode()

    def _append(self, kind: str, entry: Json) -> int:
        """Returns the entry's index, by which others refer to it."""
        self._json.setdefault(kind, []).append(entry)
        return len(self._json[kind]) - 1

    def _accessor(self, values: Floats | Ints, target: int, **description: object) -> int:
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": values.nbytes, "target": target}
        self._buffer += values.tobytes()
        accessor = {"bufferView": self._append("bufferViews", view), "count": len(values), **description}
        return self._append("accessors", accessor)

    def _material(self, layer: str) -> int:
        color = linear_rgba(layer)
        looks = {"alphaMode": "BLEND", "doubleSided": True} if layer == FACES else {"extensions": {_UNLIT: {}}}
        material = {"name": layer, "pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0.0}, **looks}
        return self._append("materials", material)
