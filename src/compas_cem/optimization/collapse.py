"""Constraints can be met by a structure that is no longer there. A user must be told."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.forms import forces_and_lengths
from compas_cem.notes import WARNING, Note
from compas_cem.solver.trails.structure import State

VANISHED = 1e-2  # of the forces at the start


def lost_stress(compiled: Compiled, start: State, end: State) -> list[Note]:
    """A warning on the connected parts in which next to no force is left."""
    structure = compiled.structure
    before, after = (
        np.abs(forces_and_lengths(structure, state)[0]) * ~structure.is_auxiliary for state in (start, end)
    )
    if not (after < VANISHED * before).any():
        return []
    links = sparse.coo_matrix((np.ones(len(before)), (structure.tails, structure.heads)), (len(structure.xyz),) * 2)
    parts = connected_components(links, directed=False)[1][structure.tails]
    is_lost = (np.bincount(parts, after) < VANISHED * np.bincount(parts, before))[parts] & ~structure.is_auxiliary
    if not is_lost.any():
        return []
    text = (
        "The self-stress or load has collapsed to almost nothing in {edges}. Fix one force, or bound it away from zero."
    )
    return [compiled.topology.note(text, *compiled.pick(edges=np.flatnonzero(is_lost)), level=WARNING)]
