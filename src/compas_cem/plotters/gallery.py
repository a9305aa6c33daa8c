"""The best variants of a study, side by side."""

from __future__ import annotations

import math

from matplotlib.figure import Figure

from compas_cem.drawing import Drawing, draw
from compas_cem.exploration import Study
from compas_cem.notes import CEMError
from compas_cem.plotters.figures import VIEWS, Panel, flat_view, legend, limits_of, paint_panel

MOST_SHOWN, COLUMNS, CELL = 24, 4, 2.8


def gallery(study: Study) -> Figure:
    variants = study.variants[:MOST_SHOWN]
    if not variants:
        raise CEMError("No variant has a form to show. Save the table, which says why each one failed.")
    drawings = [draw(variant.result.form) for variant in variants]
    drawings = [Drawing(drawing.bars, [], drawing.dots) for drawing in drawings]
    shown = list(VIEWS[flat_view([Panel(drawing, "") for drawing in drawings])])
    columns, rows = min(COLUMNS, len(variants)), math.ceil(len(variants) / COLUMNS)
    width, height = max(columns * CELL, 6.0), rows * CELL * 0.85 + 0.5
    figure = Figure(figsize=(width, height), dpi=130)
    figure.subplots_adjust(0.02, 0.5 / height, 0.98, 1 - 0.45 / height, 0.08, 0.3)
    options = {"projection": "3d", "proj_type": "ortho", "computed_zorder": False} if len(shown) == 3 else {}
    for rank, (variant, drawing) in enumerate(zip(variants, drawings), 1):
        axes = figure.add_subplot(rows, columns, rank, **options)
        paint_panel(axes, drawing, shown, limits_of(drawing.points()[:, shown]))
        axes.set_axis_off()
        for artist in axes.get_children():
            artist.set_clip_on(False)
        if options:
            axes.set_box_aspect(axes.get_box_aspect(), zoom=1.35)  # pyright: ignore[reportCallIssue]
        caveat = "NOT met" if not variant.result.converged else "has warnings" * bool(variant.result.warnings)
        title = f"{rank}. {study.measure.replace('_', ' ')} {variant.score:.4g}" + (f"\n{caveat}" if caveat else "")
        cell = axes.get_subplotspec().get_position(figure)  # pyright: ignore[reportOptionalMemberAccess]
        color = "0.1" if variant.result.converged else "#c00540"
        figure.text(
            (cell.x0 + cell.x1) / 2,
            cell.y1 + 0.3 / height,
            title,
            ha="center",
            va="top",
            fontsize=9,
            color=color,
            parse_math=False,
        )
    figure.legend(handles=legend(drawings), loc="lower center", ncols=6, frameon=False, fontsize=9)
    return figure
