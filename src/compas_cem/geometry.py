"""Users' geometry as plain numbers, whatever library it comes from, and matching points by distance."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, Protocol, Union

from compas.geometry import Frame, Line, Plane, Point, Polyline, Vector

from compas_cem.arrays import Floats
from compas_cem.notes import CEMError, coordinates


class RhinoPoint(Protocol):
    """A point or a vector of RhinoCommon's or of rhino3dm's."""

    @property
    def X(self) -> float: ...
    @property
    def Y(self) -> float: ...
    @property
    def Z(self) -> float: ...


class RhinoLine(Protocol):
    """A line of RhinoCommon's or of rhino3dm's."""

    @property
    def From(self) -> RhinoPoint: ...
    @property
    def To(self) -> RhinoPoint: ...


class RhinoPlane(Protocol):
    """A plane of RhinoCommon's or of rhino3dm's."""

    @property
    def Origin(self) -> RhinoPoint: ...
    @property
    def ZAxis(self) -> RhinoPoint: ...


XYZ = list[float]  # a point or a vector as we keep it: x, y and z

# What a user may give
PointLike = Union[Sequence[float], Floats, Point, Vector, RhinoPoint]
VectorLike = PointLike
LineLike = Union[Sequence[PointLike], Floats, Line, Polyline, RhinoLine]  # two points; for a polyline, more
PlaneLike = Union[Sequence[PointLike], Floats, Plane, Frame, RhinoPlane]  # a point and a normal

# Beyond this, squares and products of numbers overflow.
LARGEST = 1e100


def is_finite(values: Iterable[float]) -> bool:
    return all(abs(value) < LARGEST for value in values)


def as_number(value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise CEMError(f"{what} is {reprlib.repr(value)}. Give a number.") from None
    if not abs(number) < LARGEST:
        raise CEMError(f"{what} is {number}. Give a finite number.")
    return number


def as_xyz(value: Any, what: str = "A point") -> XYZ:
    """Three floats from a sequence, a COMPAS point or vector, or a Rhino one. They may be NaN."""
    try:
        x, y, z = (value.X, value.Y, value.Z) if hasattr(value, "X") else value
        return [float(x), float(y), float(z)]
    except (TypeError, ValueError, OverflowError):
        raise CEMError(f"{what} is {reprlib.repr(value)}. Give three numbers: x, y and z.") from None


def as_point(value: Any, what: str = "A point") -> XYZ:
    xyz = as_xyz(value, what)
    if not is_finite(xyz):
        raise CEMError(f"{what} is {coordinates(xyz)}. Give finite numbers.")
    return xyz


def as_direction(value: Any, what: str = "A direction") -> XYZ:
    vector = as_point(value, what)
    length = math.hypot(*vector)
    if length == 0:
        raise CEMError(f"{what} has no length. Give a vector that points somewhere.")
    return [component / length for component in vector]


def as_plane(value: Any, what: str = "A plane") -> list[XYZ]:
    """Point and unit normal of a COMPAS plane or frame, a Rhino plane, or a pair."""
    if hasattr(value, "ZAxis") and hasattr(value, "Origin"):
        value = value.Origin, value.ZAxis
    elif hasattr(value, "normal"):
        value = value.point, value.normal
    try:
        point, normal = value
    except (TypeError, ValueError):
        raise CEMError(f"{what} is {reprlib.repr(value)}. Give a plane, or a point and a normal.") from None
    return [as_point(point, f"{what}'s point"), as_direction(normal, f"{what}'s normal")]


def as_polyline(value: Any, what: str = "A line") -> list[XYZ]:
    """The points of a line or polyline: COMPAS's, Rhino's, or a sequence of points."""
    if hasattr(value, "From"):
        value = value.From, value.To
    elif hasattr(value, "points"):
        value = value.points
    try:
        points = [as_xyz(point, f"{what}'s point") for point in value]
    except TypeError:
        points = []
    if len(points) < 2:
        raise CEMError(f"{what} is {reprlib.repr(value)}. Give a line or a polyline: two points or more.")
    return points


class PointIndex:
    """Finds the stored point that is nearest to a given one, within a reach, in constant time."""

    def __init__(self, reach: float) -> None:
        self.reach = reach
        self._cells: dict[tuple[int, ...], list[tuple[Any, Sequence[float]]]] = {}

    def _cell(self, value: float) -> int:
        # Wide cells, offset from round numbers: most queries then look into one cell alone.
        return math.floor(value / (16 * self.reach) + 0.37)

    def add(self, key: Any, point: Sequence[float]) -> None:
        if is_finite(point):
            self._cells.setdefault(tuple(map(self._cell, point)), []).append((key, point))

    def within(self, point: Sequence[float]) -> list[tuple[float, Any]]:
        """Distance and key of each stored point within reach, nearest first."""
        spans = [{self._cell(value - self.reach), self._cell(value + self.reach)} for value in point]
        near = [(math.dist(point, other), key) for cell in product(*spans) for key, other in self._cells.get(cell, ())]
        return sorted((pair for pair in near if pair[0] <= self.reach), key=lambda pair: pair[0])

    def nearest(self, point: Sequence[float]) -> Any:
        near = self.within(point)
        return near[0][1] if near else None
