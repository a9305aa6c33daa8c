"""A drawing in Rhino's viewports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from Rhino.Display import DisplayMaterial, DisplayPipeline, PointStyle
from Rhino.Geometry import BoundingBox, Line
from System.Collections.Generic import List

from compas_cem.drawing import FACE_OPACITY, FACES, LAYERS, Arrow, Bar, Drawing
from compas_cem.hosts.rhinocommon import to_color, to_line, to_mesh, to_point

DASHES = 0xF0F0  # one bit for each pixel along a line
DOT_RADIUS = 4  # in pixels


def _lines(items: Iterable[Bar | Arrow]) -> Iterable[Line]:
    """A .NET list, which Rhino can draw in one call."""
    lines = List[Line]()  # pyright: ignore[reportInvalidTypeArguments]
    for item in items:
        lines.Add(to_line((item.start, item.end)))
    return lines


class Preview:
    """A drawing that is converted once, in batches of one style, because Rhino draws it at every turn of the view.

    Args:
        drawing: What to show.
        thickest: The width of the largest force, in pixels.
    """

    def __init__(self, drawing: Drawing, thickest: int) -> None:
        bars = defaultdict(list)
        for bar in drawing.bars:
            pixels = 1 + round((thickest - 1) * bar.width)
            bars[bar.color, pixels, bar.dashed].append(bar)
        arrows = defaultdict(list)
        for arrow in drawing.arrows:
            arrows[arrow.color].append(arrow)

        self._bars = [(_lines(items), to_color(color), width, dashed) for (color, width, dashed), items in bars.items()]
        self._arrows = [(_lines(items), to_color(color)) for color, items in arrows.items()]
        self._dots = [(to_point(dot.xyz), to_color(dot.color)) for dot in drawing.dots]
        self._labels = [(to_point(xyz), text) for xyz, text in drawing.labels]
        self._meshes = list(map(to_mesh, drawing.surfaces))
        self._material = DisplayMaterial(to_color(LAYERS[FACES]), 1 - FACE_OPACITY)
        points = drawing.points()
        self.box = BoundingBox(to_point(points.min(axis=0).tolist()), to_point(points.max(axis=0).tolist()))

    def draw(self, display: DisplayPipeline) -> None:
        """Draw it in one viewport."""
        for mesh in self._meshes:
            display.PushDepthWriting(False)  # so that the faces hide none of the lines that follow
            display.DrawMeshShaded(mesh, self._material)
            display.PopDepthWriting()
        for lines, color, width, dashed in self._bars:
            if dashed:
                for line in lines:
                    display.DrawPatternedLine(line, color, DASHES, width)
            else:
                display.DrawLines(lines, color, width)
        for lines, color in self._arrows:
            display.DrawArrows(lines, color)
        for point, color in self._dots:
            display.DrawPoint(point, PointStyle.RoundSimple, DOT_RADIUS, color)
        for point, text in self._labels:
            display.DrawDot(point, text)
