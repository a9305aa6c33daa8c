"""Grasshopper's archive: a tree of named chunks with typed items, in binary (.ghuser) or as XML (.ghx)."""

from __future__ import annotations

import base64
import struct
import uuid
from dataclasses import dataclass, field
from typing import NamedTuple, Union
from xml.etree.ElementTree import Element, SubElement, indent, tostring

NAMESPACE = uuid.UUID("6f0c5d0e-8a0b-4f5e-9d0a-3c1e7b2a9c41")


def stable_id(*names: str | int) -> uuid.UUID:
    """An id that depends on the names alone, so that each build gives the same files."""
    return uuid.uuid5(NAMESPACE, "/".join(map(str, names)))


Scalar = Union[bool, int, float, str, bytes, uuid.UUID]


class Typed(NamedTuple):
    """A value with the name of its type in the archive, for types that Python's own don't imply."""

    type_name: str
    value: Scalar | tuple[Scalar, ...]  # a tuple has one entry for each of the type's fields


Value = Union[Scalar, Typed]
Values = dict[str, Union[Value, list[uuid.UUID]]]  # a list becomes indexed items

NO_INDEX = -1
_LARGEST_BLOCK = 0xFFFF  # of deflate, in bytes
_TYPE_CODES = {
    "bool": 1,
    "int32": 3,
    "single": 5,
    "double": 6,
    "date": 8,
    "guid": 9,
    "string": 10,
    "bytearray": 20,
    "drawing_point": 30,
    "drawing_pointf": 31,
    "drawing_rectanglef": 35,
    "drawing_color": 36,
    "drawing_bitmap": 37,
    "point3d": 51,
    "plane": 72,
    "version": 80,
}
_IMPLIED_TYPES = {bool: "bool", int: "int32", float: "double", uuid.UUID: "guid", str: "string", bytes: "bytearray"}
_FIELDS = {
    "drawing_point": "X Y",
    "drawing_pointf": "X Y",
    "drawing_rectanglef": "X Y W H",
    "drawing_color": "ARGB",
    "point3d": "X Y Z",
    "plane": "Ox Oy Oz Xx Xy Xz Yx Yy Yz",
    "version": "Major Minor Revision",
}


class Item(NamedTuple):
    """One value of a chunk."""

    name: str
    position: int  # among the items of the same name, or NO_INDEX
    typed: Typed


def _typed(value: Value) -> Typed:
    return value if isinstance(value, Typed) else Typed(_IMPLIED_TYPES[type(value)], value)


@dataclass
class Chunk:
    """A node of the archive's tree."""

    name: str
    values: Values = field(default_factory=dict)
    chunks: list[Chunk] = field(default_factory=list)
    index: int = NO_INDEX  # among the chunks of the same name

    def items(self) -> list[Item]:
        """Its values, sorted as Grasshopper looks them up."""
        items = []
        for name, value in self.values.items():
            if isinstance(value, list):
                items += [Item(name, position, _typed(entry)) for position, entry in enumerate(value)]
            else:
                items.append(Item(name, NO_INDEX, _typed(value)))
        return sorted(items, key=lambda item: (item.name.lower(), item.position))

    def child(self, name: str) -> Chunk:
        """The first chunk of that name directly inside this one."""
        return next(chunk for chunk in self.chunks if chunk.name == name)


def deflate(content: bytes) -> bytes:
    """Raw deflate in uncompressed blocks: compressors differ between machines, and the build must not."""
    parts = []
    for start in range(0, len(content), _LARGEST_BLOCK):
        block = content[start : start + _LARGEST_BLOCK]
        is_last = start + len(block) == len(content)
        parts += [struct.pack("<?HH", is_last, len(block), len(block) ^ 0xFFFF), block]
    return b"".join(parts)


def _binary_string(text: str) -> bytes:
    """UTF-8, after its size in groups of seven bits, as .NET writes it."""
    content = text.encode()
    size = len(content)
    prefix = bytearray()
    while size > 0x7F:
        prefix.append(size & 0x7F | 0x80)
        size >>= 7
    prefix.append(size)
    return bytes(prefix) + content


def _binary_value(typed: Typed) -> bytes:
    """Only the types that user objects have."""
    value = typed.value
    if isinstance(value, bytes):
        return struct.pack("<i", len(value)) + value
    if isinstance(value, uuid.UUID):
        return value.bytes_le
    if isinstance(value, str):
        return _binary_string(value)
    return struct.pack({"bool": "<?", "int32": "<i"}[typed.type_name], value)


def _binary_chunk(chunk: Chunk) -> bytes:
    items = chunk.items()
    parts = [_binary_string(chunk.name), struct.pack("<3i", chunk.index, len(items), len(chunk.chunks))]
    for name, position, typed in items:
        type_code = _TYPE_CODES[typed.type_name]
        parts += [_binary_string(name), struct.pack("<2i", position, type_code), _binary_value(typed)]
    parts += map(_binary_chunk, chunk.chunks)
    return b"".join(parts)


def to_binary(root: Chunk) -> bytes:
    """The archive as a .ghuser file has it."""
    return deflate(_binary_chunk(root))


def _xml_text(value: Scalar) -> str:
    if isinstance(value, float):  # The last digits of a sine differ between machines.
        return f"{round(value, 8) + 0.0:.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _add_element(parent: Element, tag: str, name: str, index: int) -> Element:
    element = SubElement(parent, tag, {"name": name})
    if index != NO_INDEX:
        element.set("index", str(index))
    return element


def _add_item(parent: Element, item: Item) -> None:
    type_name, value = item.typed
    element = _add_element(parent, "item", item.name, item.position)
    element.attrib.update(type_name=f"gh_{type_name}", type_code=str(_TYPE_CODES[type_name]))
    if isinstance(value, bytes):  # In a definition, only icons are bytes.
        SubElement(element, "bitmap", length=str(len(value))).text = base64.b64encode(value).decode()
    elif isinstance(value, tuple):
        for tag, part in zip(_FIELDS[type_name].split(), value):
            SubElement(element, tag).text = _xml_text(part)
    else:
        element.text = _xml_text(value)


def _add_content(element: Element, chunk: Chunk) -> None:
    if items := chunk.items():
        parent = SubElement(element, "items", count=str(len(items)))
        for item in items:
            _add_item(parent, item)
    if chunk.chunks:
        parent = SubElement(element, "chunks", count=str(len(chunk.chunks)))
        for child in chunk.chunks:
            _add_content(_add_element(parent, "chunk", child.name, child.index), child)


def to_xml(root: Chunk) -> bytes:
    """The archive as a .ghx file has it."""
    archive = Element("Archive", name=root.name)
    _add_content(archive, root)
    indent(archive, " ")
    head = b'<?xml version="1.0" encoding="utf-8" standalone="yes"?>\n'
    return head + tostring(archive, "unicode").encode() + b"\n"
