"""A diagram as objects on named layers, with their numbers as user text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from compas_cem.colors import COLORS, RGB
from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.drawing import Drawing
from compas_cem.geometry import XYZ
from compas_cem.marks.writing import marks_of, user_text
from compas_cem.optimization import Problem

# Marks an object as ours to replace. Its value names the group of results that it belongs to.
RESULT, MARKED = "cem:result", "cem:version"
THINNEST, THICKEST = 0.13, 1.4  # print widths in mm
_MODEL_LAYERS = {
    "trail": ("Trails", COLORS["edge"]),
    "deviation": ("Deviations", COLORS["edge_trail"]),
    "support": ("Supports", COLORS["node_support"]),
    "load": ("Loads", COLORS["load"]),
    "": ("Other marks", COLORS["node_origin"]),
}


class Baked(NamedTuple):
    layer: str
    color: RGB
    points: Sequence[XYZ]  # one for a point, two for a line
    text: dict[str, str]
    print_width: float = 0.0
    is_arrow: bool = False
    label: str = ""  # turns a point into a text dot


def is_replaceable(user_text: Mapping[str, Any], group: str) -> bool:
    """A result that the user has marked since is part of their model."""
    return user_text.get(RESULT) == group and not user_text.get(MARKED)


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


def model_objects(item: Problem | TopologyDiagram) -> list[Baked]:
    """Marked lines and points that are the user's own from then on."""
    objects = []
    for mark in marks_of(item):
        role = next(name for name in _MODEL_LAYERS if name in (*mark.values, mark.values.get("role"), ""))
        objects.append(Baked(*_MODEL_LAYERS[role], mark.points, user_text(dict(mark.values))))
    return objects
