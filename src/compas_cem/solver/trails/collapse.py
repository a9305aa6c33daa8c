"""Constraints can be met by a structure that is no longer there, because its forces have vanished."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from compas_cem.arrays import Bools
from compas_cem.solver.trails.review import forces_and_lengths
from compas_cem.solver.trails.structure import State, Structure

VANISHED = 1e-2  # of the forces at the start


def collapsed_forces(structure: Structure, start: State, end: State) -> Bools:
    """(m,) whether a bar belongs to a connected part in which next to no force is left."""
    is_bar = ~structure.is_auxiliary
    before, after = (np.abs(forces_and_lengths(structure, state)[0]) * is_bar for state in (start, end))
    if not (after < VANISHED * before).any():
        return np.zeros(len(is_bar), bool)
    graph = sparse.coo_matrix((np.ones(len(is_bar)), (structure.tails, structure.heads)), (len(structure.xyz),) * 2)
    _, part_of_node = connected_components(graph, directed=False)
    part = part_of_node[structure.tails]
    return (np.bincount(part, after) < VANISHED * np.bincount(part, before))[part] & is_bar
