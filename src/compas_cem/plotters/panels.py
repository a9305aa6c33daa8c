"""One drawing on its own axes: what figures and galleries are made of."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compas_cem.arrays import Floats
from compas_cem.diagrams import Diagram, ForceDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import AXES, GROUND, SCALE, Drawing, round_step
from compas_cem.plotters.arrows import clear_of_bars, clear_of_dots, clear_of_loads
from compas_cem.plotters.camera import Camera, View, camera_for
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

_SHARED_SCALE = 1.7  # A panel shrinks by up to this factor, to have the scale of another.
_HAZE = 0.4
_FINEST_ARROW = 0.5  # as a weight
_MANY_DOTS = 60  # More lie under the bars, or else the far ones would cover the near side.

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
        return stated_units(self.diagram)[self.is_forces]


def paint_panels(
    figure: Figure, panels: Sequence[Panel], view: View, room: tuple[float, float], hidden: Collection[str]
) -> None:
    """Give each panel axes that it fills, to the same scale in every direction. They are not yet arranged.

    Args:
        figure: Gets the axes, in the panels' order.
        panels: What to paint.
        view: As for ``plot``.
        room: The most width and height of a panel, in inches.
        hidden: Which of the ``SURROUNDINGS`` are left out.
    """
    scenes = [_Scene(panel, camera, room, hidden) for panel, camera in zip(panels, _cameras(panels, view))]
    for scene in sorted(scenes, key=lambda scene: scene.scale):
        alike = [other.scale for other in scenes if other.quantity == scene.quantity]
        scene.scale = min(scale for scale in alike if scale * _SHARED_SCALE >= scene.scale)
    for scene in scenes:
        size = np.maximum(scene.scale * scene.extents + 2 * scene.padding, _LEAST_SIZE)
        axes = _PanelAxes(figure, (0, 0, *(size / figure.get_size_inches())))
        figure.add_axes(axes)
        axes.show(scene)


def _cameras(panels: Sequence[Panel], view: View) -> list[Camera]:
    """One for each panel. Those of one structure share it, and a force diagram has that of the panel before it."""
    structures: list[int] = []  # known by their numbers of bars
    for panel in panels:
        structures.append(structures[-1] if panel.is_forces and structures else len(panel.diagram.bars()))
    groups = defaultdict(list)
    for structure, panel in zip(structures, panels):
        groups[structure].append(panel)
    cameras = {}
    for structure, group in groups.items():
        seen = [panel for panel in group if not panel.is_forces] or group
        vertical = 1 if all(panel.diagram.attributes.get("up") == "y" for panel in seen) else 2
        cameras[structure] = camera_for(view, [panel.drawing for panel in seen], vertical)
    return [cameras[structure] for structure in structures]


class _Scene:
    """A panel as a camera sees it. Its ``scale`` is in inches per unit, and at first the largest that fits the room."""

    def __init__(self, panel: Panel, camera: Camera, room: tuple[float, float], hidden: Collection[str]) -> None:
        self.panel = panel
        self.camera = camera
        self.hidden = hidden
        self.quantity = panel.is_forces, panel.unit
        self.drawing = panel.drawing if panel.is_forces else replace(panel.drawing, arrows=clear_of_bars(panel.drawing))
        has_ground = not (camera.is_flat or panel.is_forces or GROUND in hidden)
        self.ground = ground_under(self.drawing, camera.vertical) if has_ground else None
        points = [self.drawing.points(), *(label.xyz for label in self.drawing.labels)]
        places = camera.project(np.vstack([*points, self.ground.outline] if self.ground else points))
        self.centre = (places.min(axis=0) + places.max(axis=0)) / 2
        self.extents = np.ptp(places, axis=0)
        self.padding = _LABEL_PADDING if panel.drawing.labels else _PADDING
        self.scale = 1 / (float((self.extents / np.subtract(room, 2 * self.padding)).max()) or 1.0)
        self.weight = min(1.0, max(room) / _LARGE_PANEL)

    def paint(self, axes: Axes) -> None:
        camera = self.camera
        weight = self.weight * _fineness(len(self.drawing.bars), _FEW_BARS)
        dot_size = _DOT_SIZE * self.weight * _fineness(len(self.drawing.dots), _FEW_ARROWS)
        point = 1 / (POINTS_PER_INCH * self.scale)  # in the model's unit
        if self.panel.is_forces:
            drawing = replace(self.drawing, arrows=clear_of_loads(self.drawing, camera, _BESIDE_LOADS * point))
        else:
            drawing = replace(self.drawing, arrows=clear_of_dots(self.drawing, camera, dot_size * point))
        numbers = Counter(arrow.layer for arrow in drawing.arrows)
        weights = {layer: max(_fineness(number, _FEW_ARROWS), _FINEST_ARROW) for layer, number in numbers.items()}
        haze = 0.0 if camera.is_flat or drawing.surfaces else _HAZE

        if self.ground:
            paint_ground(axes, self.ground, camera, weight)
        veiled, plain = Painter(axes, camera, zorder=-2, veiled=True), Painter(axes, camera)
        plain.surfaces(drawing.surfaces, zorder=-5)  # under all lines, so that no bar loses its colour
        for painter, part in zip((veiled, plain), behind_and_before(drawing, camera.towards_viewer)):
            for layer, number in numbers.items():
                arrows = [arrow for arrow in part.arrows if arrow.layer == layer]
                painter.arrows(arrows, weights[layer], under_bars=number > _FEW_ARROWS)
            painter.bars(part.bars, (weight * _BAR_WIDTHS[0], weight * _BAR_WIDTHS[1]), haze=haze)
            painter.dots(part.dots, dot_size, under_bars=len(drawing.dots) > _MANY_DOTS and not camera.is_flat)
        paint_labels(plain, self.drawing, camera, 1 / point)

    def add_scales(self, axes: Axes) -> None:
        names = ["F" + name if self.panel.is_forces else name for name in "xyz"]
        unit = self.panel.unit
        has_scale, has_axes = SCALE not in self.hidden, AXES not in self.hidden
        if self.camera.is_flat and has_scale and has_axes:
            add_ticks(axes, self.camera, names, unit, self.scale)
            return
        axes.set_axis_off()
        if has_scale:
            step = self.ground.step if self.ground else round_step(_SCALE_BAR / self.scale)
            text = f"{step:g} {unit}".strip()
            add_scale_bar(axes, step * self.scale, f"grid {text}" if self.ground else text)
        if has_axes:
            add_triad(axes, self.camera, names)


class _PanelAxes(Axes):
    """Flat axes with a scene on them, which a script can turn as it would Matplotlib's 3D axes."""

    def show(self, scene: _Scene) -> None:
        self._scene = scene
        x_limits, y_limits = scene.centre[:, None] + np.outer(self._inches() / scene.scale, (-0.5, 0.5))
        self.set(xlim=x_limits, ylim=y_limits, aspect="equal", facecolor="none")
        scene.paint(self)
        scene.add_scales(self)

    def view_init(self, elev: float | None = None, azim: float | None = None) -> None:
        """Paint the panel again, from an elevation and an azimuth in degrees. One that is not given stays."""
        panel, camera, hidden = self._scene.panel, self._scene.camera, self._scene.hidden
        view = [kept if given is None else given for given, kept in zip((azim, elev), camera.angles)]
        width, height = self._inches()
        turned = _Scene(panel, camera_for(view, [], camera.vertical), (width, height), hidden)
        self.clear()
        self.show(turned)

    def _inches(self) -> Floats:
        return np.divide(self.bbox.size, self.figure.dpi)


def _fineness(number: int, few: int) -> float:
    """The weight of each of a number of marks: 1 for a few, and down to a quarter for many."""
    return min(1.0, max(0.25, (few / max(number, 1)) ** 0.35))
