"""24 by 24 icons from a line of text.

Strokes are separated by semicolons, and painted in order. Each is a colour's letter, a width, and its points;
a single point is a dot. ``C3 4,4 20,20; O6 4,4`` is a blue bar with an origin at its top.
"""

from __future__ import annotations

import math
import struct
import zlib
from functools import cache
from typing import NamedTuple

from compas_cem.colors import COLORS, RGB
from compas_cem.install.plugin_files.archive import deflate

SIZE = 24
PALETTE: dict[str, RGB] = {
    "T": COLORS["tension"],
    "C": COLORS["compression"],
    "A": COLORS["auxiliary_trail"],
    "O": COLORS["node_origin"],
    "S": COLORS["node_support"],
    "P": (200, 50, 190),
    "K": COLORS["edge"],
    "G": (140, 140, 140),
    "W": (255, 255, 255),
}

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ZLIB_HEADER = b"\x78\x01"
_BITS_PER_CHANNEL = 8
_RGBA = 6  # PNG's colour type
_NO_FILTER = 0  # leads each row

XY = tuple[float, float]


class Stroke(NamedTuple):
    """A line of one colour and width, in pixels from the top left."""

    color: RGB
    width: float
    points: list[XY]


def _point(text: str) -> XY:
    x, y = text.split(",")
    return float(x), float(y)


def _stroke(text: str) -> Stroke:
    pen, *points = text.split()
    return Stroke(PALETTE[pen[0]], float(pen[1:]), [_point(point) for point in points])


def _distance_to_segment(point: XY, start: XY, end: XY) -> float:
    x, y = point[0] - start[0], point[1] - start[1]
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = min(1.0, max(0.0, (x * dx + y * dy) / (dx * dx + dy * dy or 1.0)))
    x, y = x - along * dx, y - along * dy
    return math.sqrt(x * x + y * y)


def _pixel(centre: XY, strokes: list[Stroke]) -> bytes:
    """Red, green, blue and opacity, with the strokes' edges smoothed."""
    premultiplied = [0.0, 0.0, 0.0, 0.0]
    for color, width, points in strokes:
        segments = zip(points, points[1:] or points)  # A dot is a segment from a point to itself.
        distance = min(_distance_to_segment(centre, start, end) for start, end in segments)
        coverage = min(1.0, max(0.0, width / 2 + 0.5 - distance))
        premultiplied = [under * (1 - coverage) + over * coverage for under, over in zip(premultiplied, (*color, 1.0))]
    *channels, opacity = premultiplied
    return bytes([*(round(value / (opacity or 1.0)) for value in channels), round(255 * opacity)])


def _png_chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


@cache
def png(icon: str) -> bytes:
    """The PNG file of an icon's text."""
    strokes = [_stroke(text) for text in icon.split(";")]
    rows = bytearray()
    for y in range(SIZE):
        rows.append(_NO_FILTER)
        for x in range(SIZE):
            rows += _pixel((x + 0.5, y + 0.5), strokes)
    header = struct.pack(">2I5B", SIZE, SIZE, _BITS_PER_CHANNEL, _RGBA, 0, 0, 0)
    data = _ZLIB_HEADER + deflate(bytes(rows)) + struct.pack(">I", zlib.adler32(rows))
    return _PNG_SIGNATURE + _png_chunk(b"IHDR", header) + _png_chunk(b"IDAT", data) + _png_chunk(b"IEND", b"")
