"""Finds each label a place near its node or on its edge, where it covers least. Places are in points."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.drawing import COMPRESSION, TENSION, Arrow, Bar, Drawing, ends_of
from compas_cem.plotters.camera import Camera
from compas_cem.plotters.painting import Painter, rgb

_FEW_LABELS = 40  # More get smaller letters.
_LARGEST_FONT, _SMALLEST_FONT = 9.0, 5.0
_MOST_MOVED = 300  # Among more there is no free place to find.
_LETTER = (0.62, 1.2)  # its width and height, in sizes of the font
_NODE_GAP = 4.5
_SAMPLES_PER_LINE = 24
_ALONG_EDGE = np.array([0.5, 0.38, 0.62, 0.27, 0.73])
_TURNS = np.radians([45, 135, 90, -45, -135, 0, 180, -90])
_AROUND_NODE = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])

# What a place costs, as a length of covered line
_COST_OF_OVERLAP = 200.0  # with another label
_COST_OF_RANK = 0.6  # for each place that would be preferred


def paint_labels(painter: Painter, drawing: Drawing, camera: Camera, scale: float) -> None:
    """Paint a drawing's labels, those of edges in their bars' colours. ``scale`` is in points per unit."""
    labels = [(label, line) for label, line in zip(drawing.labels, _labelled_lines(drawing)) if label.text.strip()]
    if not labels:
        return
    font = float(np.clip(_LARGEST_FONT * (_FEW_LABELS / len(labels)) ** 0.3, _SMALLEST_FONT, _LARGEST_FONT))
    ends = scale * camera.project(ends_of([*drawing.bars, *drawing.arrows]))
    ink = _along(ends, np.linspace(0, 1, _SAMPLES_PER_LINE)).reshape(-1, 2)
    ink_lengths = np.repeat(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / _SAMPLES_PER_LINE, _SAMPLES_PER_LINE)
    taken, taken_halves = np.zeros((0, 2)), np.zeros((0, 2))
    for label, line in labels:
        place = scale * camera.project(label.xyz)
        if len(labels) <= _MOST_MOVED:
            rows = label.text.split("\n")
            half = font * np.multiply(_LETTER, (max(map(len, rows)), len(rows))) / 2 + 1
            places = _on_edge(scale * camera.project([line.start, line.end]), half) if line else _around(place, half)
            costs = (np.abs(places[:, None] - ink) < half + 1).all(axis=2) @ ink_lengths
            costs += _COST_OF_OVERLAP * (np.abs(places[:, None] - taken) < half + taken_halves).all(axis=2).sum(axis=1)
            place = places[(costs + _COST_OF_RANK * np.arange(len(places))).argmin()]
            taken, taken_halves = np.vstack([taken, place]), np.vstack([taken_halves, half])
        color = rgb([0.8 * value for value in line.color]) if line and line.layer in (TENSION, COMPRESSION) else "0.1"
        painter.label((place / scale).tolist(), label.text, font, color)


def _labelled_lines(drawing: Drawing) -> Iterator[Bar | Arrow | None]:
    """For each label the line at whose middle it stands, or None at a node. Crossing lines may share a middle."""
    nodes = {tuple(end) for bar in drawing.bars for end in (bar.start, bar.end)}
    lines_at = defaultdict(list)
    for line in (*drawing.bars, *drawing.arrows):
        lines_at[tuple((a + b) / 2 for a, b in zip(line.start, line.end))].append(line)
    for label in drawing.labels:
        xyz = tuple(label.xyz)
        yield lines_at[xyz].pop(0) if lines_at[xyz] and xyz not in nodes else None
        nodes.discard(xyz)


def _along(ends: Floats, shares: Floats) -> Floats:
    """(..., s, 2) places at s shares of the way along (..., 2, 2) lines."""
    return ends[..., :1, :] + shares[:, None] * np.diff(ends, axis=-2)


def _around(place: Floats, half: Floats) -> Floats:
    """(k, 2) centres for a box of some half width and height, clear of a node."""
    return place + _AROUND_NODE * (half + _NODE_GAP)


def _on_edge(ends: Floats, half: Floats) -> Floats:
    """(k, 2) centres for such a box on either side of a line."""
    x, y = ends[1] - ends[0]
    normal = np.array([-y, x]) / (np.hypot(x, y) or 1.0)
    aside = np.copysign(np.abs(normal) @ half + 2.5, normal[1]) * normal
    return (_along(ends, _ALONG_EDGE)[:, None] + [aside, -aside]).reshape(-1, 2)
