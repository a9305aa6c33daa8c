"""24 by 24 icons from a line of text.

Strokes are separated by semicolons, and painted in order. Each is a colour's letter, a width, and its points;
a single point is a dot. ``C3 4,4 20,20; O6 4,4`` is a blue bar with an origin at its top.
"""

from __future__ import annotations

import math
import struct
import zlib
from functools import cache

from compas_cem.colors import COLORS
from compas_cem.install.plugin_files.archive import deflate

SIZE = 24
INKS = {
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


def strokes(icon: str) -> list[tuple[tuple[int, int, int], float, list[tuple[float, ...]]]]:
    parts = [stroke.split() for stroke in icon.split(";")]
    return [
        (INKS[pen[0]], float(pen[1:]), [tuple(map(float, point.split(","))) for point in points])
        for pen, *points in parts
    ]


def _distance(x: float, y: float, start: tuple[float, ...], end: tuple[float, ...]) -> float:
    x, y, dx, dy = x - start[0], y - start[1], end[0] - start[0], end[1] - start[1]
    share = min(1.0, max(0.0, (x * dx + y * dy) / (dx * dx + dy * dy or 1.0)))
    x, y = x - share * dx, y - share * dy
    return math.sqrt(x * x + y * y)


@cache
def png(icon: str) -> bytes:
    painted, rows = strokes(icon), bytearray()
    for y in range(SIZE):
        rows.append(0)
        for x in range(SIZE):
            pixel = [0.0, 0.0, 0.0, 0.0]  # colour times opacity, and opacity
            for ink, width, points in painted:
                gap = min(_distance(x + 0.5, y + 0.5, *pair) for pair in zip(points, points[1:] or points))
                cover = min(1.0, max(0.0, width / 2 + 0.5 - gap))
                pixel = [under * (1 - cover) + over * cover for under, over in zip(pixel, (*ink, 1.0))]
            rows += bytes([*(round(value / (pixel[3] or 1.0)) for value in pixel[:3]), round(255 * pixel[3])])

    def block(kind: bytes, content: bytes) -> bytes:
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    data = b"\x78\x01" + deflate(bytes(rows)) + struct.pack(">I", zlib.adler32(rows))
    header = struct.pack(">2I5B", SIZE, SIZE, 8, 6, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + block(b"IHDR", header) + block(b"IDAT", data) + block(b"IEND", b"")
