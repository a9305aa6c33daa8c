"""The plotter of compas-cem 0.8.6: a plan of the XY plane, to which diagrams and geometry are added one by one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from compas.geometry import Line, Point, Polygon, Polyline, Vector
from matplotlib import colormaps
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle

from compas_cem.colors import COLORS
from compas_cem.data import disk
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.drawing import EDGE_LABELS, LOADS, NODE_LABELS, REACTIONS, Arrow, Label, arrow_strokes, draw, labeller
from compas_cem.notes import CEMError
from compas_cem.plotters.painting import Painter, rgb


def _color(value: Any) -> Any:
    """A Matplotlib colour from a name, or from three numbers up to 1 or up to 255."""
    if isinstance(value, str):
        return value
    return rgb(value) if max(value) > 1 else tuple(value)


class DiagramArtist:
    """Draws one diagram on a plotter. ``options`` are the keywords of ``Plotter.add``."""

    def __init__(self, diagram: Diagram, plotter: Plotter, **options: Any) -> None:
        self.item, self.plotter, self._option = diagram, plotter, options.get
        self._painter = Painter(plotter.axes, (0, 1), (0.0, 0.0, 1.0), options.get("zorder", 1000))

    def draw(self) -> None:
        diagram, option = self.item, self._option
        bars = draw(diagram, edges=option("edges")).bars
        visible = {node for bar in bars for node in bar.edge}.union(diagram.real_nodes())
        nodes = [node for node in option("nodes") or diagram.node if node in visible]
        if option("show_edges", True):
            width = option("edgewidth", 1.0)
            widths = (width[0], width[1]) if isinstance(width, (tuple, list)) else (width, width)
            self._painter.bars(bars, widths, [self._edge_color(bar.edge) or rgb(bar.color) for bar in bars])
        if option("show_nodes", True):
            self._draw_nodes(nodes)
        self._painter.arrows(self._arrows(set(nodes)))
        if option("show_nodetext"):
            self._label(NODE_LABELS, option("nodetext"), {node: diagram.node_xyz(node) for node in nodes})
        if option("show_edgetext"):
            self._label(EDGE_LABELS, option("edgetext"), {bar.edge: diagram.edge_midpoint(bar.edge) for bar in bars})

    def _draw_nodes(self, nodes: list[int]) -> None:
        divisor = self.plotter.dpi if self._option("sizepolicy") == "absolute" else len(self.item.node)
        radius = self._option("nodesize", 0.1) / divisor
        circles = [Circle((x, y), radius) for x, y, _ in map(self.item.node_xyz, nodes)]
        style = {"edgecolors": "0.15", "linewidths": 0.5, "zorder": self._option("zorder", 1000) + 1}
        self.plotter.axes.add_collection(
            PatchCollection(circles, facecolors=list(map(self._node_color, nodes)), **style)
        )

    def _given_color(self, name: str, key: Any) -> Any:
        given = self._option(name)
        given = given.get(key) if isinstance(given, Mapping) else given
        return None if given is None or isinstance(given, str) else _color(given)

    def _node_color(self, node: int) -> Any:
        role = "node_support" if self.item.is_node_support(node) else "node"
        return self._given_color("nodecolor", node) or rgb(COLORS[role])

    def _edge_color(self, edge: Any) -> Any:
        return self._given_color("edgecolor", edge)

    def _arrows(self, nodes: set[int]) -> list[Arrow]:
        drawn = draw(self.item).arrows if self._option("show_loads", True) else []
        return [arrow for arrow in drawn if arrow.node in nodes]

    def _label(self, labels: Any, tag: Any, places: dict[Any, Any]) -> None:
        if isinstance(tag, Mapping):
            texts = {key: str(tag[key]) for key in places if key in tag}
        else:
            text = labeller(labels, tag if any(name in str(tag) for name in labels) else "key")
            texts = {key: text(self.item, key) for key in places}
        self._painter.labels([Label(list(places[key]), text) for key, text in texts.items()])


class TopologyArtist(DiagramArtist):
    item: Any

    def _node_color(self, node: int) -> Any:
        if self._option("nodecolor") == "sequence":
            return colormaps["viridis"](self.item.node_sequence(node) / max(1, self._last_sequence))
        if self.item.is_node_origin(node):
            return self._given_color("nodecolor", node) or rgb(COLORS["node_origin"])
        return super()._node_color(node)

    def _edge_color(self, edge: Any) -> Any:
        if self._option("edgecolor") != "type" or self.item.is_auxiliary_trail_edge(edge):
            return super()._edge_color(edge)
        if self.item.is_trail_edge(edge):
            return rgb(COLORS["edge_trail"])
        is_indirect = self.item.has_trails() and self.item.is_indirect_deviation_edge(edge)
        return rgb(COLORS["edge_deviation_indirect" if is_indirect else "edge_deviation"])

    def draw(self) -> None:
        self._last_sequence = self.item.sequence_last() if self._option("nodecolor") == "sequence" else 0
        super().draw()


class FormArtist(DiagramArtist):
    def _arrows(self, nodes: set[int]) -> list[Arrow]:
        arrows = []
        for layer, name in ((LOADS, "load"), (REACTIONS, "reaction")):
            if self._option(f"show_{name}s", True):
                drawn = draw(self.item, force_scale=self._option(f"{name}scale", 1.0)).arrows
                least = self._option(f"{name}tol", 1e-3)
                arrows += [arrow for arrow in drawn if arrow.layer == layer and math.hypot(*arrow.force) > least]
        return [arrow for arrow in arrows if arrow.node in nodes]


class Plotter:
    def __init__(
        self,
        view: Any = ((-8.0, 16.0), (-5.0, 10.0)),
        figsize: tuple[float, float] = (8.0, 5.0),
        dpi: float = 100,
        bgcolor: Any = (1.0, 1.0, 1.0),
        show_axes: bool = False,
        zstack: str = "zorder",
    ) -> None:
        from matplotlib import pyplot

        self.dpi, self.zstack = dpi, zstack
        self.figure, self.axes = pyplot.subplots(figsize=figsize, dpi=dpi, facecolor=_color(bgcolor), layout="tight")
        self.axes.set(xlim=view[0], ylim=view[1], aspect="equal")
        self.axes.axis(show_axes)
        self.artists: list[Any] = []

    def add(self, item: Any, artist: Any = None, **options: Any) -> Any:
        """Draw a diagram, or a COMPAS point, line, polyline, polygon or vector."""
        if self.zstack == "natural":
            options["zorder"] = 1000 + 100 * len(self.artists)
        if isinstance(item, (TopologyDiagram, FormDiagram)):
            kind = TopologyArtist if isinstance(item, TopologyDiagram) else FormArtist
            artist = artist if isinstance(artist, DiagramArtist) else kind(item, self, **options)
            artist.draw()
        else:
            artist = self._add_geometry(item, options)
        self.artists.append(artist)
        return artist

    def add_from_list(self, items: Any, **options: Any) -> list[Any]:
        return [self.add(item, **options) for item in items]

    def _add_geometry(self, item: Any, options: dict[str, Any]) -> Any:
        option = options.get
        if isinstance(item, Point):
            fill, outline = _color(option("facecolor", (1, 1, 1))), _color(option("edgecolor", (0, 0, 0)))
            style = {"ms": 2 * option("size", 5) * 72 / self.dpi, "mfc": fill, "mec": outline}
            return self.axes.plot(item.x, item.y, "o", zorder=option("zorder", 9000), **style)
        if isinstance(item, Vector):
            start = list(option("point") or (0.0, 0.0, 0.0))
            points = arrow_strokes([Arrow(0, start, list(item + start), LOADS, list(item))]).reshape(-1, 3)
        elif isinstance(item, (Line, Polyline, Polygon)):
            points = [item.start, item.end] if isinstance(item, Line) else list(item.points)
            points = np.array(points + points[: isinstance(item, Polygon)])
        else:
            raise CEMError(
                f"A {type(item).__name__} cannot be plotted. Add a diagram, point, line, polyline or vector."
            )
        style = {"color": _color(option("color", (0, 0, 0))), "lw": option("linewidth", 1.0)}
        return self.axes.plot(*points.T[:2], ls=option("linestyle", "solid"), zorder=option("zorder", 1000), **style)

    def zoom_extents(self, padding: float | None = None) -> None:
        """Fit the view to all that was added, with ``padding`` around it."""
        limits = self.axes.dataLim
        if np.isfinite(limits.bounds).all():
            least = 0.05 * (max(limits.size) or 1.0)
            limits = limits.padded(max(least + (padding or 0.0), 0.1 * least))
            self.axes.set(xlim=limits.intervalx, ylim=limits.intervaly)

    def show(self) -> None:
        from matplotlib import pyplot

        pyplot.show()

    def save(self, filepath: Any, **options: Any) -> None:
        with disk.replacing(filepath if Path(filepath).suffix else f"{filepath}.png") as temporary:
            self.figure.savefig(temporary, **options)
