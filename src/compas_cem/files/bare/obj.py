"""Reads Wavefront OBJ: points, lines, faces and free-form curves. Objects and groups are its layers."""

from __future__ import annotations

import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from compas_cem.arrays import Floats
from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.files.bare.contents import UNUSED_VERTEX, BareContent, check_counts, damaged
from compas_cem.files.cad.curves import Curve, Division, breaks_of
from compas_cem.files.cad.entities import CURVED_LINE, Entity, check_count
from compas_cem.geometry import XYZ, is_finite
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface

_LONGEST_STATEMENT = 2**22  # characters
_HIGHEST_DEGREE = 32
_FEWEST_CORNERS = {"p": 1, "l": 2, "f": 3, "curv": 2}
_SKIPPED = {"surf": "free-form surface", "call": "reference to another file"}
# What has no bearing on a structure
_IGNORED = {
    *("vt", "vn", "vp", "s", "mg", "usemtl", "mtllib", "usemap", "maplib", "lod", "bevel", "c_interp", "d_interp"),
    *("shadow_obj", "trace_obj", "ctech", "stech", "cstype", "bmat", "step", "curv2", "trim", "hole", "scrv", "sp"),
    *("con", "csh"),
}


class _Element(NamedTuple):
    keyword: str
    corners: list[int]
    layer: str
    line: int
    degree: int  # of a curve
    span: list[float]  # likewise: its first and last parameter
    knots: list[float]


def content(path: FilePath, division: Division) -> BareContent:
    """All that an OBJ file holds. Its materials, and any other file that it names, are not opened."""
    reader = _Reader()
    for line, words in _statements(disk.read_bytes(path)):
        try:
            reader.add(line, words[0].lower(), words[1:])
        except CEMError:
            raise
        except (ValueError, IndexError):
            raise damaged(f"line {line} is '{' '.join(words)[:60]}'") from None
    return reader.content(division)


def _statements(data: bytes) -> Iterator[tuple[int, list[str]]]:
    """The words of each statement, with the number of its last line. Names may be in any code page."""
    stream = io.TextIOWrapper(io.BytesIO(data), disk.unicode_encoding(data), errors="replace")
    statement = ""
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_STATEMENT), ""), 1):
        if len(statement) + len(line) >= _LONGEST_STATEMENT:
            raise damaged(f"line {number} has no end")
        statement += line.partition("#")[0].strip(" \t\n\ufeff\x1a")
        if statement.endswith("\\"):
            statement = f"{statement[:-1]} "
        elif words := statement.split():
            yield number, words
            statement = ""
    if statement.strip():
        raise damaged("its last line is to be continued")


class _Reader:
    def __init__(self) -> None:
        self._vertices: list[XYZ] = []
        self._weights: dict[int, float] = {}
        self._vertex_layers: list[str] = []
        self._elements: list[_Element] = []
        self._skipped: Counter[str] = Counter()
        self._object = self._layer = ""
        self._degree, self._corners = 1, 0
        self._open_curve: _Element | None = None

    def add(self, line: int, keyword: str, words: list[str]) -> None:
        if keyword == "v":
            x, y, z = (float(word.replace(",", ".")) for word in words[:3])  # A weight or a colour may follow.
            if len(words) == 4:
                self._weights[len(self._vertices)] = float(words[3].replace(",", "."))
            self._vertices.append([x, y, z])
            self._vertex_layers.append(self._layer)
        elif keyword in _FEWEST_CORNERS:
            self._add_element(line, keyword, words)
        elif keyword == "o":
            self._object = self._layer = " ".join(words)
        elif keyword == "g":
            self._layer = "::".join(filter(None, [self._object, " ".join(words)]))
        elif keyword == "deg":
            self._degree = int(words[0])
        elif keyword in ("parm", "end"):
            if self._open_curve and keyword == "parm":
                self._open_curve.knots.extend(map(float, words[1:]))
                self._corners += len(words) // 4
            elif keyword == "end":
                self._open_curve = None
        elif keyword in _SKIPPED:
            self._skipped[_SKIPPED[keyword]] += 1
        elif keyword not in _IGNORED:
            if not keyword.isidentifier():
                raise ValueError(keyword)
            self._skipped[f"statement '{keyword[:20]}'"] += 1
            check_count(len(self._skipped))
        check_counts(len(self._vertices), max(len(self._elements), self._corners // 4))

    def _add_element(self, line: int, keyword: str, words: list[str]) -> None:
        span = list(map(float, words[:2])) if keyword == "curv" else []
        indices = [int(word.partition("/")[0]) for word in words[len(span) :]]
        if len(indices) < _FEWEST_CORNERS[keyword] or 0 in indices:
            raise ValueError(keyword)
        corners = [index - 1 if index > 0 else len(self._vertices) + index for index in indices]
        self._corners += len(corners)
        self._elements.append(_Element(keyword, corners, self._layer, line, self._degree, span, []))
        if keyword == "curv":
            self._open_curve = self._elements[-1]

    def content(self, division: Division) -> BareContent:
        if self._open_curve:
            raise damaged(f"the curve on line {self._open_curve.line} has no end")
        vertices = self._vertices
        content = BareContent.around(vertices, may_be_y_up=True)
        content.skipped.update(self._skipped)
        faces: dict[str, list[list[int]]] = defaultdict(list)
        for element in self._elements:
            if not all(0 <= corner < len(vertices) for corner in element.corners):
                raise damaged(f"line {element.line} names a vertex that is not there")
            points = [vertices[corner] for corner in element.corners]
            if element.keyword == "f":
                faces[element.layer].append(element.corners)
            elif element.keyword == "p":
                for point in points:
                    content.add_points("point", [point], element.layer)
            elif element.keyword == "l" or element.degree == 1:
                content.add_points("line", points, element.layer)
            else:
                weights = [self._weights.get(corner, 1.0) for corner in element.corners]
                content.add(Entity(CURVED_LINE, [], element.layer, {}), _spline(element, points, weights))
        for layer, of_layer in faces.items():
            content.add_mesh(Surface(vertices, of_layer), layer)

        # Blender writes an object that has only points as bare vertices.
        used = {corner for element in self._elements for corner in element.corners}
        filled = {element.layer for element in self._elements}
        for index, (vertex, layer) in enumerate(zip(vertices, self._vertex_layers)):
            if index not in used:
                content.add_points("point" if layer and layer not in filled else UNUSED_VERTEX, [vertex], layer)
        content.divide_curves(division)
        return content


def _spline(curve: _Element, points: list[XYZ], weights: list[float]) -> Curve | list[XYZ]:
    """No points if it is no B-spline, as a Bezier or a cardinal curve is not."""
    degree, knots, (start, end) = curve.degree, np.array(curve.knots), curve.span
    if not 0 < degree < min(len(points), _HIGHEST_DEGREE) or len(knots) != len(points) + degree + 1:
        return []
    is_in_order = np.isfinite(knots).all() and (np.diff(knots) >= 0).all() and knots[degree] < knots[len(points)]
    if not (is_in_order and is_finite([start, end, *weights]) and start < end and min(weights) > 0):
        raise damaged(f"the curve on line {curve.line} has knots or weights that make no sense")
    spline = BSpline(knots, np.column_stack([points, np.ones(len(points))]) * np.c_[weights], degree)

    def points_at(parameters: Floats) -> Floats:
        weighted = spline(parameters)
        return weighted[:, :3] / weighted[:, 3:]

    return Curve(points_at, breaks_of(curve.knots, degree, start, end), len(points))
