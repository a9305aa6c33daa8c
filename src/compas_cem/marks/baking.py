"""A diagram as objects on named layers, with their numbers as user text. Rhino's word for that is baking."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from compas_cem.colors import COLORS, RGB
from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.drawing import FACE_OPACITY, FACES, LAYERS, Drawing
from compas_cem.geometry import XYZ
from compas_cem.marks.bars import roller_value
from compas_cem.marks.mark import Mark
from compas_cem.marks.values import as_text
from compas_cem.marks.writing import marks_of, user_text
from compas_cem.optimization import Problem

RESULT = "cem:result"  # on an object that is ours to replace; its value names the group of results that it belongs to
MARKED = "cem:version"  # on every object that is part of the user's model

# Print widths in mm
THINNEST = 0.13
THICKEST = 1.4

_LONGEST_WARNING = 500  # characters
_LABEL_COLOR = (50, 50, 50)

# By a mark's role or by a value that it has; the first that fits counts.
_MODEL_LAYERS = {
    "bar": ("Bars", COLORS["edge"]),
    "trail": ("Trails", COLORS["edge"]),
    "deviation": ("Deviations", COLORS["edge_trail"]),
    "support": ("Supports", COLORS["node_support"]),
    "load": ("Loads", COLORS["load"]),
}
_OTHER_LAYER = ("Other marks", COLORS["node_origin"])


class Baked(NamedTuple):
    """An object to be added to a CAD document."""

    layer: str
    color: RGB  # the layer's
    points: Sequence[XYZ]  # one for a point, two for a line, or the vertices of a mesh
    text: dict[str, str]  # its user text
    print_width: float = 0.0  # in mm; 0 for the layer's
    is_arrow: bool = False
    label: str = ""  # turns a point into a text dot
    faces: Sequence[Sequence[int]] = ()  # turn the points into a mesh

    @property
    def alpha(self) -> int:
        """Its layer's opacity, from 0 to 255."""
        return round(255 * FACE_OPACITY) if self.layer == FACES else 255


def is_replaceable(user_text: Mapping[str, object], group: str) -> bool:
    """Whether an object is a result of this group. One that the user has marked since is part of their model."""
    return user_text.get(RESULT) == group and not user_text.get(MARKED)


def numbers_text(values: Sequence[float]) -> str:
    """Numbers with commas between them, and no negative zero."""
    return ", ".join(f"{value + 0.0:.10g}" for value in values)


def baked_objects(diagram: Diagram, drawing: Drawing, group: str) -> list[Baked]:
    """A diagram's drawing as results, which the next of the same group replace.

    Warnings go on every bar and mesh: whoever takes one from the model still learns that it is not to be trusted.
    """
    common = {RESULT: group}
    warning = {"warning": " ".join(diagram.warnings)[:_LONGEST_WARNING]} if diagram.warnings else {}
    objects = []
    for bar in drawing.bars:
        text = {
            **common,
            "edge": numbers_text(bar.edge),
            "force": numbers_text([bar.force]),
            "length": numbers_text([abs(diagram.edge_length_2(bar.edge))]),
            **warning,
        }
        width = THINNEST + (THICKEST - THINNEST) * bar.width
        objects.append(Baked(bar.layer, bar.color, [bar.start, bar.end], text, width))
    for vertices, faces in drawing.surfaces:
        objects.append(Baked(FACES, LAYERS[FACES], vertices, {**common, **warning}, faces=faces))
    for arrow in drawing.arrows:
        text = {**common, "node": str(arrow.node), "force": numbers_text(arrow.force)}
        objects.append(Baked(arrow.layer, arrow.color, [arrow.start, arrow.end], text, is_arrow=True))
    for dot in drawing.dots:
        text = {**common, "node": str(dot.node)}
        if diagram.free_directions(dot.node):
            text["roller"] = as_text(roller_value(diagram.free_directions(dot.node)))
        objects.append(Baked(dot.layer, dot.color, [dot.xyz], text))
    for label in drawing.labels:
        objects.append(Baked("Labels", _LABEL_COLOR, [label.xyz], common, label=label.text))
    return objects


def model_objects(item: Problem | TopologyDiagram) -> list[Baked]:
    """A model as marked lines, points and meshes, which are the user's own from then on."""
    objects = []
    for mark in marks_of(item):
        layer, color = _layer_of(mark)
        objects.append(Baked(layer, color, mark.points, user_text(mark.values), faces=mark.faces))
    return objects


def _layer_of(mark: Mark) -> tuple[str, RGB]:
    for name, layer in _MODEL_LAYERS.items():
        if name in mark.values or name == mark.values.get("role"):
            return layer
    return (FACES, LAYERS[FACES]) if mark.faces else _OTHER_LAYER
