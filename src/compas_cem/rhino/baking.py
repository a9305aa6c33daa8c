"""A diagram as objects on named layers, with their numbers as user text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from compas_cem.colors import RGB
from compas_cem.diagrams import Diagram
from compas_cem.drawing import Drawing
from compas_cem.geometry import XYZ

# Marks an object as ours to replace. Its value names the group of results that it belongs to.
RESULT = "cem:result"
THINNEST, THICKEST = 0.13, 1.4  # print widths in mm


class Baked(NamedTuple):
    layer: str
    color: RGB
    points: Sequence[XYZ]  # one for a point, two for a line
    text: dict[str, str]
    print_width: float = 0.0
    is_arrow: bool = False
    label: str = ""  # turns a point into a text dot


def numbers_text(values: Sequence[float]) -> str:
    return ", ".join(f"{value + 0.0:.10g}" for value in values)


def baked_objects(diagram: Diagram, drawing: Drawing, group: str) -> list[Baked]:
    """Warnings go on every bar: whoever takes one line from the model still learns that it is not to be trusted."""
    common = {RESULT: group}
    warning = {"warning": " ".join(diagram.warnings)[:500]} if diagram.warnings else {}
    objects = []
    for bar in drawing.bars:
        length = abs(diagram.edge_length_2(bar.edge))
        text = {"edge": numbers_text(bar.edge), "force": numbers_text([bar.force]), "length": numbers_text([length])}
        width = THINNEST + (THICKEST - THINNEST) * bar.width
        objects.append(Baked(bar.layer, bar.color, [bar.start, bar.end], {**common, **text, **warning}, width))
    for arrow in drawing.arrows:
        text = {**common, "node": str(arrow.node), "force": numbers_text(arrow.force)}
        objects.append(Baked(arrow.layer, arrow.color, [arrow.start, arrow.end], text, is_arrow=True))
    objects += [Baked(dot.layer, dot.color, [dot.xyz], {**common, "node": str(dot.node)}) for dot in drawing.dots]
    return objects + [Baked("Labels", (50, 50, 50), [xyz], common, label=text) for xyz, text in drawing.labels]
