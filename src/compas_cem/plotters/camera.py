"""Parallel projections, and the choice of one that shows a structure well."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from compas_cem.arrays import Floats
from compas_cem.drawing import AUXILIARY, Drawing, ends_of, largest_extent
from compas_cem.notes import CEMError
from compas_cem.wording import shown

View = Union[str, Sequence[float], None]  # a name, or an azimuth and an elevation in degrees

_PLANES = {"xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}  # the coordinates that run across and up the picture
# The planes that have names, by the coordinate that points up
_NAMED = {2: {"top": "xy", "front": "xz", "right": "yz"}, 1: {"top": "xz", "front": "xy", "right": "yz"}}
_FLAT = 1e-4  # of the largest extent: a structure that is thinner lies in a plane
_LONG = 1.3  # A plan is long if it spreads so much more in one direction than across it.

# The cameras that are tried, in degrees; the azimuths count from straight at the long side. The first is preferred.
_TURNS = (28, 22, 34, 17, 39)
_ELEVATIONS = (24, 29, 20)
_CLEARER = 0.85  # Another one must leave less than this share of the overlap.
_TOUCHING = 0.015  # of the size: points that are closer in the picture overlap
_SIGHTED = 0.12  # A bar whose plan is turned less from the line of sight, as a sine, covers its loads.
_SIGHTED_COST = 4.0  # times the overlap, if all bars do
_MOST_SAMPLED = 3  # drawings
_MOST_SAMPLES = 200  # points of each


class Camera(NamedTuple):
    """A parallel projection.

    Attributes:
        axes: (3, 3) the directions to the right, up the picture, and towards the viewer.
        vertical: The model's coordinate that points up, as 1 for y or 2 for z.
        is_flat: Whether it looks along a coordinate axis, so that ticks can show the other two.
    """

    axes: Floats
    vertical: int = 2
    is_flat: bool = False

    @property
    def towards_viewer(self) -> Floats:
        """The direction out of the picture."""
        return self.axes[2]

    @property
    def angles(self) -> tuple[float, float]:
        """Its azimuth and its elevation, in degrees."""
        first, second = self.axes[0, level_axes(self.vertical)]
        rise, tilt = self.axes[1:, self.vertical]
        return math.degrees(math.atan2(-first, second)), math.degrees(math.atan2(tilt, rise))

    def project(self, points: ArrayLike) -> Floats:
        """(..., 3) points as (..., 2) places in the picture, in the model's unit."""
        return np.asarray(points, float) @ self.axes[:2].T

    def nearness(self, points: ArrayLike) -> Floats:
        """How far (..., 3) points lie towards the viewer."""
        return np.asarray(points, float) @ self.axes[2]


def _facing(plane: tuple[int, int], vertical: int) -> Camera:
    across, up = plane[::-1] if plane[0] == vertical else plane
    right, above = np.eye(3)[[across, up]]
    if vertical == 1 and up == 2:  # Seen from above, z then runs down the picture.
        above = -above
    elif vertical == 1 and across == 2:  # Seen from the right, it runs to the left.
        right = -right
    return Camera(np.array([right, above, np.cross(right, above)]), vertical, is_flat=True)


PLAN = _facing(_PLANES["xy"], 2)


def level_axes(vertical: int) -> list[int]:
    """The two coordinates of the ground, anticlockwise from above."""
    return [(vertical + 1) % 3, (vertical + 2) % 3]


def _orbiting(azimuth: float, elevation: float, vertical: int) -> Camera:
    turn, tilt = math.radians(azimuth), math.radians(elevation)
    first, second, up = np.eye(3)[[*level_axes(vertical), vertical]]
    right = math.cos(turn) * second - math.sin(turn) * first
    towards = math.cos(tilt) * np.cross(right, up) + math.sin(tilt) * up
    return Camera(np.array([right, np.cross(towards, right), towards]), vertical)


def camera_for(view: View, drawings: Sequence[Drawing], vertical: int) -> Camera:
    """The camera that a user asks for; by default, one that suits all the drawings."""
    if view is None:
        view = _flat_view(drawings)
    if isinstance(view, str):
        view = _NAMED[vertical].get(view, view)
        if view in _PLANES:
            return _facing(_PLANES[view], vertical)
        if view == "3d":
            return _clearest(drawings, vertical)
    elif angles := _angles(view):
        return _orbiting(*angles, vertical)
    choices = f"{', '.join([*_NAMED[vertical], *_PLANES])}, 3d, or give an azimuth and an elevation in degrees"
    raise CEMError(f"There is no view {shown(view)}. Choose from {choices}.")


def _angles(view: Sequence[float]) -> tuple[float, float] | None:
    try:
        azimuth, elevation = map(float, view)
    except (TypeError, ValueError):
        return None
    return (azimuth, elevation) if math.isfinite(azimuth + elevation) else None


def _flat_view(drawings: Sequence[Drawing]) -> str:
    """The coordinate plane in which all bars and arrows lie, or "3d". Auxiliary trails don't count."""
    extents = [np.ptp(drawing.without(AUXILIARY).points(), axis=0) for drawing in drawings]
    for view, plane in _PLANES.items():
        if all(np.delete(extent, plane)[0] <= _FLAT * extent.max() for extent in extents):
            return view
    return "3d"


def _clearest(drawings: Sequence[Drawing], vertical: int) -> Camera:
    """Of some cameras that look at the long side, the one in which least of the structure covers itself."""
    samples = [_samples(drawing) for drawing in drawings[-_MOST_SAMPLED:]]
    bars = np.vstack([np.diff(ends_of(drawing.bars), axis=1)[:, 0] for drawing in drawings[-_MOST_SAMPLED:]])
    front = _long_side(np.vstack(samples)[:, level_axes(vertical)])
    turns = [turn if math.sin(math.radians(front)) < -0.5 else -turn for turn in _TURNS]
    cameras = [_orbiting(front + turn, elevation, vertical) for elevation, turn in product(_ELEVATIONS, turns)]
    overlaps = np.array([sum(_overlap(camera.project(points)) for points in samples) for camera in cameras])
    overlaps *= [1 + _SIGHTED_COST * _sighted_along(camera, bars) for camera in cameras]
    overlaps[0] *= _CLEARER
    return cameras[overlaps.argmin()]


def _samples(drawing: Drawing) -> Floats:
    """(k, 3) some ends and middles of bars, around the origin and scaled to a size of 1."""
    ends = ends_of(drawing.bars)
    if not len(ends):
        return np.zeros((1, 3))
    points: Floats = np.unique(np.vstack([*ends.swapaxes(0, 1), ends.mean(axis=1)]), axis=0)
    points = (points - points.mean(axis=0)) / largest_extent(points)
    return points[np.random.default_rng(0).permutation(len(points))[:_MOST_SAMPLES]]


def _long_side(plan: Floats) -> float:
    """The azimuth from which the long side of (k, 2) centred points is seen straight on, from -135 to 45 degrees."""
    (least, most), directions = np.linalg.eigh(plan.T @ plan)
    if most <= _LONG**2 * least:
        return -90.0
    across, along = directions[:, 0]
    azimuth = 15 * round(math.degrees(math.atan2(along, across)) / 15)
    return (azimuth + 135) % 180 - 135


def _sighted_along(camera: Camera, bars: Floats) -> float:
    """The share of (k, 3) bars that look upright, and are not."""
    plans = np.hypot(*bars[:, level_axes(camera.vertical)].T)
    return np.count_nonzero(np.abs(bars @ camera.axes[0]) < _SIGHTED * plans) / max(len(bars), 1)


def _overlap(places: Floats) -> float:
    """About how many pairs of (k, 2) places touch, and one more."""
    squares = np.square(places[:, None] - places).sum(axis=2)
    return 1 + (np.maximum(1 - squares / (2 * _TOUCHING) ** 2, 0.0) ** 2).sum() / 2 - len(places) / 2
