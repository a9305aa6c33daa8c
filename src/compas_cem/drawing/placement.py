"""Places a force diagram beside its form."""

from __future__ import annotations

import math

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import ForceDiagram, FormDiagram
from compas_cem.drawing.diagram import draw
from compas_cem.drawing.parts import Drawing

# Shares of the form's largest extent
_LEAST_SIZE = 0.5
_GAP = 0.3


def round_step(rough: float) -> float:
    """The least of 1, 2 and 5 times a power of ten that is no less than a positive number."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)


def largest_extent(xyz: Floats) -> float:
    """Of (n, 3) points; 1 if they coincide."""
    return float(np.ptp(xyz, axis=0).max()) or 1.0


def beside(form: FormDiagram, forces: ForceDiagram, scale: float | None = None) -> tuple[Floats, float]:
    """The (4, 4) matrix that puts a force diagram to the right of its form, and its scale in length per force.

    Without a scale it gets a round one that fits, which therefore seldom changes while a slider moves.
    """
    form_xyz = form.nodes_array("xyz", form.real_nodes())
    force_xyz = forces.nodes_array("xyz")
    size = largest_extent(form_xyz)
    scale = scale or round_step(_LEAST_SIZE * size / largest_extent(force_xyz))

    form_low, form_high = form_xyz.min(axis=0), form_xyz.max(axis=0)
    force_low, force_high = force_xyz.min(axis=0), force_xyz.max(axis=0)
    matrix = np.diag([scale, scale, scale, 1.0])
    # Centred on the form in y and z, and clear of it in x
    matrix[:3, 3] = (form_low + form_high - scale * (force_low + force_high)) / 2
    matrix[0, 3] = form_high[0] + _GAP * size - scale * force_low[0]
    return matrix, scale


def force_drawing_beside(form: FormDiagram) -> tuple[Drawing, float]:
    """The drawing of a form's force diagram, to the right of the form, and its scale in length per force."""
    forces = ForceDiagram.from_form(form)
    matrix, scale = beside(form, forces)
    return draw(forces).transformed(matrix), scale
