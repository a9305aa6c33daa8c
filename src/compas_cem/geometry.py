"""Users' geometry as plain numbers, whatever library it comes from, and matching points by distance."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, Generic, Protocol, TypeVar, Union

from compas.geometry import Frame, Line, Plane, Point, Polyline, Vector

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.notes import CEMError, coordinates
from compas_cem.wording import shown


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


class MeshLike(Protocol):
    """A COMPAS mesh, as far as we read it. COMPAS declares no types for what these methods return."""

    def vertices(self) -> Iterable[Unchecked]: ...
    def edges(self) -> Iterable[Unchecked]: ...
    def vertex_neighbors(self, key: int, /) -> Unchecked: ...
    def vertex_coordinates(self, key: int, /) -> Unchecked: ...


XYZ = list[float]  # a point or a vector as we keep it: x, y and z

# What a user may give
PointLike = Union[Sequence[float], Floats, Point, Vector, RhinoPoint]
VectorLike = PointLike
LineLike = Union[Sequence[PointLike], Floats, Line, Polyline, RhinoLine]  # two points; for a polyline, more
PlaneLike = Union[Sequence[PointLike], Floats, Plane, Frame, RhinoPlane]  # a point and a normal

# What the functions below take: any value at all. They try it as each kind of geometry, and refuse it if none fits.
Unchecked = Any

Label = TypeVar("Label")

# Beyond this, squares and products of numbers overflow.
LARGEST = 1e100


def is_finite(values: Iterable[float]) -> bool:
    """Whether all values are small enough to compute with. NaN is not."""
    return all(abs(value) < LARGEST for value in values)


def as_number(value: Unchecked, what: str) -> float:
    """A finite float. Here and below, ``what`` names the value in the error that refuses it."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise CEMError(f"{what} is {shown(value)}. Give a number.") from None
    if not abs(number) < LARGEST:
        raise CEMError(f"{what} is {number}. Give a finite number.", code=Code.NOT_FINITE)
    return number


def as_xyz(value: Unchecked, what: str = "A point") -> XYZ:
    """Three floats from a sequence, a COMPAS point or vector, or a Rhino one. They may be NaN."""
    try:
        x, y, z = (value.X, value.Y, value.Z) if hasattr(value, "X") else value
        return [float(x), float(y), float(z)]
    except (TypeError, ValueError, OverflowError):
        raise CEMError(f"{what} is {shown(value)}. Give three numbers: x, y and z.") from None


def as_point(value: Unchecked, what: str = "A point") -> XYZ:
    """Three finite floats, from whatever ``as_xyz`` takes."""
    xyz = as_xyz(value, what)
    if not is_finite(xyz):
        raise CEMError(f"{what} is {coordinates(xyz)}. Give finite numbers.", code=Code.NOT_FINITE)
    return xyz


def as_direction(value: Unchecked, what: str = "A direction") -> XYZ:
    """The unit vector along a given one."""
    vector = as_point(value, what)
    length = math.hypot(*vector)
    if length == 0:
        raise CEMError(f"{what} has no length. Give a vector that points somewhere.")
    return [component / length for component in vector]


def as_plane(value: Unchecked, what: str = "A plane") -> list[XYZ]:
    """Point and unit normal of a COMPAS plane or frame, a Rhino plane, or a pair."""
    if hasattr(value, "ZAxis") and hasattr(value, "Origin"):
        value = value.Origin, value.ZAxis
    elif hasattr(value, "normal"):
        value = value.point, value.normal
    try:
        point, normal = value
    except (TypeError, ValueError):
        raise CEMError(f"{what} is {shown(value)}. Give a plane, or a point and a normal.") from None
    return [as_point(point, f"{what}'s point"), as_direction(normal, f"{what}'s normal")]


def as_polyline(value: Unchecked, what: str = "A line") -> list[XYZ]:
    """The points of a line or polyline: COMPAS's, Rhino's, or a sequence of points. They may be NaN."""
    if hasattr(value, "From"):
        value = value.From, value.To
    elif hasattr(value, "points"):
        value = value.points
    try:
        points = [as_xyz(point, f"{what}'s point") for point in value]
    except TypeError:
        points = []
    if len(points) < 2:
        raise CEMError(f"{what} is {shown(value)}. Give a line or a polyline: two points or more.")
    return points


# Cells are wide, and offset from round numbers: most queries then look into one cell alone.
_CELL_WIDTH = 16  # in reaches
_CELL_OFFSET = 0.37  # in cells


class PointIndex(Generic[Label]):
    """A spatial hash, which finds the labelled points within a distance ``reach`` of a point in constant time."""

    def __init__(self, reach: float) -> None:
        self.reach = reach
        self._cells: dict[tuple[int, ...], list[tuple[Label, Sequence[float]]]] = {}

    def _cell(self, coordinate: float) -> int:
        return math.floor(coordinate / (_CELL_WIDTH * self.reach) + _CELL_OFFSET)

    def add(self, key: Label, point: Sequence[float]) -> None:
        """Store a point under a label. A point that is not finite is never found."""
        if is_finite(point):
            self._cells.setdefault(tuple(map(self._cell, point)), []).append((key, point))

    def within(self, point: Sequence[float]) -> list[tuple[float, Label]]:
        """Distance and label of each stored point within reach, nearest first."""
        spans = [{self._cell(value - self.reach), self._cell(value + self.reach)} for value in point]
        near = [(math.dist(point, other), key) for cell in product(*spans) for key, other in self._cells.get(cell, ())]
        return sorted((pair for pair in near if pair[0] <= self.reach), key=lambda pair: pair[0])

    def nearest(self, point: Sequence[float]) -> Label | None:
        """The label of the nearest stored point, or None if none is within reach."""
        near = self.within(point)
        return near[0][1] if near else None
