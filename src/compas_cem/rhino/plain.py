"""A document in which only points are marked: the curves that hang on them are its bars."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.files.cad.rhino_geometry import straight_corners
from compas_cem.geometry import PointIndex
from compas_cem.marks import Mark
from compas_cem.marks.baking import RESULT
from compas_cem.marks.mark import BAR
from compas_cem.rhino.document import Shape


def plain_bars(curves: Iterable[Shape], marks: Sequence[Mark], tolerance: float) -> list[Mark]:
    """The lines and polylines that are joined to a mark, themselves or through others, as bars. Results are none."""
    straight = [(shape, straight_corners(shape.geometry)) for shape in curves if RESULT not in shape.user_text]
    candidates = [Mark(points, {"role": BAR}, shape.id) for shape, points in straight if points]
    index: PointIndex[int] = PointIndex(tolerance)
    for number, candidate in enumerate(candidates):
        for point in candidate.points:
            index.add(number, point)

    joined: set[int] = set()
    points = [point for mark in marks for point in mark.points]
    while points:
        for _, number in index.within(points.pop()):
            if number not in joined:
                joined.add(number)
                points += candidates[number].points
    return [candidates[number] for number in sorted(joined)]
