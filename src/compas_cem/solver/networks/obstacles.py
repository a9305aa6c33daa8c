"""Why a network of n nodes and m edges has no form."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms
from compas_cem.solver.networks import review
from compas_cem.solver.networks.drawn_forces import drawn_forces, unsupported_components
from compas_cem.solver.networks.form_finding import find_shape
from compas_cem.solver.networks.graphs import connected_parts
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem


def unheld_parts(network: Network) -> Iterator[tuple[Ints, Floats]]:
    """The nodes of each connected part whose supports cannot take its loads, and the (3,) resultant that is left."""
    parts = connected_parts(len(network.xyz), network.tails, network.heads)
    unpinned = np.flatnonzero(np.bincount(parts, network.is_pinned) == 0)
    loads = (
        total_loads(network, Shape(network.xyz, network.force_scale / network.drawn_lengths))
        if len(unpinned)
        else network.loads
    )
    for part in unpinned:
        members = np.flatnonzero(parts == part)
        # The sum of each roller's projection on the directions in which it holds
        directions = network.roller_directions[parts[network.roller_nodes] == part]
        holding = network.is_support[members].sum() * np.eye(3) - directions.T @ directions
        strengths, axes = np.linalg.eigh(holding)
        loose = axes[:, strengths < 1e-9]
        left = loose @ (loose.T @ loads[members].sum(axis=0))
        if norms(left) > 1e-9 * norms(loads[members]).sum():
            yield members, left


def dangling_bars(network: Network) -> Bools:
    """(m,) whether a marked bar is alone at a free node that has no load."""
    degrees = np.bincount(np.concatenate([network.tails, network.heads]), minlength=len(network.xyz))
    is_loose_end = (degrees == 1) & ~network.is_support & ~network.loads.any(axis=1) & (not network.follower_loads)
    return (network.states != 0) & (is_loose_end[network.tails] | is_loose_end[network.heads])


def untied_rollers(network: Network) -> Ints:
    """The rollers that bars of one state can only push outwards, or only pull inwards, because they are outermost."""
    states = np.unique(network.states[~network.is_between_pins])
    if len(states) != 1 or not states[0] or not len(network.roller_nodes):
        return np.zeros(0, int)
    loads = total_loads(network, Shape(network.xyz, network.force_scale / network.drawn_lengths))
    untied = []
    for node, direction in zip(network.roller_nodes.tolist(), network.roller_directions):
        offsets = (network.xyz - network.xyz[node]) @ direction / network.length_scale
        of_supports = offsets[network.is_support]
        neighbours = np.concatenate([network.heads[network.tails == node], network.tails[network.heads == node]])
        is_outermost = of_supports.min() > -1e-9 or of_supports.max() < 1e-9
        is_loaded = np.abs(loads @ direction).max() > 1e-9 * network.force_scale
        if (
            is_outermost
            and not is_loaded
            and np.ptp(of_supports) > 1e-3
            and np.abs(offsets[neighbours]).max(initial=0.0) > 1e-3
        ):
            untied.append(node)
    return np.unique(untied).astype(int)


def total_loads(network: Network, shape: Shape) -> Floats:
    """(n, 3) the loads on a shape, with those that follow the form."""
    if not network.follower_loads:
        return network.loads
    system = NetworkSystem(network, shape)
    return system.loads(system.given)


def unbalanced_forces(network: Network, shape: Shape) -> Floats:
    """(n,) the size of the force that is left at each node, and that no support takes."""
    unsupported = unsupported_components(network)
    left = np.nan_to_num(total_loads(network, shape) + network.pulls(shape))
    return norms((unsupported.T @ (unsupported @ left.ravel())).reshape(-1, 3))


def without_values(network: Network) -> Network | None:
    """The network with nothing given but its states. None if that is the network itself."""
    if not _has_values(network).any():
        return None
    nothing = np.full(len(network.tails), np.nan)
    return replace(
        network,
        densities=nothing,
        forces=nothing,
        lengths=nothing,
        found_densities=nothing,
        least=np.zeros(len(nothing)),
        greatest=np.full(len(nothing), np.inf),
        planar=network.planar[:0],
        planes=network.planes[:0],
    )


def worst_values(network: Network, attempt: Shape) -> Bools:
    """(m,) of the edges that have given values, those at which a failed attempt is furthest off."""
    lengths = norms(network.edge_vectors(attempt.xyz))
    unbalanced = unbalanced_forces(network, attempt) / network.force_scale
    errors = np.maximum(unbalanced[network.tails], unbalanced[network.heads])
    errors += np.nan_to_num(np.abs(lengths - np.abs(network.lengths))) / network.length_scale
    errors += np.nan_to_num(np.abs(attempt.densities * lengths - network.forces)) / network.force_scale
    heights = ((attempt.xyz[network.heads[network.planar]] - network.planes[:, 0]) * network.planes[:, 1]).sum(axis=1)
    errors[network.planar] += np.nan_to_num(np.abs(heights)) / network.length_scale
    has_values = _has_values(network)
    return has_values & (errors >= 0.5 * errors[has_values].max())


def forced_changes_of_state(network: Network) -> tuple[Bools, Bools] | None:
    """In a form with no marks: (m,) whether a marked bar has the other state, and (m,) whether it carries nothing.

    None if there are no marks, or no form without them either.
    """
    is_marked = (network.states != 0) & np.isnan(network.given_forces) & ~network.is_between_pins
    if not is_marked.any():
        return None
    unmarked = replace(network, states=np.where(is_marked, 0.0, network.states), least=network.least * ~is_marked)
    attempt = find_shape(unmarked)
    if attempt.is_balanced:
        forces = network.forces_in(attempt.shape)
    elif (drawn := drawn_forces(unmarked)).is_balanced:
        forces = drawn.forces
    else:
        return None
    if network.is_scale_free and (network.states * forces).sum() < 0:  # A self-stress holds with either sign.
        forces = -forces
    is_idle = np.abs(forces) <= review.SLACK * np.abs(forces).mean()
    return is_marked & ~is_idle & (network.states * forces < 0), is_marked & is_idle


def _has_values(network: Network) -> Bools:
    has_values = ~np.isnan(network.given_forces) | ~np.isnan(network.lengths)
    has_values[network.planar] = True
    return has_values | (network.least > 0) | np.isfinite(network.greatest)
