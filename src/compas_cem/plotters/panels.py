"""One drawing on its own axes: what figures and galleries are made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compas_cem.arrays import Floats
from compas_cem.diagrams import Diagram, ForceDiagram
from compas_cem.drawing import REACTIONS, Arrow, Drawing, round_step
from compas_cem.plotters.camera import Camera, View, camera_for, ends_of
from compas_cem.plotters.ground import ground_under, paint_ground
from compas_cem.plotters.lettering import paint_labels
from compas_cem.plotters.occlusion import behind_and_before
from compas_cem.plotters.painting import POINTS_PER_INCH, Painter
from compas_cem.plotters.scales import add_scale_bar, add_ticks, add_triad

# In inches
_PADDING = 0.16  # for the widths of lines, dots and arrowheads
_LABEL_PADDING = 0.36
_LEAST_SIZE = (1.9, 0.9)
_SCALE_BAR = 0.25  # at least

_SHARED_SCALE = 1.4  # A panel shrinks by up to this factor, to have the scale of another.
_HAZE = 0.4

# In points, for a drawing of few bars in a large panel. Any other gets finer lines, down to a quarter.
_FEW_BARS = 80
_FEW_ARROWS = 24
_LARGE_PANEL = 4.0  # inches
_BAR_WIDTHS = (0.8, 4.5)
_DOT_SIZE = 5.0
_BESIDE_LOADS = 8.0


class Panel(NamedTuple):
    """One drawing of a figure.

    Attributes:
        diagram: What it shows, for its units and for which way is up.
        drawing: What is painted.
        title: What stands above it.
        warning: What the title says against the structure, which any other title must say too.
    """

    diagram: Diagram
    drawing: Drawing
    title: str
    warning: str = ""

    @property
    def is_forces(self) -> bool:
        """Whether its coordinates are forces."""
        return isinstance(self.diagram, ForceDiagram)

    @property
    def unit(self) -> str:
        """That of its coordinates, if the model has one."""
        return (self.diagram.attributes.get("units") or ("", ""))[self.is_forces]


def paint_panels(
    figure: Figure, panels: Sequence[Panel], view: View, room: tuple[float, float], with_axes: bool = True
) -> None:
    """Give each panel axes that it fills, to the same scale in every direction. They are not yet arranged.

    Args:
        figure: Gets the axes, in the panels' order.
        panels: What to paint, all through one camera.
        view: As for ``plot``.
        room: The most width and height of a panel, in inches.
        with_axes: Whether the directions are shown, by ticks or a triad. If not, there is only a scale bar.
    """
    structures = [panel for panel in panels if not panel.is_forces] or panels
    vertical = 1 if all(panel.diagram.attributes.get("up") == "y" for panel in structures) else 2
    camera = camera_for(view, [panel.drawing for panel in structures], vertical)
    scenes = [_Scene(panel, camera, room) for panel in panels]
    for scene in sorted(scenes, key=lambda scene: scene.scale):
        alike = [other.scale for other in scenes if other.quantity == scene.quantity]
        scene.scale = min(scale for scale in alike if scale * _SHARED_SCALE >= scene.scale)
    for scene in scenes:
        axes = scene.add_axes(figure)
        scene.paint(axes)
        scene.add_scales(axes, with_axes)


class _Scene:
    """A panel as a camera sees it. Its ``scale`` is in inches per unit, and at first the largest that fits the room."""

    def __init__(self, panel: Panel, camera: Camera, room: tuple[float, float]) -> None:
        self.panel = panel
        self.camera = camera
        self.quantity = panel.is_forces, panel.unit
        has_ground = not camera.plane and not panel.is_forces
        self.ground = ground_under(panel.drawing, camera.vertical) if has_ground else None
        points = [panel.drawing.points(), *(label.xyz for label in panel.drawing.labels)]
        places = camera.project(np.vstack([*points, self.ground.outline] if self.ground else points))
        self.centre = (places.min(axis=0) + places.max(axis=0)) / 2
        self.extents = np.ptp(places, axis=0)
        self.padding = _LABEL_PADDING if panel.drawing.labels else _PADDING
        self.scale = 1 / (float((self.extents / np.subtract(room, 2 * self.padding)).max()) or 1.0)
        self.weight = min(1.0, max(room) / _LARGE_PANEL)

    def add_axes(self, figure: Figure) -> Axes:
        size = np.maximum(self.scale * self.extents + 2 * self.padding, _LEAST_SIZE)
        width, height = size / figure.get_size_inches()
        x_limits, y_limits = self.centre[:, None] + np.outer(size / self.scale, (-0.5, 0.5))
        return figure.add_axes((0, 0, width, height), xlim=x_limits, ylim=y_limits, aspect="equal", facecolor="none")

    def paint(self, axes: Axes) -> None:
        drawing, camera = self.panel.drawing, self.camera
        weight = self.weight * _fineness(len(drawing.bars), _FEW_BARS)
        dot_size = _DOT_SIZE * self.weight * _fineness(len(drawing.dots), _FEW_ARROWS)
        arrows = self._beside_loads() if self.panel.is_forces else self._clear_of_dots(dot_size)
        drawing = Drawing(drawing.bars, arrows, drawing.dots, drawing.labels, drawing.surfaces)
        reactions = sum(arrow.layer == REACTIONS for arrow in arrows)
        reaction_weight, load_weight = (
            _fineness(number, _FEW_ARROWS) for number in (reactions, len(arrows) - reactions)
        )
        haze = 0.0 if camera.plane or drawing.surfaces else _HAZE

        if self.ground:
            paint_ground(axes, self.ground, camera, weight)
        veiled, plain = Painter(axes, camera, zorder=-2, veiled=True), Painter(axes, camera)
        plain.surfaces(drawing.surfaces, zorder=-5)  # under all lines, so that no bar loses its colour
        for painter, part in zip((veiled, plain), behind_and_before(drawing, camera.towards_viewer)):
            loads = [arrow for arrow in part.arrows if arrow.layer != REACTIONS]
            painter.arrows(loads, max(load_weight, 0.4), opacity=0.4 + 0.6 * load_weight)
            painter.bars(part.bars, (weight * _BAR_WIDTHS[0], weight * _BAR_WIDTHS[1]), haze=haze)
            painter.arrows([arrow for arrow in part.arrows if arrow.layer == REACTIONS], reaction_weight)
            painter.dots(part.dots, dot_size)
        paint_labels(plain, self.panel.drawing, camera, self.scale * POINTS_PER_INCH)

    def add_scales(self, axes: Axes, with_axes: bool) -> None:
        names = ["F" + name if self.panel.is_forces else name for name in "xyz"]
        unit = self.panel.unit
        if with_axes and self.camera.plane:
            add_ticks(axes, [names[axis] for axis in self.camera.plane], unit, self.scale)
            return
        axes.set_axis_off()
        step = self.ground.step if self.ground else round_step(_SCALE_BAR / self.scale)
        text = f"{step:g} {unit}".strip()
        add_scale_bar(axes, step * self.scale, f"grid {text}" if self.ground else text)
        if with_axes:
            add_triad(axes, self.camera, names)

    def _clear_of_dots(self, dot_size: float) -> list[Arrow]:
        """The arrows, of which those that end at a dot are drawn back, so that it does not cover their heads."""
        dots = {dot.node: dot.xyz for dot in self.panel.drawing.dots}
        return [
            self._shifted(arrow, self.camera.project(np.subtract(arrow.start, arrow.end)), dot_size)
            if arrow.node in dots and np.allclose(np.subtract(arrow.end, dots[arrow.node]) * self.scale, 0, atol=1e-3)
            else arrow
            for arrow in self.panel.drawing.arrows
        ]

    def _beside_loads(self) -> list[Arrow]:
        """The arrows of a force diagram. If all are on one line, the reactions stand beside it, away from the bars."""
        arrows = self.panel.drawing.arrows
        if len({arrow.layer for arrow in arrows}) < 2:
            return arrows
        places = self.camera.project(ends_of(arrows)).reshape(-1, 2)
        middle = places.mean(axis=0)
        _, (along, across), (_, normal) = np.linalg.svd(places - middle, full_matrices=False)
        if across > 1e-3 * along:
            return arrows
        outwards = normal if (middle - self.centre) @ normal >= 0 else -normal
        return [
            self._shifted(arrow, outwards, _BESIDE_LOADS) if arrow.layer == REACTIONS else arrow for arrow in arrows
        ]

    def _shifted(self, arrow: Arrow, direction: Floats, points: float) -> Arrow:
        """Moved by some points, in a (2,) direction of the picture."""
        shift = direction @ self.camera.axes[:2] * points / (POINTS_PER_INCH * self.scale * (np.hypot(*direction) or 1))
        return arrow._replace(start=(arrow.start + shift).tolist(), end=(arrow.end + shift).tolist())


def _fineness(number: int, few: int) -> float:
    """The weight of each of a number of marks: 1 for a few, and down to a quarter for many."""
    return min(1.0, max(0.25, (few / max(number, 1)) ** 0.35))
