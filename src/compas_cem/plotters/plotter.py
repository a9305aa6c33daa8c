"""The plotter of compas-cem 0.8.6: a plan of the XY plane, to which diagrams and geometry are added one by one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Union

import numpy as np
from compas.geometry import Line, Point, Polygon, Polyline, Vector
from matplotlib.lines import Line2D

from compas_cem.arrays import Floats
from compas_cem.data import disk
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.plotters.artists import DEFAULT_ZORDER, ColorLike, DiagramArtist, FormArtist, TopologyArtist, as_color
from compas_cem.plotters.painting import POINTS_PER_INCH, Keyword

Plottable = Union[TopologyDiagram, FormDiagram, Point, Vector, Line, Polyline, Polygon]
Artist = Union[DiagramArtist, list[Line2D]]

_ZORDER_STEP = 100  # from one item to the next, in a natural stack
_POINT_ZORDER = 9000
_MARGIN = 0.05  # of the largest extent
_HEAD_LENGTH = 0.25  # of a vector's length
_HEAD_HALF_WIDTH = 0.4  # of its head's length


class Plotter:
    """A plan of the XY plane, as in compas-cem 0.8.6. For a finished figure in one call, use ``plot``.

    Args:
        view: The limits of x and those of y, in the model's unit of length.
        figsize: The width and the height, in inches.
        dpi: Pixels per inch.
        bgcolor: The background: a name, or red, green and blue up to 1 or up to 255.
        show_axes: Whether the axes and their ticks are shown.
        zstack: ``"natural"`` lays each item over the earlier ones. With ``"zorder"``, that keyword of ``add`` decides.

    Attributes:
        figure: The Matplotlib figure.
        axes: Its axes.
        artists: What each ``add`` has returned.
    """

    def __init__(
        self,
        view: Sequence[Sequence[float]] = ((-8.0, 16.0), (-5.0, 10.0)),
        figsize: tuple[float, float] = (8.0, 5.0),
        dpi: float = 100,
        bgcolor: ColorLike = (1.0, 1.0, 1.0),
        show_axes: bool = False,
        zstack: str = "zorder",
    ) -> None:
        from matplotlib import pyplot  # It is slow to load, and the rest of this package needs no windows.

        self.dpi = dpi
        self.zstack = zstack
        self.figure, self.axes = pyplot.subplots(figsize=figsize, dpi=dpi, facecolor=as_color(bgcolor), layout="tight")
        self.axes.set(xlim=view[0], ylim=view[1], aspect="equal")
        self.axes.axis(show_axes)
        self.artists: list[Artist] = []

    def add(self, item: Plottable, artist: DiagramArtist | None = None, **options: Keyword) -> Artist:
        """Draw an item.

        Args:
            item: A topology or a form, or a COMPAS point, line, polyline, polygon or vector.
            artist: For a diagram, an artist that is ready to draw it. The options are then that artist's.
            **options: How it looks. Any item takes ``zorder``, and unknown keywords are ignored.

                * Diagrams: ``nodes`` and ``edges`` to show; the switches ``show_nodes``, ``show_edges``,
                  ``show_faces``, ``show_loads``, ``show_nodetext`` and ``show_edgetext``; ``nodesize`` and
                  ``sizepolicy``; ``edgewidth`` in points, or the thinnest and the thickest; ``nodecolor`` and
                  ``edgecolor``, one for all or by key; ``nodetext`` and ``edgetext``, as the labels of ``draw`` or as
                  a text by key.
                * Topologies: also ``nodecolor="sequence"`` and ``edgecolor="type"``.
                * Forms: also ``show_reactions``; ``loadscale`` and ``reactionscale`` in length per force; ``loadtol``
                  and ``reactiontol``, the least force that gets an arrow.
                * Points: ``size``, the radius in pixels; ``facecolor`` and ``edgecolor``.
                * Other geometry: ``color``, ``linewidth`` and ``linestyle``; for a vector, the ``point`` it starts at.

        Returns:
            A diagram's artist, or Matplotlib's lines for geometry.

        Raises:
            CEMError: If the item is none of those.
        """
        if self.zstack == "natural":
            options["zorder"] = DEFAULT_ZORDER + _ZORDER_STEP * len(self.artists)
        if isinstance(item, (TopologyDiagram, FormDiagram)):
            artist_class = TopologyArtist if isinstance(item, TopologyDiagram) else FormArtist
            added = artist if isinstance(artist, DiagramArtist) else artist_class(item, self, **options)
            added.draw()
        elif isinstance(item, Point):
            added = self._add_point(item, options)
        else:
            added = self._add_path(_path_of(item, options), options)
        self.artists.append(added)
        return added

    def add_from_list(self, items: Iterable[Plottable], **options: Keyword) -> list[Artist]:
        """Draw several items alike.

        Args:
            items: Each as for ``add``.
            **options: As for ``add``.

        Returns:
            What ``add`` returns for each.
        """
        return [self.add(item, **options) for item in items]

    def zoom_extents(self, padding: float | None = None) -> None:
        """Fit the view to all that was added, with a small margin.

        Args:
            padding: More room on each side, in the model's unit of length. If it is negative, the margin shrinks, but
                never below a tenth.
        """
        limits = self.axes.dataLim
        if not np.isfinite(limits.bounds).all():  # Nothing was added.
            return
        margin = _MARGIN * (max(limits.size) or 1.0)
        limits = limits.padded(max(margin + (padding or 0.0), 0.1 * margin))
        self.axes.set(xlim=limits.intervalx, ylim=limits.intervaly)

    def show(self) -> None:
        """Show the figure in a window."""
        from matplotlib import pyplot

        pyplot.show()

    def save(self, filepath: disk.FilePath, **options: Keyword) -> None:
        """Write the figure. An existing file is replaced only once the new one is complete.

        Args:
            filepath: Its extension chooses the format. Without one, ``.png`` is added.
            **options: Keywords of Matplotlib's ``savefig``.
        """
        with disk.replacing(filepath if Path(filepath).suffix else f"{filepath}.png") as temporary:
            self.figure.savefig(temporary, **options)

    def _add_point(self, point: Point, options: Mapping[str, Keyword]) -> list[Line2D]:
        return self.axes.plot(
            point.x,
            point.y,
            "o",
            markersize=2 * options.get("size", 5) * POINTS_PER_INCH / self.dpi,
            markerfacecolor=as_color(options.get("facecolor", (1, 1, 1))),
            markeredgecolor=as_color(options.get("edgecolor", (0, 0, 0))),
            zorder=options.get("zorder", _POINT_ZORDER),
        )

    def _add_path(self, points: Floats, options: Mapping[str, Keyword]) -> list[Line2D]:
        """One line through (k, 3) points."""
        return self.axes.plot(
            points[:, 0],
            points[:, 1],
            color=as_color(options.get("color", (0, 0, 0))),
            linewidth=options.get("linewidth", 1.0),
            linestyle=options.get("linestyle", "solid"),
            zorder=options.get("zorder", DEFAULT_ZORDER),
        )


def _path_of(item: object, options: Mapping[str, Keyword]) -> Floats:
    """(k, 3) the points through which one line draws some geometry."""
    if isinstance(item, Vector):
        start = np.array(options.get("point") or (0.0, 0.0, 0.0), float)
        tip = start + list(item)
        back = _HEAD_LENGTH * (start - tip)
        side = _HEAD_HALF_WIDTH * np.cross(back, (0.0, 0.0, 1.0))
        return np.array([start, tip, tip + back + side, tip, tip + back - side, tip])
    if isinstance(item, Line):
        return np.array([item.start, item.end])
    if isinstance(item, Polyline):
        return np.array(item.points)
    if isinstance(item, Polygon):
        return np.array([*item.points, item.points[0]])
    raise CEMError(f"A {type(item).__name__} cannot be plotted. Add a diagram, point, line, polyline or vector.")
