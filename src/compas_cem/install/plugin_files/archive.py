"""Grasshopper's archive: a tree of named chunks with typed items, in binary (.ghuser) or as XML (.ghx)."""

from __future__ import annotations

import base64
import struct
import uuid
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree import ElementTree

NAMESPACE = uuid.UUID("6f0c5d0e-8a0b-4f5e-9d0a-3c1e7b2a9c41")


def stable_id(*names: Any) -> uuid.UUID:
    return uuid.uuid5(NAMESPACE, "/".join(map(str, names)))


class Typed(NamedTuple):
    """A value of a type that Python's own don't imply."""

    type_name: str
    value: Any


_CODES = {"bool": 1, "int32": 3, "single": 5, "double": 6, "date": 8, "guid": 9, "string": 10, "bytearray": 20}
_CODES |= {"drawing_point": 30, "drawing_pointf": 31, "drawing_rectanglef": 35, "drawing_color": 36}
_CODES |= {"drawing_bitmap": 37, "point3d": 51, "plane": 72, "version": 80}
_IMPLIED = {bool: "bool", int: "int32", float: "double", uuid.UUID: "guid", str: "string", bytes: "bytearray"}
_FIELDS = {
    "drawing_point": "X Y",
    "drawing_pointf": "X Y",
    "drawing_rectanglef": "X Y W H",
    "drawing_color": "ARGB",
    "point3d": "X Y Z",
    "plane": "Ox Oy Oz Xx Xy Xz Yx Yy Yz",
    "version": "Major Minor Revision",
}


@dataclass
class Chunk:
    name: str
    values: dict[str, Any] = field(default_factory=dict)  # a list becomes indexed items
    chunks: list[Chunk] = field(default_factory=list)
    index: int = -1

    def items(self) -> list[tuple[str, int, Typed]]:
        """Sorted, as Grasshopper looks them up."""
        entries = [
            (name, index, item if isinstance(item, Typed) else Typed(_IMPLIED[type(item)], item))
            for name, value in self.values.items()
            for index, item in (enumerate(value) if isinstance(value, list) else [(-1, value)])
        ]
        return sorted(entries, key=lambda entry: (entry[0].lower(), entry[1]))


def deflate(content: bytes) -> bytes:
    """Raw deflate in stored blocks: compressors differ between machines, and the build must not."""
    blocks = [content[start : start + 0xFFFF] for start in range(0, len(content), 0xFFFF)]
    heads = [
        struct.pack("<?HH", index == len(blocks) - 1, len(block), len(block) ^ 0xFFFF)
        for index, block in enumerate(blocks)
    ]
    return b"".join(head + block for head, block in zip(heads, blocks))


def _string(text: str) -> bytes:
    content, prefix = text.encode(), bytearray()
    size = len(content)
    while size > 0x7F:
        prefix.append(size & 0x7F | 0x80)
        size >>= 7
    return bytes([*prefix, size]) + content


def _binary_value(type_name: str, value: Any) -> bytes:
    if type_name in ("bytearray", "drawing_bitmap"):
        return struct.pack("<i", len(value)) + value
    if type_name in ("bool", "int32"):
        return struct.pack("<?" if type_name == "bool" else "<i", value)
    return value.bytes_le if type_name == "guid" else _string(value)


def _binary_chunk(chunk: Chunk) -> bytes:
    items = chunk.items()
    parts = [_string(chunk.name), struct.pack("<3i", chunk.index, len(items), len(chunk.chunks))]
    for name, index, (type_name, value) in items:
        parts += [_string(name), struct.pack("<2i", index, _CODES[type_name]), _binary_value(type_name, value)]
    return b"".join([*parts, *map(_binary_chunk, chunk.chunks)])


def to_binary(root: Chunk) -> bytes:
    return deflate(_binary_chunk(root))


def _text(value: Any) -> str:
    if isinstance(value, float):  # The last digits of a sine differ between machines.
        return f"{round(value, 8) + 0.0:.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _named(parent: ElementTree.Element, tag: str, name: str, index: int) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {"name": name, **({"index": str(index)} if index >= 0 else {})})


def _fill(element: ElementTree.Element, chunk: Chunk) -> None:
    if entries := chunk.items():
        items = ElementTree.SubElement(element, "items", count=str(len(entries)))
        for name, index, (type_name, value) in entries:
            item = _named(items, "item", name, index)
            item.attrib.update(type_name=f"gh_{type_name}", type_code=str(_CODES[type_name]))
            if type_name == "drawing_bitmap":
                ElementTree.SubElement(item, "bitmap", length=str(len(value))).text = base64.b64encode(value).decode()
            elif type_name in _FIELDS:
                for tag, part in zip(_FIELDS[type_name].split(), value):
                    ElementTree.SubElement(item, tag).text = _text(part)
            else:
                item.text = _text(value)
    if chunk.chunks:
        chunks = ElementTree.SubElement(element, "chunks", count=str(len(chunk.chunks)))
        for child in chunk.chunks:
            _fill(_named(chunks, "chunk", child.name, child.index), child)


def to_xml(root: Chunk) -> bytes:
    archive = ElementTree.Element("Archive", name=root.name)
    _fill(archive, root)
    ElementTree.indent(archive, " ")
    head = b'<?xml version="1.0" encoding="utf-8" standalone="yes"?>\n'
    return head + ElementTree.tostring(archive, "unicode").encode() + b"\n"
