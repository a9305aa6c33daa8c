"""A motion of a form's n real nodes, as numbers and as a drawing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram
from compas_cem.drawing import MOTION, Arrow, Drawing, draw
from compas_cem.geometry import XYZ
from compas_cem.notes import CEMError

_AMPLITUDE = 0.1  # of the form's size
_SHORTEST_ARROW = 0.02  # of the longest


def as_mode(motion: Floats) -> list[XYZ]:
    """An (n, 3) motion, scaled so that its longest vector has length 1."""
    return (motion / (norms(motion).max() or 1.0)).tolist()


def check_motions(form: FormDiagram, motions: Sequence[Sequence[XYZ]], number: int) -> None:
    """Refuse stored motions that are not so many, or that don't have a vector for each real node."""
    nodes = len(form.real_nodes())
    if len(motions) != number or any(len(motion) != nodes for motion in motions):
        raise CEMError("The data is damaged (a motion does not fit the form). Save it again.", code=Code.DAMAGED_FILE)


def draw_motion(form: FormDiagram, motion: Sequence[XYZ], amplitude: float | None, arrows: bool = True) -> Drawing:
    """A form, and dashed, its shape after ``amplitude`` times a motion; by default a tenth of the form's size times."""
    nodes = form.real_nodes()
    xyz = form.nodes_array("xyz", nodes)
    if amplitude is None:
        amplitude = _AMPLITUDE * float(np.ptp(xyz, axis=0).max())
    moved = dict(zip(nodes, (xyz + amplitude * np.array(motion)).tolist()))

    drawing = draw(form, edges=form.bars())
    drawing.bars += [
        bar._replace(start=moved[bar.edge[0]], end=moved[bar.edge[1]], layer=MOTION, width=0.0, dashed=True)
        for bar in drawing.bars
    ]
    if arrows:
        drawing.arrows = [
            Arrow(node, start, moved[node], MOTION, vector)
            for node, start, vector in zip(nodes, xyz.tolist(), motion)
            if np.linalg.norm(vector) > _SHORTEST_ARROW
        ]
    return drawing
