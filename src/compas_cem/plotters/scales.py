"""What tells the size and the direction of a panel: ticks on its axes, or else a scale bar and a triad."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import ScaledTranslation, Transform

from compas_cem.drawing import round_step
from compas_cem.plotters.camera import Camera
from compas_cem.plotters.painting import Keyword

# In inches
_TICK_SPACING = 0.45  # at least
_DIGIT_WIDTH = 0.075
_ARM = 0.22  # of the triad
_LETTER_GAP = 0.075
_DROP = 0.2  # from the axes to the scale bar and the triad

_GREY = "0.42"
_TEXT: dict[str, Keyword] = {"fontsize": 7.5, "color": _GREY, "parse_math": False}


def add_ticks(axes: Axes, camera: Camera, names: list[str], unit: str, scale: float) -> None:
    """Name the two coordinates that a camera shows, and give them round ticks. ``scale`` is in inches per unit."""
    step = round_step(_TICK_SPACING / scale)
    # Survey coordinates and tiny models have long numbers, which need more room.
    digits = max(len(f"{(limit // step + nudge) * step:.12g}") for limit in axes.get_xlim() for nudge in (0, 1))
    step = round_step(max(_TICK_SPACING, _DIGIT_WIDTH * (digits + 2)) / scale)
    for axis, direction in zip((axes.xaxis, axes.yaxis), camera.axes):
        name, sign = names[np.abs(direction).argmax()], direction.sum()  # A coordinate may run left or down.
        axis.set_label_text(f"{name} ({unit})" if unit else name, fontsize=8.5, color=_GREY, parse_math=False)
        axis.set_major_locator(MultipleLocator(step))
        axis.set_major_formatter(lambda place, _, sign=sign: f"{sign * round(place / step) * step + 0.0:.12g}")
    axes.tick_params(labelsize=7.5, labelcolor=_GREY, color="0.7", pad=2, length=3, width=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color="0.7", linewidth=0.6)


def add_scale_bar(axes: Axes, inches: float, text: str) -> None:
    """Put a bar of some length under the right corner of the axes, with a text before it."""
    corner = _inches_from(axes, 1)
    x, y = [-inches, -inches, 0, 0], np.array([0.04, 0, 0, 0.04]) - _DROP
    axes.add_artist(Line2D(x, y, transform=corner, color=_GREY, linewidth=0.7, clip_on=False))
    axes.text(-inches - 0.06, -_DROP, text, transform=corner, ha="right", va="baseline", **_TEXT)


def add_triad(axes: Axes, camera: Camera, names: list[str]) -> None:
    """Show the directions of the three coordinates under the left corner of the axes."""
    corner = _inches_from(axes, 0)
    origin = np.array([_ARM, -_DROP])
    for name, arm in zip(names, _ARM * camera.project(np.eye(3))):
        length = np.linalg.norm(arm)
        if length > 0.1 * _ARM:  # or else it points at the viewer
            x, y = np.transpose([origin, origin + arm])
            axes.add_artist(Line2D(x, y, transform=corner, color=_GREY, linewidth=0.7, clip_on=False))
            x, y = origin + arm * (1 + _LETTER_GAP / length)
            axes.text(x, y, name, transform=corner, ha="center", va="center", **_TEXT)


def _inches_from(axes: Axes, side: float) -> Transform:
    """From the lower left corner of the axes for 0, and from the lower right for 1."""
    return axes.figure.dpi_scale_trans + ScaledTranslation(side, 0, axes.transAxes)  # pyright: ignore[reportArgumentType]
