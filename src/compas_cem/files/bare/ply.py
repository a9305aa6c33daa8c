"""Reads PLY, as text or binary: its vertices, faces and edges."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from typing import Callable, NamedTuple

from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.files.bare.contents import MOST_VERTICES, UNUSED_VERTEX, BareContent, check_counts, damaged
from compas_cem.files.cad.curves import Division
from compas_cem.files.cad.entities import check_count
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface

# Each type, under both its names, as a format of ``struct``
_TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd")),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"), "bBhHiIfd")),
    **{"int64": "q", "uint64": "Q"},
}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_END_OF_HEADER = re.compile(rb"(?im)(?:^|\r)[ \t]*end_header[ \t]*(?:\r\n|\n|\r)")
_LONGEST_HEADER = 2**20
# The properties that are kept, by element
_WANTED = {
    "vertex": ("x", "y", "z"),
    "face": ("vertex_indices", "vertex_index"),
    "edge": ("vertex1", "vertex2"),
}

NextNumber = Callable[[str], float]  # takes its format


class _Property(NamedTuple):
    name: str
    kind: str
    count_kind: str  # of a list


class _Element(NamedTuple):
    name: str
    size: int
    properties: list[_Property]


def content(path: FilePath, _: Division) -> BareContent:
    """All that a PLY file holds."""
    data = disk.read_bytes(path)
    encoding = disk.unicode_encoding(data)
    if encoding != "utf-8-sig":
        data = data.decode(encoding, "replace").encode()
    end = _END_OF_HEADER.search(data, 0, _LONGEST_HEADER)
    lines = data[: end.start() if end else 80].decode("utf-8-sig", "replace").strip().lower().splitlines()
    if not lines or lines[0].strip() != "ply":
        raise CEMError("This is no PLY file. Export the mesh again, as PLY or OBJ.")
    if not end:
        raise damaged("its header has no end")
    order, elements = _header(lines[1:])
    check_counts(*(sum(item.size for item in elements if (item.name == "vertex") == kind) for kind in (True, False)))

    next_number = _binary(data, end.end(), order) if order else _text(data, end.end())
    found: dict[str, list[list[float]]] = {name: [] for name in _WANTED}
    for element in elements:
        try:
            found[element.name] = list(_rows(element, next_number))
        except CEMError:
            raise
        except (ValueError, OverflowError, StopIteration, RuntimeError, struct.error):
            raise damaged(f"it lacks some of its {element.size} elements '{element.name[:20]}'") from None
    return _content(found["vertex"], found["face"], found["edge"])


def _header(lines: list[str]) -> tuple[str, list[_Element]]:
    order, elements = None, []
    for line in lines:
        keyword, *words = line.split() or [""]
        try:
            if keyword == "format":
                order = _BYTE_ORDERS[words[0]]
            elif keyword == "element" and words[1].isdecimal():
                elements.append(_Element(words[0], int(words[1]), []))
            elif keyword == "element":
                raise ValueError(line)
            elif keyword == "property" and words[0] == "list":
                elements[-1].properties.append(_Property(words[3], _TYPES[words[2]], _TYPES[words[1]]))
            elif keyword == "property":
                elements[-1].properties.append(_Property(words[1], _TYPES[words[0]], ""))
        except (KeyError, IndexError, ValueError):
            raise damaged(f"its header has '{line.strip()[:60]}'") from None
    if order is None:
        raise damaged("its header states no format")
    return order, elements


def _binary(data: bytes, start: int, order: str) -> NextNumber:
    layouts = {kind: struct.Struct(order + kind) for kind in _TYPES.values()}

    def next_number(kind: str) -> float:
        nonlocal start
        (number,) = layouts[kind].unpack_from(data, start)
        start += layouts[kind].size
        return number

    return next_number


def _text(data: bytes, start: int) -> NextNumber:
    tokens = re.compile(rb"(?:comment|#)[^\r\n]*|(\S+)").finditer(data, start)
    words = (token[1] for token in tokens if token[1])
    return lambda _: float(next(words).replace(b",", b"."))


def _rows(element: _Element, next_number: NextNumber) -> Iterator[list[float]]:
    """The wanted numbers of each row, in the order of ``_WANTED``."""
    listed = 0
    for _ in range(element.size):
        row: dict[str, list[float]] = {}
        for name, kind, count_kind in element.properties:
            size = int(next_number(count_kind)) if count_kind else 1
            listed += size if count_kind else 0
            if size > MOST_VERTICES:
                raise ValueError(size)
            check_count(listed // 16)  # Texture coordinates are lists too.
            row[name] = [next_number(kind) for _ in range(size)]
        yield [number for name in _WANTED.get(element.name, ()) for number in row.get(name, ())]


def _content(vertices: list[list[float]], faces: list[list[float]], edges: list[list[float]]) -> BareContent:
    if any(len(vertex) != 3 for vertex in vertices):
        raise damaged("its vertices lack x, y or z")
    content = BareContent.around([list(map(float, vertex)) for vertex in vertices], may_be_y_up=True)
    if not faces and not edges:
        raise CEMError("It is a cloud of points, with no faces and no edges. Export a mesh.")
    is_whole = all(len(face) > 2 for face in faces) and all(len(edge) == 2 for edge in edges)
    used = {corner for row in (*faces, *edges) for corner in row}
    if not is_whole or not used <= set(range(len(vertices))):
        raise damaged("a face or an edge lacks a vertex")
    points = [list(map(float, vertex)) for vertex in vertices]
    if faces:
        content.add_mesh(Surface(points, [list(map(int, face)) for face in faces]))
    for edge in edges:
        content.add_points("line", [points[int(end)] for end in edge])
    for index in sorted(set(range(len(points))) - used):
        content.add_points(UNUSED_VERTEX, [points[index]])
    return content
