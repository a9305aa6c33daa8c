"""A diagram as coloured lines, arrows, dots and labels. Every viewer shows this, and decides nothing itself."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, repeat
from operator import contains
from typing import Any, Callable, NamedTuple

import numpy as np

from compas_cem.arrays import norms
from compas_cem.colors import COLORS, RGB
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import DEVIATION, LOAD, ORIGIN, REACTION, SUPPORT
from compas_cem.diagrams.graph import column
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError, coordinates

TENSION, COMPRESSION, UNLOADED, AUXILIARY = "Tension", "Compression", "No force", "Auxiliary trails"
LOADS, REACTIONS, SUPPORTS, ORIGINS, MOTION = "Loads", "Reactions", "Supports", "Origins", "Motion"
LAYERS: dict[str, RGB] = {
    TENSION: COLORS["tension"],
    COMPRESSION: COLORS["compression"],
    UNLOADED: (150, 150, 150),
    AUXILIARY: COLORS["auxiliary_trail"],
    LOADS: COLORS["load"],
    REACTIONS: COLORS["support_force"],
    SUPPORTS: COLORS["node_support"],
    ORIGINS: COLORS["node_origin"],
    MOTION: COLORS["edge_trail"],
}


class Bar(NamedTuple):
    edge: EdgeKey
    start: XYZ
    end: XYZ
    layer: str
    width: float  # from 0 to 1, by force; each viewer has its own thinnest and thickest
    dashed: bool
    force: float

    @property
    def color(self) -> RGB:
        return LAYERS[self.layer]


class Arrow(NamedTuple):
    node: int
    start: XYZ
    end: XYZ
    layer: str
    force: XYZ

    @property
    def color(self) -> RGB:
        return LAYERS[self.layer]


class Dot(NamedTuple):
    node: int
    xyz: XYZ
    layer: str

    @property
    def color(self) -> RGB:
        return LAYERS[self.layer]


class Label(NamedTuple):
    xyz: XYZ
    text: str


@dataclass
class Drawing:
    bars: list[Bar] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def layers(self) -> list[str]:
        """The layers that have something on them."""
        used = {item.layer for item in chain(self.bars, self.arrows, self.dots)}
        return [layer for layer in LAYERS if layer in used]

    def __add__(self, other: Drawing) -> Drawing:
        return Drawing(
            self.bars + other.bars, self.arrows + other.arrows, self.dots + other.dots, self.labels + other.labels
        )

    def transformed(self, matrix: Any) -> Drawing:
        """By a 4 by 4 matrix."""

        def moved(items: list[Any], *names: str) -> list[Any]:
            return [
                item._replace(**{name: np.dot(matrix, [*getattr(item, name), 1.0])[:3].tolist() for name in names})
                for item in items
            ]

        lines = moved(self.bars, "start", "end"), moved(self.arrows, "start", "end")
        return Drawing(*lines, moved(self.dots, "xyz"), moved(self.labels, "xyz"))

    def points(self) -> np.ndarray:
        """(k, 3) every end of a bar or an arrow, and every dot."""
        ends = [point for item in chain(self.bars, self.arrows) for point in (item.start, item.end)]
        return np.array(ends + [dot.xyz for dot in self.dots] or [[0.0, 0.0, 0.0]], float)


def diagram_of(item: Any) -> Diagram:
    """What stands for an item in a drawing or a table: its form, or else its topology."""
    diagram = getattr(item, "form", None) or getattr(item, "topology", item)
    if not isinstance(diagram, Diagram):
        raise CEMError(f"A {type(item).__name__} has no diagram to write in this format. Save it as JSON.")
    return diagram


def draw(
    diagram: Diagram,
    node_labels: str | None = None,
    edge_labels: str | None = None,
    force_scale: float | None = None,
    nodes: Iterable[int] | None = None,
    edges: Iterable[EdgeKey] | None = None,
) -> Drawing:
    """Draw a topology or a form in the paper's colours.

    ``force_scale`` is an arrow's length per unit of force. Without it, loads and reactions each get a scale that fits.
    ``nodes`` and ``edges`` limit what is shown.
    """
    if not diagram.node:
        return Drawing()
    if isinstance(diagram, ForceDiagram):
        return _force_drawing(diagram, edge_labels)
    is_topology = isinstance(diagram, TopologyDiagram)
    keys, xyz = list(diagram.node), diagram.nodes_array("xyz")
    position = dict(zip(keys, xyz.tolist()))
    feet = {foot for _, foot in diagram.attributes["_auxiliary_trails"].values()}
    real = xyz[[key not in feet for key in keys]] if feet else xyz
    size = float(np.linalg.norm(np.ptp(real.T.copy(), axis=1))) or 1.0
    longest = min(0.12 * size, 0.6 * size / math.sqrt(len(keys)))
    for origin, foot in diagram.attributes["_auxiliary_trails"].values():
        # An auxiliary trail's length means nothing, so it is drawn at one that can be seen.
        stretch = 0.6 * longest / (math.dist(position[origin], position[foot]) or 1.0)
        position[foot] = [start + stretch * (end - start) for start, end in zip(position[origin], position[foot])]
    drawing = Drawing(_bars(diagram, position, feet, is_topology))
    drawing.arrows = _arrows(keys, xyz, diagram.nodes_array(LOAD), LOADS, force_scale, longest, None)
    roles = {SUPPORT: SUPPORTS, ORIGIN: ORIGINS if is_topology else None}
    rows = list(diagram.node.values())
    layers = list(map(roles.get, column(rows, "type")))
    drawing.dots = [
        Dot(key, position[key], str(layer)) for key, layer in compress(zip(keys, layers), layers) if key not in feet
    ]
    if not is_topology:
        held = [key for key in compress(keys, map(contains, rows, repeat("rx"))) if key not in feet]
        reactions = diagram.nodes_array(REACTION, held)
        at, inward = diagram.nodes_array("xyz", held), _inward(diagram, position, held)
        drawing.arrows += _arrows(held, at, reactions, REACTIONS, force_scale, 0.12 * size, inward)

    if nodes is not None:
        keys = dict.fromkeys(nodes)
        drawing.arrows = [arrow for arrow in drawing.arrows if arrow.node in keys]
        drawing.dots = [dot for dot in drawing.dots if dot.node in keys]
    if edges is not None:
        shown = set(map(diagram.find_edge, edges))
        drawing.bars = [bar for bar in drawing.bars if bar.edge in shown]
    if node_labels:
        text = labeller(NODE_LABELS, node_labels)
        drawing.labels += [Label(position[key], text(diagram, key)) for key in keys if key not in feet]
    if edge_labels:
        text = labeller(EDGE_LABELS, edge_labels)
        for bar in drawing.bars:
            drawing.labels.append(Label([(a + b) / 2 for a, b in zip(bar.start, bar.end)], text(diagram, bar.edge)))
    return drawing


def _force_drawing(diagram: ForceDiagram, edge_labels: str | None) -> Drawing:
    """Length shows force here, so all bars are equally thin."""
    drawing, text = Drawing(), labeller(EDGE_LABELS, edge_labels) if edge_labels else None
    for (u, v), row in zip(diagram.edge_keys(), diagram.edge_rows()):
        start, end, force = diagram.node_xyz(u), diagram.node_xyz(v), row["force"]
        if row["type"] in ("load", "reaction"):
            layer = LOADS if row["type"] == "load" else REACTIONS
            drawing.arrows.append(
                Arrow(
                    row["form_node"],
                    start,
                    end,
                    layer,
                    (np.subtract(end, start) * force / (math.dist(start, end) or 1)).tolist(),
                )
            )
        else:
            layer = (
                AUXILIARY
                if row["type"] == "auxiliary"
                else TENSION
                if force > 0
                else COMPRESSION
                if force
                else UNLOADED
            )
            drawing.bars.append(Bar((u, v), start, end, layer, 0.15, False, force))
        if text:
            drawing.labels.append(Label([(a + b) / 2 for a, b in zip(start, end)], text(diagram, (u, v))))
    return drawing


def round_step(rough: float) -> float:
    """The next of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)


def beside(form: FormDiagram, forces: ForceDiagram, scale: float | None = None) -> tuple[np.ndarray, float]:
    """The matrix that puts a force diagram to the right of its form, and its scale in length per force.

    Without a scale it gets a round one that fits, which therefore seldom changes while a slider moves.
    """
    own, other = form.nodes_array("xyz", form.real_nodes()), forces.nodes_array("xyz")
    size = float(np.ptp(own, axis=0).max()) or 1.0
    scale = scale or round_step(0.5 * size / (float(np.ptp(other, axis=0).max()) or 1.0))
    matrix = np.diag([scale, scale, scale, 1.0])
    matrix[:3, 3] = (own.min(axis=0) + own.max(axis=0) - scale * (other.min(axis=0) + other.max(axis=0))) / 2
    matrix[0, 3] = own[:, 0].max() + 0.3 * size - scale * other[:, 0].min()
    return matrix, scale


def force_drawing_beside(form: FormDiagram) -> tuple[Drawing, float]:
    forces = ForceDiagram.from_form(form)
    matrix, scale = beside(form, forces)
    return draw(forces).transformed(matrix), scale


def _bars(diagram: Any, position: dict[int, XYZ], feet: set[int], is_topology: bool) -> list[Bar]:
    edges, forces = diagram.edge_keys(), diagram.edges_array("force")
    if not edges:
        return []
    first, second = zip(*edges)
    is_auxiliary = np.array([u in feet or v in feet for u, v in edges]) if feet else np.zeros(len(edges), bool)
    if is_topology:
        dashed = np.array(diagram.edges_attribute("type")) == DEVIATION
        signs, widths = np.sign(np.where(dashed, forces, diagram.edges_array("length"))), np.where(dashed, 0.1, 0.3)
    else:
        dashed, largest = np.zeros(len(edges), bool), np.abs(forces[~is_auxiliary]).max(initial=0.0) or 1.0
        widths = np.minimum(np.abs(forces) / largest, 1.0)
        signs = np.sign(forces) * (widths > 1e-9)
    names = np.array([COMPRESSION, UNLOADED, TENSION, AUXILIARY], object)
    layers = names[np.where(is_auxiliary, 3, signs + 1).astype(int)]
    columns = layers.tolist(), widths.tolist(), dashed.tolist(), forces.tolist()
    bars = _rows(Bar, edges, map(position.get, first), map(position.get, second), *columns)
    if is_topology or not feet:
        return bars
    loaded = set(diagram.loaded_auxiliary_edges())
    return [bar for bar in bars if bar.layer != AUXILIARY or bar.edge in loaded]


def _rows(row_type: Any, *columns: Iterable[Any]) -> list[Any]:
    """Named tuples from columns, three times as fast as by their constructor."""
    return list(map(tuple.__new__, repeat(row_type), zip(*columns)))


def _inward(diagram: Diagram, position: dict[int, XYZ], nodes: list[int]) -> np.ndarray:
    """(k, 3) from each node towards a neighbour."""
    pairs = [(position[next(iter(diagram.adjacency[node]), node)], position[node]) for node in nodes]
    return -np.diff(np.reshape(pairs, (-1, 2, 3)), axis=1)[:, 0]


def _arrows(
    keys: list[int], xyz: np.ndarray, forces: np.ndarray, layer: str, scale: float | None, longest: float, inward: Any
) -> list[Arrow]:
    """Arrows start at their node, or end there if they would otherwise run along ``inward``, into the structure."""
    sizes = norms(forces)
    shown = np.flatnonzero(sizes > 1e-6 * sizes.max(initial=0.0))
    if not len(shown):
        return []
    vectors = forces * (longest / sizes.max() if scale is None else scale)
    starts = xyz if inward is None else xyz - vectors * ((vectors * inward).sum(axis=1) > 0)[:, None]
    columns = starts[shown].tolist(), (starts + vectors)[shown].tolist(), repeat(layer), forces[shown].tolist()
    return _rows(Arrow, map(keys.__getitem__, shown.tolist()), *columns)


def arrow_strokes(arrows: Sequence[Arrow], towards_viewer: Sequence[float] = (0.0, 0.0, 1.0)) -> np.ndarray:
    """(3k, 2, 3) the shaft and two barbs of each arrow, for viewers that have no arrows of their own."""
    starts, ends = np.reshape([(arrow.start, arrow.end) for arrow in arrows], (-1, 2, 3)).transpose(1, 0, 2)
    lengths = np.maximum(norms(starts - ends), 1e-300)[:, None]
    back = (starts - ends) * np.minimum(0.25, 0.5 * np.median(lengths) / lengths) if len(lengths) else starts
    side = 0.4 * np.cross(back, towards_viewer)
    tips = np.stack([starts, ends + back + side, ends + back - side], axis=1).reshape(-1, 3)
    return np.stack([tips, np.repeat(ends, 3, axis=0)], axis=1)


def _state(diagram: Diagram, edge: EdgeKey) -> str:
    value = diagram.edge_force(edge) or diagram.edge_length_2(edge)
    return "tension" if value > 0 else "compression" if value < 0 else "no force"


NODE_LABELS: dict[str, Callable[[Any, Any], str]] = {
    "key": lambda diagram, node: str(node),
    "xyz": lambda diagram, node: coordinates(round(value, 3) for value in diagram.node_xyz(node)),
    "type": lambda diagram, node: (diagram.node_attribute(node, "type") or "").lstrip("_"),
    "sequence": lambda diagram, node: str(diagram.node_attribute(node, "_k")),
}
EDGE_LABELS: dict[str, Callable[[Any, Any], str]] = {
    "key": lambda diagram, edge: f"{edge[0]}-{edge[1]}",
    "force": lambda diagram, edge: f"{diagram.edge_force(edge):.4g}",
    "length": lambda diagram, edge: f"{diagram.edge_length_2(edge):.4g}",
    "state": _state,
    "type": lambda diagram, edge: diagram.edge_attribute(edge, "type") or "",
}


def labeller(labels: dict[str, Callable[[Any, Any], str]], tags: str) -> Callable[[Any, Any], str]:
    """The label for one tag, or for several together, such as ``"forcelength"``."""
    tags = tags.lower()
    chosen = [labels[tag] for tag in sorted((tag for tag in labels if tag in tags), key=tags.index)]
    if not chosen:
        raise CEMError(f"There are no labels called {tags!r}. Choose from {', '.join(labels)}.")
    return lambda diagram, key: "\n".join(label(diagram, key) for label in chosen)
