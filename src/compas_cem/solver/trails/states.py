"""Keeps edges from changing between tension and compression during an optimization."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.design_space import Freedoms
from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.trails.views import TrailEdges

# A trail edge keeps at least this share of its length. A deviation edge's force may fall to zero.
SHORTEST = 1e-2


def keeping_states(structure: Structure, freedoms: Freedoms) -> Freedoms:
    """The freedoms, with bounds that stop each length and force before it changes sign."""
    shares = structure.state(np.zeros(len(structure.given)))
    shares.values[:] = np.where(structure.is_trail, 1 - SHORTEST, 1.0)
    return freedoms.stopped_at((-structure.given * shares.flat)[freedoms.slots])


def length_deficit(edge: TrailEdges, given: Floats) -> Floats:
    """(k,) positive where a trail edge is too short to be sure of the state of its (k,) given length."""
    return SHORTEST * np.abs(given) - np.sign(given) * edge.value
