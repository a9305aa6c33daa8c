"""What follows from a state of n nodes and m edges: forces and lengths, and whatever is wrong with it."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.solver.trails.structure import NEGLIGIBLE, Equilibrium, State, Structure
from compas_cem.solver.trails.views import follower_loads

# A bar counts as collapsed below this share of the typical length.
COLLAPSED = 1e-3
# Follower loads count as running away above this multiple of all that was given.
RUNAWAY = 20


def forces_and_lengths(structure: Structure, state: State) -> tuple[Floats, Floats]:
    """Each (m,), and both signed: positive is tension."""
    signs = np.where(state.values < 0, -1.0, 1.0)
    sizes = norms(state.trail_vectors)
    sizes[sizes <= NEGLIGIBLE * structure.force_scale] = 0.0
    forces = np.where(structure.is_trail, signs * sizes[structure.tails] + 0.0, state.values)
    lengths = np.where(structure.is_trail, state.values, signs * norms(structure.edge_vectors(state.xyz)))
    return forces, lengths


def total_loads(structure: Structure, state: State) -> Floats:
    """(n, 3) the loads at the nodes, with those that follow the form."""
    return state.loads + _follower_loads(structure, state) if structure.follower_loads else state.loads


def _follower_loads(structure: Structure, state: State) -> Floats:
    return follower_loads(structure, is_compiled=False).at_nodes(state.flat, len(state.xyz))


def is_balanced(structure: Structure, equilibrium: Equilibrium) -> bool:
    """Whether form-finding has really found an equilibrium."""
    return equilibrium.settled and not directionless_edges(structure, equilibrium.state).any()


def directionless_edges(structure: Structure, state: State) -> Bools:
    """(m,) whether the ends of a loaded deviation edge coincide. A sweep leaves its force out."""
    with np.errstate(all="ignore"):
        lengths = norms(structure.edge_vectors(state.xyz))
        return ~structure.is_trail & (state.values != 0) & (lengths <= 1e-12 * structure.length_scale)


def unbalanced_forces(structure: Structure, state: State) -> Floats:
    """(n,) the size of what is left of loads, reactions and bar forces at each node; infinite where it is NaN."""
    with np.errstate(all="ignore"):
        vectors = structure.edge_vectors(state.xyz)
        lengths = norms(vectors)
        forces, _ = forces_and_lengths(structure, state)
        pulls = (forces / np.where(lengths > 0, lengths, 1.0))[:, None] * vectors
        left = total_loads(structure, state) + state.trail_vectors * structure.is_trail_end[:, None]
        np.add.at(left, structure.tails, pulls)
        np.add.at(left, structure.heads, -pulls)
        return np.nan_to_num(norms(left), nan=np.inf)


def have_follower_loads_run_away(structure: Structure, state: State) -> bool:
    """Whether they have grown out of all proportion, as the weight of a structure that cannot carry it does."""
    with np.errstate(all="ignore"):
        given = np.abs(structure.loads).sum() + np.abs(structure.values[~structure.is_trail]).sum()
        as_drawn = np.abs(_follower_loads(structure, structure.start)).sum()
        return not np.abs(_follower_loads(structure, state)).sum() < RUNAWAY * (given + as_drawn)


def changed_state(structure: Structure, state: State) -> Bools:
    """(m,) whether a bar went from tension to compression, or the other way."""
    return ~structure.is_auxiliary & (structure.values * state.values < 0)


def collapsed_bars(structure: Structure, state: State) -> Bools:
    """(m,) whether a bar has next to no length left."""
    given = np.where(structure.is_trail, np.abs(structure.values), norms(structure.drawn_vectors))
    typical = np.where(given > 0, np.minimum(given, structure.length_scale), structure.length_scale)
    return ~structure.is_auxiliary & (norms(structure.edge_vectors(state.xyz)) <= COLLAPSED * typical)
