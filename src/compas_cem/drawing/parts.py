"""What a drawing is made of. Positions are in the model's unit of length, and forces in its unit of force."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.colors import RGB
from compas_cem.drawing.layers import FACES, LAYERS, LayerNames, layers_named
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.surfaces import Surface


class Bar(NamedTuple):
    """An edge, as a line.

    Attributes:
        edge: Its key in the diagram.
        start: Where the line starts, in the model's unit of length.
        end: Where it ends.
        layer: The name of its layer, such as ``"Tension"``.
        width: From 0 to 1; in a form it follows the force. Each viewer has its own thinnest and thickest line.
        dashed: Whether the line is dashed, as a deviation edge is in a topology.
        force: In the model's unit of force. Positive is tension.
    """

    edge: EdgeKey
    start: XYZ
    end: XYZ
    layer: str
    width: float
    dashed: bool
    force: float

    @property
    def color(self) -> RGB:
        """Its layer's red, green and blue, from 0 to 255."""
        return LAYERS[self.layer]


class Arrow(NamedTuple):
    """A load, a reaction or a motion.

    Attributes:
        node: The key of the node that it acts on.
        start: Its tail, in the model's unit of length.
        end: Its tip.
        layer: The name of its layer, such as ``"Loads"``.
        force: The vector that it stands for, in the model's unit of force, whatever scale it is drawn at.
    """

    node: NodeKey
    start: XYZ
    end: XYZ
    layer: str
    force: XYZ

    @property
    def color(self) -> RGB:
        """Its layer's red, green and blue, from 0 to 255."""
        return LAYERS[self.layer]


class Dot(NamedTuple):
    """A support, a roller or an origin node.

    Attributes:
        node: Its key in the diagram.
        xyz: Its position, in the model's unit of length.
        layer: ``"Supports"``, ``"Rollers"`` or ``"Origins"``.
    """

    node: NodeKey
    xyz: XYZ
    layer: str

    @property
    def color(self) -> RGB:
        """Its layer's red, green and blue, from 0 to 255."""
        return LAYERS[self.layer]


class Label(NamedTuple):
    """Text at a node, or at the middle of an edge.

    Attributes:
        xyz: The text's centre, in the model's unit of length.
        text: One line for each kind of label that was asked for.
    """

    xyz: XYZ
    text: str


@dataclass
class Drawing:
    """All that a viewer shows of a diagram. ``+`` joins two drawings.

    Attributes:
        bars: The edges.
        arrows: The loads and reactions.
        dots: The supports and origin nodes.
        labels: The texts.
        surfaces: The vertices and the faces of each mesh. They are shaded, on the layer ``"Faces"``.
    """

    bars: list[Bar] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    surfaces: list[Surface] = field(default_factory=list)

    def __add__(self, other: Drawing) -> Drawing:
        return Drawing(
            self.bars + other.bars,
            self.arrows + other.arrows,
            self.dots + other.dots,
            self.labels + other.labels,
            self.surfaces + other.surfaces,
        )

    def layers(self) -> list[str]:
        """The names of the layers that have something on them, in the order of the legend."""
        used = {item.layer for item in chain(self.bars, self.arrows, self.dots)}
        if self.surfaces:
            used.add(FACES)
        return [layer for layer in LAYERS if layer in used]

    def without(self, layers: LayerNames) -> Drawing:
        """Leave out some layers. The labels stay.

        Args:
            layers: One name or several, as for ``hide`` of ``draw``.

        Returns:
            A new drawing.

        Raises:
            CEMError: If there is no such layer.
        """
        hidden = layers_named(layers)
        return Drawing(
            [bar for bar in self.bars if bar.layer not in hidden],
            [arrow for arrow in self.arrows if arrow.layer not in hidden],
            [dot for dot in self.dots if dot.layer not in hidden],
            list(self.labels),
            [] if FACES in hidden else list(self.surfaces),
        )

    def transformed(self, matrix: Floats | Sequence[Sequence[float]]) -> Drawing:
        """Move, turn or scale the drawing. Forces and widths stay as they are.

        Args:
            matrix: (4, 4) an affine transformation, which multiplies column vectors.

        Returns:
            A new drawing.
        """

        def moved(point: XYZ) -> XYZ:
            return np.dot(matrix, [*point, 1.0])[:3].tolist()

        return Drawing(
            [bar._replace(start=moved(bar.start), end=moved(bar.end)) for bar in self.bars],
            [arrow._replace(start=moved(arrow.start), end=moved(arrow.end)) for arrow in self.arrows],
            [dot._replace(xyz=moved(dot.xyz)) for dot in self.dots],
            [label._replace(xyz=moved(label.xyz)) for label in self.labels],
            [Surface(list(map(moved, vertices)), faces) for vertices, faces in self.surfaces],
        )

    def points(self) -> Floats:
        """(k, 3) every end of a bar or an arrow, every dot and every vertex. An empty drawing gives the origin."""
        points = [point for item in chain(self.bars, self.arrows) for point in (item.start, item.end)]
        points += [dot.xyz for dot in self.dots]
        points += [vertex for surface in self.surfaces for vertex in surface.vertices]
        return np.array(points or [[0.0, 0.0, 0.0]], float)


def ends_of(lines: Sequence[Bar | Arrow]) -> Floats:
    """(k, 2, 3) the start and the end of each."""
    return np.array([(line.start, line.end) for line in lines], float).reshape(-1, 2, 3)
