"""A drawing in Rhino's viewports."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from compas_rhino.conversions import line_to_rhino, point_to_rhino
from Rhino.Display import DisplayPipeline, PointStyle
from Rhino.Geometry import BoundingBox, Line
from System.Collections.Generic import List

from compas_cem.drawing import Drawing
from compas_cem.hosts.rhinocommon import to_color

DASHES = 0xF0F0


def _lines(items: list[Any]) -> Any:
    lines = List[Line]()  # pyright: ignore[reportInvalidTypeArguments]
    for item in items:
        lines.Add(line_to_rhino((item.start, item.end)))
    return lines


class Preview:
    """Converted once, in batches of one colour and width, because Rhino draws it at every turn of the view."""

    def __init__(self, drawing: Drawing, thickest: int) -> None:
        bars, arrows = defaultdict(list), defaultdict(list)
        for bar in drawing.bars:
            bars[bar.color, 1 + round((thickest - 1) * bar.width), bar.dashed].append(bar)
        for arrow in drawing.arrows:
            arrows[arrow.color].append(arrow)
        self._bars = [(_lines(items), to_color(color), width, dashed) for (color, width, dashed), items in bars.items()]
        self._arrows = [(_lines(items), to_color(color)) for color, items in arrows.items()]
        self._dots = [(point_to_rhino(dot.xyz), to_color(dot.color)) for dot in drawing.dots]
        self._labels = [(point_to_rhino(xyz), text) for xyz, text in drawing.labels]
        points = drawing.points()
        self.box = BoundingBox(point_to_rhino(points.min(axis=0).tolist()), point_to_rhino(points.max(axis=0).tolist()))

    def draw(self, display: DisplayPipeline) -> None:
        for lines, color, width, dashed in self._bars:
            if dashed:
                for line in lines:
                    display.DrawPatternedLine(line, color, DASHES, width)
            else:
                display.DrawLines(lines, color, width)
        for lines, color in self._arrows:
            display.DrawArrows(lines, color)
        for point, color in self._dots:
            display.DrawPoint(point, PointStyle.RoundSimple, 4, color)
        for point, text in self._labels:
            display.DrawDot(point, text)
