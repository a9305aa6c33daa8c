"""Divides curves into straight bars, whatever they were drawn in. A curve is known only by the points on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams.graph import MOST_EDGES
from compas_cem.diagrams.junctions import HAIR, NEAR, Lines, crossing_points
from compas_cem.diagrams.proximity import candidates, dots, projections
from compas_cem.geometry import LARGEST, XYZ
from compas_cem.notes import REMARK, CEMError, Note, coordinates, count

# By default, a curve gets so many bars, or as many as keep each within this turn.
DEFAULT_BARS = 12
_DEFAULT_TURN = math.radians(15)
# By default, joints that are closer than this share of their curve get one bar between them.
_ONE_BAR = 0.34

_KINK = math.radians(2)
_MOST_BARS = 5 * MOST_EDGES  # Not all curves of a drawing are part of the structure.
# Samples in each smooth piece. A drawing with very many curves gets fewer.
_SAMPLES, _FEWEST_SAMPLES, _ALL_SAMPLES = 128, 4, 500_000
_SAMPLES_PER_SPAN = 8
_STEP = 1e-4  # of a finite difference, as a share of its interval
_REFINEMENTS = 4


class Division(NamedTuple):
    """How curves become bars. With neither a count nor a length, that is left to us."""

    count: int = 0  # of bars in each curve  # pyright: ignore[reportIncompatibleMethodOverride]
    length: float = 0.0  # that no bar exceeds
    crossings: bool = False  # whether a curve also gets a corner where a line or another curve crosses it

    @property
    def is_given(self) -> bool:
        return bool(self.count or self.length)

    def check(self) -> None:
        """Refuse values that make no sense."""
        for name, value in (("divisions", self.count), ("bar length", self.length)):
            if not 0 <= value < LARGEST:
                raise CEMError(f"Curves cannot have {value} as their {name}. Give a positive number, or 0 for none.")


class Curve(NamedTuple):
    """A curve of any kind."""

    points_at: Callable[[Floats], Floats]  # (k,) parameters to (k, 3) points
    breaks: Sequence[float]  # the parameters of its ends, and between them those at which it may have a kink
    spans: int = 1  # how many polynomials or arcs it has, which says how wavy it can be


class Divided(NamedTuple):
    """A curve as a polyline."""

    points: list[XYZ]
    arcs: list[Curve | None]  # the piece of the curve that each bar stands for, unless that is straight

    @property
    def is_curved(self) -> bool:
        return any(self.arcs)


def breaks_of(knots: Sequence[float], degree: int, start: float, end: float) -> list[float]:
    """The ``breaks`` of a spline from ``start`` to ``end``. Only a knot of full multiplicity can make a kink."""
    values, repeats = np.unique(knots, return_counts=True)
    return [start, *values[(repeats >= degree) & (start < values) & (values < end)].tolist(), end]


def divide(
    curves: Sequence[Curve],
    others: Sequence[Sequence[XYZ]],
    division: Division,
    tolerance: float,
) -> list[Divided]:
    """Divide curves, with a corner at each kink and wherever anything else ends on them.

    Args:
        curves: The curves. Their straight pieces stay whole.
        others: The corners of each polyline that may end on a curve. A point is a list of one corner.
        division: How finely.
        tolerance: Points closer to each other than this are one, in the drawing's unit of length.

    Returns:
        The polyline of each curve.
    """
    division.check()
    if not curves:
        return []
    pieces = sum(len(curve.breaks) - 1 for curve in curves)
    _check_count(pieces)
    samples = min(max(_ALL_SAMPLES // pieces, _FEWEST_SAMPLES), _SAMPLES * (4 if division.crossings else 1))
    with np.errstate(all="ignore"):  # A curve that is not finite keeps that, for its reader to report.
        sampled = [_Sampled(curve, samples, division, tolerance) for curve in curves]
        _check_count(sum(curve.curved_length / curve.bar_length for curve in sampled))
        bends = [bend for curve in sampled for bend in curve.parts if not bend.is_straight]
        straights = [
            *others,
            *(part.xyz[[0, -1]].tolist() for curve in sampled for part in curve.parts if part.is_straight),
        ]
        points = [point for corners in straights for point in corners]
        points += [end for bend in bends if not bend.is_ring for end in bend.xyz[[0, -1]].tolist()]
        if division.crossings and bends:
            points += _crossings(bends, straights, tolerance)
        _find_joints(bends, np.reshape(points, (-1, 3)), tolerance)
        return [curve.divided() for curve in sampled]


def note_on_division(polylines: Sequence[Sequence[XYZ]], remedy: str) -> list[Note]:
    """A remark on the polylines that curves have become, if there are any. ``remedy`` says where to change that."""
    if not polylines:
        return []
    bars = sum(len(points) - 1 for points in polylines)
    text = (
        f"Divided {count(len(polylines), 'curve')} into {count(bars, 'straight bar')}, "
        f"as from {coordinates(polylines[0][0])}. {remedy}"
    )
    return [Note(text, REMARK, code=Code.CURVE_DIVIDED)]


def _check_count(bars: float) -> None:
    if bars > _MOST_BARS:
        text = f"The curves would make more than {_MOST_BARS:,} bars. Divide them into fewer or longer ones."
        raise CEMError(text, code=Code.TOO_LARGE)


def _angles(first: Floats, second: Floats) -> Floats:
    """(k,) between two arrays of vectors (k, 3)."""
    cosines = dots(first, second) / (norms(first) * norms(second))
    return np.arccos(np.clip(np.nan_to_num(cosines, nan=1.0), -1.0, 1.0))


class _Part:
    """A stretch of a curve that is straight, or curved and smooth, as k samples."""

    def __init__(self, curve: Curve, parameters: Floats, xyz: Floats, is_straight: bool) -> None:
        self.points_at, self.parameters, self.xyz, self.is_straight = curve.points_at, parameters, xyz, is_straight
        self.stations: Floats = np.append(0.0, norms(np.diff(xyz, axis=0)).cumsum())  # (k,) the length up to each
        self.length = float(self.stations[-1])
        self.is_ring = False  # whether it is closed and smooth, so that it has no end
        self.bar_length = math.inf
        self.joints: list[float] = []  # the parameters at which something ends on it

    def flows_into(self, other: _Part) -> bool:
        """Whether both are curved, and the other starts in the direction in which this one ends."""
        if self.is_straight or other.is_straight:
            return False
        (before, end), (start, after) = self.parameters[-2:], other.parameters[:2]
        near = self.points_at(np.array([end - 0.01 * (end - before), start + 0.01 * (after - start)]))
        return bool(_angles(self.xyz[-1:] - near[:1], near[1:] - other.xyz[:1])[0] < _KINK)

    def turn(self) -> float:
        """The angle through which it turns in all."""
        steps = np.diff(self.xyz, axis=0)
        return float(_angles(steps[:-1], steps[1:]).sum())

    def add_joints(self, points: Floats, samples: Floats, tolerance: float) -> None:
        """Keep those of some (j, 3) points that are on the true curve. ``samples`` (j,) says about where, by index."""
        parameters = np.interp(samples, np.arange(len(self.parameters)), self.parameters)
        first, last = self.parameters[[0, -1]]
        for _ in range(_REFINEMENTS):  # Gauss-Newton
            below, above = (np.clip(parameters + side * _STEP * (last - first), first, last) for side in (-1, 1))
            tangents = (self.points_at(above) - self.points_at(below)) / (above - below)[:, None]
            steps = dots(points - self.points_at(parameters), tangents) / dots(tangents, tangents)
            parameters = np.clip(parameters + np.nan_to_num(steps), first, last)
        is_on_curve = norms(points - self.points_at(parameters)) < self.reach(tolerance)
        self.joints = sorted(parameters[is_on_curve].tolist())

    def reach(self, tolerance: float) -> float:
        """How far off a point may be to get a corner. The builder then closes that gap, or names it."""
        return max(NEAR * min(self.bar_length, self.length), tolerance)

    def corners(self, longest_whole: float, rounding: float, tolerance: float) -> list[float]:
        """The parameters of its corners, its ends among them. Those of a ring may go on beyond its seam."""
        parameters, stations = self.parameters, self.stations
        stops = [parameters[0], *self.joints, parameters[-1]]
        if self.is_ring and self.joints:
            period = parameters[-1] - parameters[0]
            stops = [*self.joints, self.joints[0] + period]
            parameters = np.append(parameters, parameters[1:] + period)
            stations = np.append(stations, stations[1:] + self.length)

        places, reach = np.interp(stops, parameters, stations).tolist(), self.reach(tolerance)
        corners, reached = [float(stops[0])], places[0]
        for number, (stop, place) in enumerate(zip(stops[1:], places[1:]), 2):
            if number < len(stops) and min(place - reached, places[-1] - place) < reach:
                continue
            length = place - reached
            bars = 1 if length < longest_whole else max(math.floor(length / self.bar_length + rounding), 1)
            corners += [*np.interp(np.linspace(reached, place, bars + 1)[1:-1], stations, parameters), float(stop)]
            reached = place
        return corners


class _Sampled:
    """A curve as parts, and the length that its bars are to have."""

    def __init__(self, curve: Curve, samples: int, division: Division, tolerance: float) -> None:
        self._curve, self._division, self._tolerance = curve, division, tolerance
        self.parts = self._parts(max(samples, _SAMPLES_PER_SPAN * curve.spans // (len(curve.breaks) - 1)))
        first, last = self.parts[0], self.parts[-1]
        self._is_closed = is_closed = math.dist(first.xyz[0], last.xyz[-1]) < tolerance
        first.is_ring = is_closed and first is last and first.flows_into(first)

        bends = [part for part in self.parts if not part.is_straight]
        self.curved_length = sum(bend.length for bend in bends)
        self.bar_length = math.inf
        if bends:
            bars = max(division.count, 3 if is_closed and first is last else 1)
            if not division.is_given:
                share = self.curved_length / sum(part.length for part in self.parts)
                bars = max(DEFAULT_BARS * share, sum(bend.turn() for bend in bends) / _DEFAULT_TURN)
            self.bar_length = min(self.curved_length / bars, division.length or math.inf)
        for bend in bends:
            bend.bar_length = self.bar_length

    def _parts(self, samples: int) -> list[_Part]:
        curve, breaks = self._curve, np.array(self._curve.breaks)
        parameters = np.linspace(breaks[:-1], breaks[1:], samples + 1, axis=1)
        xyz = curve.points_at(parameters.ravel()).reshape(len(parameters), -1, 3)
        if self._is_straight(xyz.reshape(-1, 3)):
            return [_Part(curve, breaks[[0, -1]], xyz[[0, -1], [0, -1]], True)]
        runs: list[list[_Part]] = []
        for piece in (_Part(curve, *rows, self._is_straight(rows[1])) for rows in zip(parameters, xyz)):
            if runs and runs[-1][-1].flows_into(piece):
                runs[-1].append(piece)
            else:
                runs.append([piece])
        return [run[0] if len(run) == 1 else self._joined(run) for run in runs]

    def _joined(self, run: list[_Part]) -> _Part:
        parameters = np.concatenate([run[0].parameters[:1], *(part.parameters[1:] for part in run)])
        return _Part(self._curve, parameters, np.vstack([run[0].xyz[:1], *(part.xyz[1:] for part in run)]), False)

    def _is_straight(self, xyz: Floats) -> bool:
        if not (np.abs(xyz) < LARGEST).all():
            return True
        return bool(projections(xyz, xyz[:1], xyz[-1:])[1].max() < self._tolerance)

    def _points_at(self, parameters: Floats) -> Floats:
        start, end = self._curve.breaks[0], self._curve.breaks[-1]
        return self._curve.points_at(np.where(parameters > end, parameters - (end - start), parameters))

    def divided(self) -> Divided:
        # More nodes between close joints would have no load, and so could not stay on the curve.
        has_joints = any(part.joints for part in self.parts)
        longest_whole = _ONE_BAR * self.curved_length if has_joints and not self._division.is_given else 0.0
        # A length is never exceeded. A count is rounded, and alike on both sides of a symmetric curve.
        rounding = 0.999 if self.bar_length == self._division.length else 0.51
        corners: list[float] = []
        arcs: list[Curve | None] = []
        for part in self.parts:
            if part.is_straight:
                own = part.parameters[[0, -1]].tolist()
            else:
                own = part.corners(longest_whole, rounding, self._tolerance)
            arcs += [None if part.is_straight else Curve(self._points_at, ends) for ends in zip(own, own[1:])]
            corners += own[1:] if corners else own
        points = self._points_at(np.array(corners)).tolist()
        return Divided([*points[:-1], points[0]] if self._is_closed else points, arcs)


def _crossings(bends: Sequence[_Part], straights: Sequence[Sequence[XYZ]], tolerance: float) -> list[XYZ]:
    """Where curves cross each other, or polylines."""
    polylines = [*(bend.xyz for bend in bends), *(np.array(points) for points in straights if len(points) > 1)]
    polylines = [points for points in polylines if (np.abs(points) < LARGEST).all()]
    owners = np.arange(len(polylines)).repeat([len(points) for points in polylines])
    tails = np.flatnonzero(owners[1:] == owners[:-1])
    lines = Lines(np.vstack(polylines), tails, tails + 1, tolerance)
    sizes = np.array([min(bend.bar_length, bend.length) for bend in bends])
    is_bend = owners[tails] < len(bends)
    reaches = lines.reach(HAIR, np.where(is_bend, sizes.take(owners[tails], mode="clip"), lines.lengths))
    points, pairs = crossing_points(lines, reaches)
    return points[is_bend[pairs].any(axis=1)].tolist()


def _find_joints(bends: Sequence[_Part], points: Floats, tolerance: float) -> None:
    """Give each curved part those of some (n, 3) points that are on it, and not at its ends."""
    points = np.unique(points[(np.abs(points) < LARGEST).all(axis=1)], axis=0)
    if not bends or not len(points):
        return
    counts = [len(bend.xyz) - 1 for bend in bends]
    owners, firsts = np.arange(len(bends)).repeat(counts), np.cumsum([0, *counts])
    starts, ends = np.vstack([bend.xyz[:-1] for bend in bends]), np.vstack([bend.xyz[1:] for bend in bends])
    reaches = np.array([bend.reach(tolerance) for bend in bends])[owners]
    has_ends = np.array([not bend.is_ring for bend in bends])[owners]
    rough = reaches + 0.1 * norms(ends - starts)  # The samples cut the curve's corners.

    nearest: dict[int, dict[int, tuple[float, float]]] = {}  # by bend and point: the gap, and about where
    for chord, point in candidates(points, points, starts, ends, rough):
        owner = owners[chord]
        shares, gaps = projections(points[point], starts[chord], ends[chord])
        to_end = np.minimum(
            norms(points[point] - starts[firsts[owner]]), norms(points[point] - ends[firsts[owner + 1] - 1])
        )
        is_near = (gaps < rough[chord]) & ~(has_ends[chord] & (to_end < reaches[chord]))
        rows = (values[is_near].tolist() for values in (owner, point, gaps, chord - firsts[owner] + shares))
        for bend, number, *place in zip(*rows):
            found = nearest.setdefault(bend, {})
            found[number] = min(found.get(number, (math.inf, 0.0)), (place[0], place[1]))
    for bend, found in nearest.items():
        bends[bend].add_joints(points[list(found)], np.array([sample for _, sample in found.values()]), tolerance)
