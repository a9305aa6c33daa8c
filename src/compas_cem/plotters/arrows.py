"""Moves arrows out from under the bars, dots and other arrows that would cover them."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.drawing import LOADS, REACTIONS, Arrow, Drawing, ends_of
from compas_cem.plotters.camera import Camera

_PARALLEL = 0.995  # as a cosine
_IN_LINE = 1e-3  # of their length: arrows that spread less lie on one line


def clear_of_bars(drawing: Drawing) -> list[Arrow]:
    """The arrows. A load that would run along a bar ends at its node instead, if that side is free."""
    ends = ends_of(drawing.bars)
    vectors = ends[:, 1] - ends[:, 0]
    leaving = defaultdict(list)
    for bar, direction in zip(drawing.bars, vectors / np.maximum(norms(vectors), 1e-300)[:, None]):
        leaving[bar.edge[0]].append(direction)
        leaving[bar.edge[1]].append(-direction)

    def cleared(load: Arrow) -> Arrow:
        vector = np.subtract(load.end, load.start)
        along = np.reshape(leaving[load.node], (-1, 3)) @ vector
        parallel = _PARALLEL * np.linalg.norm(vector)
        return _moved(load, -vector) if (along > parallel).any() and not (along < -parallel).any() else load

    return [cleared(arrow) if arrow.layer == LOADS else arrow for arrow in drawing.arrows]


def clear_of_dots(drawing: Drawing, camera: Camera, gap: float) -> list[Arrow]:
    """The arrows. One that ends at a dot is drawn back by a gap, so that its head shows."""
    dots = {dot.node: dot.xyz for dot in drawing.dots}
    return [
        _shifted(arrow, camera, camera.project(np.subtract(arrow.start, arrow.end)), gap)
        if arrow.node in dots and np.abs(np.subtract(arrow.end, dots[arrow.node])).max() < gap / 100
        else arrow
        for arrow in drawing.arrows
    ]


def clear_of_loads(drawing: Drawing, camera: Camera, gap: float) -> list[Arrow]:
    """A force diagram's arrows. If all are on one line, the reactions stand a gap beside it, away from the bars."""
    arrows = drawing.arrows
    if len({arrow.layer for arrow in arrows}) < 2:
        return arrows
    places = camera.project(ends_of(arrows)).reshape(-1, 2)
    middle = places.mean(axis=0)
    _, (along, across), (_, normal) = np.linalg.svd(places - middle, full_matrices=False)
    if across > _IN_LINE * along:
        return arrows
    outwards = normal if (middle - camera.project(drawing.points()).mean(axis=0)) @ normal >= 0 else -normal
    return [_shifted(arrow, camera, outwards, gap) if arrow.layer == REACTIONS else arrow for arrow in arrows]


def _shifted(arrow: Arrow, camera: Camera, direction: Floats, distance: float) -> Arrow:
    """Moved in a (2,) direction of the picture."""
    return _moved(arrow, direction @ camera.axes[:2] * distance / (np.hypot(*direction) or 1.0))


def _moved(arrow: Arrow, shift: Floats) -> Arrow:
    return arrow._replace(start=(arrow.start + shift).tolist(), end=(arrow.end + shift).tolist())
