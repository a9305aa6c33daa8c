"""The artists of compas-cem 0.8.6, which draw one diagram each on a ``Plotter``."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Protocol, Union

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle
from matplotlib.typing import ColorType

from compas_cem.colors import COLORS
from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.drawing import EDGE_LABELS, LOADS, NODE_LABELS, REACTIONS, Arrow, Bar, draw, labeller
from compas_cem.drawing.labels import KeyT, Labeller
from compas_cem.keys import EdgeKey, Key, NodeKey
from compas_cem.plotters.camera import PLAN
from compas_cem.plotters.painting import Keyword, Painter, rgb

ColorLike = Union[str, Sequence[float]]  # a name of Matplotlib's, or red, green and blue up to 1 or up to 255

DEFAULT_ZORDER = 1000


class Canvas(Protocol):
    """What an artist needs of its plotter."""

    axes: Axes
    dpi: float


def as_color(value: ColorLike) -> ColorType:
    """A user's colour as Matplotlib takes it."""
    if isinstance(value, str):
        return value
    if max(value) > 1:
        return rgb(value)
    return tuple(value)  # pyright: ignore[reportReturnType] - it may have an opacity too


class DiagramArtist:
    """Draws one diagram on a plotter.

    Args:
        diagram: What to draw.
        plotter: Where to draw it.
        **options: The keywords of ``Plotter.add``.
    """

    def __init__(self, diagram: Diagram, plotter: Canvas, **options: Keyword) -> None:
        self.item = diagram
        self.plotter = plotter
        self._options = options
        self._zorder = options.get("zorder", DEFAULT_ZORDER)
        self._painter = Painter(plotter.axes, PLAN, self._zorder)

    def draw(self) -> None:
        """Add the diagram's faces, edges, nodes, arrows and texts to the plotter's axes."""
        diagram = self.item
        options = self._options
        drawing = draw(diagram, edges=options.get("edges"))
        bars = drawing.bars
        # The foot of an auxiliary trail shows only with its trail.
        visible = {node for bar in bars for node in bar.edge}.union(diagram.real_nodes())
        nodes = [node for node in options.get("nodes") or diagram.node if node in visible]
        if options.get("show_faces", True):
            self._painter.surfaces(drawing.surfaces, self._zorder - 1)
        if options.get("show_edges", True):
            self._draw_edges(bars)
        if options.get("show_nodes", True):
            self._draw_nodes(nodes)
        shown_nodes = set(nodes)
        self._painter.arrows([arrow for arrow in self._arrows() if arrow.node in shown_nodes])
        if options.get("show_nodetext"):
            node_places = {node: diagram.node_xyz(node) for node in nodes}
            self._draw_labels(NODE_LABELS, options.get("nodetext"), node_places)
        if options.get("show_edgetext"):
            edge_places = {bar.edge: list(diagram.edge_midpoint(bar.edge)) for bar in bars}
            self._draw_labels(EDGE_LABELS, options.get("edgetext"), edge_places)

    def _draw_edges(self, bars: list[Bar]) -> None:
        width = self._options.get("edgewidth", 1.0)
        widths = (width[0], width[1]) if isinstance(width, (tuple, list)) else (width, width)
        self._painter.bars(bars, widths, [self._edge_color(bar.edge) or rgb(bar.color) for bar in bars])

    def _draw_nodes(self, nodes: list[NodeKey]) -> None:
        is_absolute = self._options.get("sizepolicy") == "absolute"
        radius = self._options.get("nodesize", 0.1) / (self.plotter.dpi if is_absolute else len(self.item.node))
        circles = PatchCollection(
            [Circle((x, y), radius) for x, y, _ in map(self.item.node_xyz, nodes)],
            facecolors=self._node_colors(nodes),
            edgecolors="0.15",
            linewidths=0.5,
            zorder=self._zorder + 1,
        )
        self.plotter.axes.add_collection(circles)

    def _draw_labels(
        self, labels: Mapping[str, Labeller[KeyT]], wanted: object, places: Mapping[KeyT, list[float]]
    ) -> None:
        """``wanted`` is a text for each key, or tags. With no tag that is known, the keys themselves are shown."""
        if isinstance(wanted, Mapping):
            texts = {key: str(wanted[key]) for key in places if key in wanted}
        else:
            is_known = any(tag in str(wanted) for tag in labels)
            text_of = labeller(labels, str(wanted) if is_known else "key")
            texts = {key: text_of(self.item, key) for key in places}
        for key, text in texts.items():
            self._painter.label(places[key], text)

    def _given_color(self, option: str, key: Key) -> ColorType | None:
        """The user's colour for all, or for this key. Text names a scheme here, and no colour."""
        given = self._options.get(option)
        if isinstance(given, Mapping):
            given = given.get(key)
        return None if given is None or isinstance(given, str) else as_color(given)

    def _node_colors(self, nodes: list[NodeKey]) -> list[ColorType]:
        return [self._given_color("nodecolor", node) or rgb(COLORS[self._node_role(node)]) for node in nodes]

    def _node_role(self, node: NodeKey) -> str:
        """Its key in ``COLORS``."""
        if self.item.free_directions(node):
            return "node_roller"
        return "node_support" if self.item.is_node_support(node) else "node"

    def _edge_color(self, edge: EdgeKey) -> ColorType | None:
        """None for the colour of its state."""
        return self._given_color("edgecolor", edge)

    def _arrows(self) -> list[Arrow]:
        return draw(self.item).arrows if self._options.get("show_loads", True) else []


class TopologyArtist(DiagramArtist):
    """Draws a topology. It can also colour nodes by their sequence, and edges by their type.

    Args:
        diagram: The topology.
        plotter: Where to draw it.
        **options: The keywords of ``Plotter.add``.
    """

    item: TopologyDiagram  # pyright: ignore[reportIncompatibleVariableOverride]

    def _node_colors(self, nodes: list[NodeKey]) -> list[ColorType]:
        if self._options.get("nodecolor") != "sequence" or self.item.has_bars():
            return super()._node_colors(nodes)
        last = max(1, self.item.sequence_last())
        scale = colormaps["viridis"]
        return [scale(self.item.node_sequence(node) / last) for node in nodes]

    def _node_role(self, node: NodeKey) -> str:
        is_plain_origin = self.item.is_node_origin(node) and not self.item.is_node_anchor(node)
        return "node_origin" if is_plain_origin else super()._node_role(node)

    def _edge_color(self, edge: EdgeKey) -> ColorType | None:
        if self._options.get("edgecolor") != "type" or self.item.is_auxiliary_trail_edge(edge):
            return super()._edge_color(edge)
        if self.item.is_bar(edge):
            return rgb(COLORS["edge"])
        if self.item.is_trail_edge(edge):
            return rgb(COLORS["edge_trail"])
        is_indirect = self.item.has_trails() and self.item.is_indirect_deviation_edge(edge)
        return rgb(COLORS["edge_deviation_indirect" if is_indirect else "edge_deviation"])


class FormArtist(DiagramArtist):
    """Draws a form, with its loads and its reactions each to a scale of their own.

    Args:
        diagram: The form.
        plotter: Where to draw it.
        **options: The keywords of ``Plotter.add``.
    """

    def _arrows(self) -> list[Arrow]:
        options = self._options
        arrows = []
        if options.get("show_loads", True):
            arrows += self._arrows_on(LOADS, options.get("loadscale", 1.0), options.get("loadtol", 1e-3))
        if options.get("show_reactions", True):
            arrows += self._arrows_on(REACTIONS, options.get("reactionscale", 1.0), options.get("reactiontol", 1e-3))
        return arrows

    def _arrows_on(self, layer: str, scale: float, least_force: float) -> list[Arrow]:
        arrows = draw(self.item, force_scale=scale).arrows
        return [arrow for arrow in arrows if arrow.layer == layer and math.hypot(*arrow.force) > least_force]
