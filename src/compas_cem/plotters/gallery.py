"""The best variants of a study, side by side."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.axes3d import Axes3D

from compas_cem.drawing import Drawing, draw
from compas_cem.exploration import Study
from compas_cem.exploration.study import Variant
from compas_cem.notes import CEMError
from compas_cem.plotters.panels import VIEWS, add_legend, axes_options, flat_view, limits_of, paint_panel

MOST_SHOWN = 24
_COLUMNS = 4

# In inches
_CELL_WIDTH = 2.8
_LEAST_WIDTH = 6.0  # for the legend
_LEGEND_HEIGHT = 0.5
_TOP_MARGIN = 0.45
_TITLE_HEIGHT = 0.3

_HEIGHT_PER_WIDTH = 0.85  # of a cell
_ZOOM_3D = 1.35  # into the room that the hidden axes leave


def gallery(study: Study) -> Figure:
    """A grid of the best variants' bars, faces and supports, each under its rank and score."""
    variants = study.variants[:MOST_SHOWN]
    if not variants:
        raise CEMError("No variant has a form to show. Save the table, which says why each one failed.")
    drawings = [draw(variant.result.form) for variant in variants]
    drawings = [Drawing(bars=drawing.bars, dots=drawing.dots, surfaces=drawing.surfaces) for drawing in drawings]
    shown = list(VIEWS[flat_view(drawings)])

    columns = min(_COLUMNS, len(variants))
    rows = math.ceil(len(variants) / _COLUMNS)
    width = max(columns * _CELL_WIDTH, _LEAST_WIDTH)
    height = rows * _CELL_WIDTH * _HEIGHT_PER_WIDTH + _LEGEND_HEIGHT
    figure = Figure(figsize=(width, height), dpi=130)
    figure.subplots_adjust(
        left=0.02, right=0.98, bottom=_LEGEND_HEIGHT / height, top=1 - _TOP_MARGIN / height, wspace=0.08, hspace=0.3
    )
    grid = figure.add_gridspec(rows, columns)
    for index, (variant, drawing) in enumerate(zip(variants, drawings)):
        axes = figure.add_subplot(grid[index], **axes_options(shown))
        paint_panel(axes, drawing, shown, limits_of(drawing.points()[:, shown]))
        _hide_frame(axes)
        cell = grid[index].get_position(figure)
        figure.text(
            (cell.x0 + cell.x1) / 2,
            cell.y1 + _TITLE_HEIGHT / height,
            _title(index + 1, variant, study.measure),
            ha="center",
            va="top",
            fontsize=9,
            color="0.1" if variant.result.converged else "#c00540",
            parse_math=False,
        )
    add_legend(figure, drawings)
    return figure


def _hide_frame(axes: Axes) -> None:
    axes.set_axis_off()
    for artist in axes.get_children():
        artist.set_clip_on(False)
    if isinstance(axes, Axes3D):
        axes.set_box_aspect(axes.get_box_aspect(), zoom=_ZOOM_3D)  # pyright: ignore[reportArgumentType]


def _title(rank: int, variant: Variant, measure: str) -> str:
    title = f"{rank}. {measure.replace('_', ' ')} {variant.score:.4g}"
    if not variant.result.converged:
        return f"{title}\nNOT met"
    return f"{title}\nhas warnings" if variant.result.warnings else title
