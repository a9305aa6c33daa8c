"""The n-gons of a rhino3dm mesh. openNURBS keeps them, but rhino3dm has no members for them.

So we go through the mesh's archive, which ends like this. A chunk is a type, a length and that many bytes.

    flag, [chunk of n-gons], flag, [chunk of double-precision vertices], bounding box, checksum, end mark
"""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence
from itertools import islice
from typing import Any

from compas_cem.drawing import Ngon

Mesh = Any  # rhino3dm's, whose stubs lack most members

_HEADER = struct.Struct("<IQ")  # of a chunk: its type and its length
_CHECKSUM = struct.Struct("<I")
_ANONYMOUS = 0x40008000  # the type of both optional chunks
_CHUNK_VERSION = (1, 0)
_BOX_BYTES = 48
_TAIL_BYTES = _BOX_BYTES + _CHECKSUM.size + _HEADER.size
_ENCLOSING_CHUNKS = (0, 44)  # where the whole object starts, and where its data do, after the id of its class


def ngons_of(mesh: Mesh) -> list[Ngon]:
    """A mesh's n-gons. Their indices are not checked: ``mesh.IsValid`` does that."""
    archive = bytearray(base64.b64decode(mesh.Encode()["data"]))
    flag = _flag_of_ngons(archive)
    if not archive[flag]:
        return []
    _, length = _HEADER.unpack_from(archive, flag + 1)
    numbers = iter(struct.unpack_from(f"<{length // 4}I", archive, flag + 1 + _HEADER.size))
    _major, _minor, count = islice(numbers, 3)
    ngons = []
    for _ in range(count):
        if size := next(numbers):  # A deleted one has no corners, and nothing more.
            facet_count = next(numbers)
            ngons.append(Ngon(list(islice(numbers, size)), list(islice(numbers, facet_count))))
    return ngons


def with_ngons(mesh: Mesh, ngons: Sequence[Ngon]) -> Mesh:
    """A copy with n-gons, of a mesh that has none."""
    encoded = mesh.Encode()
    archive = bytearray(base64.b64decode(encoded["data"]))
    flag = _flag_of_ngons(archive)

    numbers = [*_CHUNK_VERSION, len(ngons)]
    for corners, facets in ngons:
        numbers += [len(corners), len(facets), *corners, *facets]
    content = struct.pack(f"<{len(numbers)}I", *numbers)
    content += _CHECKSUM.pack(zlib.crc32(content))
    chunk = _HEADER.pack(_ANONYMOUS, len(content)) + content
    archive[flag : flag + 1] = b"\1" + chunk

    for start in _ENCLOSING_CHUNKS:
        kind, length = _HEADER.unpack_from(archive, start)
        _HEADER.pack_into(archive, start, kind, length + len(chunk))
    # The mesh's checksum leaves out inner chunks, and is linear: it changes by that of the one flag that has changed.
    after_flag = bytes(1 + _BOX_BYTES)
    change = zlib.crc32(b"\1" + after_flag) ^ zlib.crc32(b"\0" + after_flag)
    place = len(archive) - _HEADER.size - _CHECKSUM.size
    _CHECKSUM.pack_into(archive, place, _CHECKSUM.unpack_from(archive, place)[0] ^ change)
    return mesh.Decode({**encoded, "data": base64.b64encode(archive).decode()})


def _flag_of_ngons(archive: bytearray) -> int:
    return _flag_before(archive, _flag_before(archive, len(archive) - _TAIL_BYTES))


def _flag_before(archive: bytearray, end: int) -> int:
    """The place of the flag of the optional chunk that would end at ``end``."""
    opening = b"\1" + struct.pack("<I", _ANONYMOUS)
    flag = archive.rfind(opening, 0, end)
    while flag >= 0:
        if flag + 1 + _HEADER.size + _HEADER.unpack_from(archive, flag + 1)[1] == end:
            return flag
        flag = archive.rfind(opening, 0, flag)
    return end - 1
