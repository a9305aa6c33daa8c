"""Sets painted panels in rows, under their titles and above their legend, and sizes the figure to hold it all.

Sizes are in inches. Everything is measured, and so nothing is cut off.
"""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from compas_cem.arrays import Floats
from compas_cem.plotters.legend import add_legend
from compas_cem.plotters.panels import Panel

_MARGIN = 0.18  # around each cell
_TITLE_GAP = 0.1
_LEGEND_GAP = 0.07
_LEAST_TITLE_WIDTH = 2.6  # to which a title is wrapped
_LEAST_LEGEND_WIDTH = 4.0
_SLACK = 1.04  # Letters are a little wider in some formats than in others.
_WARNING_COLOR = "#c00540"

_NOTEBOOK_DPI = 100
_NOTEBOOK_WIDTH = 1800  # pixels at most


class Sheet(Figure):
    """A figure that shows itself in a notebook. Matplotlib's own do that only once pyplot is in use."""

    def _repr_png_(self) -> bytes:
        return png_of(self)


def png_of(figure: Figure) -> bytes:
    """A figure at a size that suits a notebook."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=min(_NOTEBOOK_DPI, _NOTEBOOK_WIDTH / figure.get_figwidth()))
    return file.getvalue()


def blank_sheet(dpi: float) -> Sheet:
    """A figure on which texts can be measured."""
    sheet = Sheet(figsize=(1, 1), dpi=dpi)
    sheet.set_layout_engine("none")  # whatever the user's settings say
    FigureCanvasAgg(sheet)
    return sheet


def arrange(figure: Figure, panels: Sequence[Panel], columns: int, title_size: float, legend: bool = True) -> None:
    """Arrange a figure's axes, which keep their sizes.

    Args:
        figure: It has painted axes for each panel.
        panels: For their titles and the legend.
        columns: How many panels stand in a row.
        title_size: The size of the titles' font, in points.
        legend: Whether there is a legend.
    """
    sizes = [np.divide(axes.bbox.size, figure.dpi) for axes in figure.axes]
    reaches = np.array([_reach(axes) for axes in figure.axes])
    spans = reaches[:, 1, 0] - reaches[:, 0, 0]
    titles = [_add_title(figure, panel, title_size, span) for panel, span in zip(panels, spans)]
    title_sizes = np.array([_size(title) if title else (0.0, 0.0) for title in titles])
    rows = [slice(first, first + columns) for first in range(0, len(panels), columns)]

    cell_widths = np.maximum(spans, title_sizes[:, 0]) + 2 * _MARGIN
    widths = np.array([cell_widths[column::columns].max() for column in range(columns)])
    drawings = [panel.drawing for panel in panels] if legend else []
    key = add_legend(figure, drawings, max(widths.sum() - 2 * _MARGIN, _LEAST_LEGEND_WIDTH) / _SLACK)
    key_width = foot = 0.0
    if key:
        key_width, foot = _SLACK * np.divide(key.get_window_extent().size, figure.dpi) + (2 * _MARGIN, _LEGEND_GAP)
    width = max(widths.sum(), key_width)
    middles = np.cumsum(widths) - widths / 2 + (width - widths.sum()) / 2

    below = [_MARGIN - reaches[row, 0, 1].min() for row in rows]
    above = [reaches[row, 1, 1].max() + title_sizes[row, 1].max() + _MARGIN for row in rows]
    top = height = foot + sum(below) + sum(above)
    figure.set_size_inches(width, height)
    for row, depth, rise in zip(rows, below, above):
        for axes, size, reach, title, middle in zip(figure.axes[row], sizes[row], reaches[row], titles[row], middles):
            left, bottom = middle - reach[:, 0].mean(), top - rise
            if depth <= _MARGIN + 1e-9:  # No scales hang under this row, which would have to stand on one line.
                bottom += (reaches[row, 1, 1].max() - reach[1, 1]) / 2
            axes.set_position((left / width, bottom / height, size[0] / width, size[1] / height))
            if title:
                title.set_position((middle / width, (top - _MARGIN) / height))
        top -= rise + depth


def _reach(axes: Axes) -> Floats:
    """(2, 2) the corners of all that the axes show, from their own lower left corner."""
    boxes = [axes.bbox, *(text.get_window_extent() for text in axes.texts)]
    if axes.axison:
        boxes += filter(None, (axes.xaxis.get_tightbbox(), axes.yaxis.get_tightbbox()))
    return (Bbox.union(boxes).get_points() - axes.bbox.min) / axes.figure.dpi


def _add_title(figure: Figure, panel: Panel, font_size: float, width: float) -> Text | None:
    """A title in as many lines as the width of its panel asks for."""
    if not panel.title:
        return None
    color = _WARNING_COLOR if panel.warning else "0.1"
    title = figure.text(0, 0, panel.title, ha="center", va="top", fontsize=font_size, color=color, parse_math=False)
    excess = _size(title)[0] / max(width, _LEAST_TITLE_WIDTH)
    if excess > 1:
        lines = panel.title.split("\n")
        letters = max(1, int(max(map(len, lines)) / excess))
        # "NOT" must not end a line, above a line that reads "met".
        wrapped = (textwrap.fill(line.replace("NOT ", "NOT\0"), letters, break_long_words=False) for line in lines)
        title.set_text("\n".join(wrapped).replace("\0", " "))
    return title


def _size(title: Text) -> tuple[float, float]:
    """Its width, and its height with the gap below it."""
    width, height = np.divide(title.get_window_extent().size, title.figure.dpi)
    return _SLACK * width, height + _TITLE_GAP
