"""What is wrong with a network's shape. A mask has one entry for each of its m edges."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.solver.networks.graphs import have_met
from compas_cem.solver.networks.network import Network, Shape

COLLAPSED, VANISHED = 2e-2, 1e-2  # of the drawn length
STACKED = 1e-2  # of the shortest drawn length
FLAT = 1e-2  # of a shape's size
SLACK = 1e-3  # of the mean force


def collapsed_bars(network: Network, shape: Shape, share: float = COLLAPSED) -> Bools:
    """Whether a bar has next to no length left, unless it was given that length."""
    return norms(network.edge_vectors(shape.xyz)) < share * network.usual_lengths


def slack_bars(network: Network, shape: Shape) -> Bools:
    """Whether a marked bar carries next to nothing, unless that is given, or is what a small load at its end needs."""
    sizes = np.abs(network.forces_in(shape))
    is_chosen = np.isnan(network.given_forces) & ~network.is_between_pins
    loads = np.where(network.loads.any(axis=1), norms(network.loads), np.inf)
    is_needed = sizes > 0.1 * np.minimum(loads[network.tails], loads[network.heads])
    return (network.states != 0) & is_chosen & ~is_needed & (sizes < SLACK * sizes.mean())


def folded_bars(network: Network, shape: Shape) -> Bools:
    """Whether a bar points the other way than it was drawn, so that its ends have passed each other."""
    vectors, drawn = network.edge_vectors(shape.xyz), network.edge_vectors(network.xyz)
    return (vectors * drawn).sum(axis=1) < -0.5 * norms(vectors) * norms(drawn)


def stacked_bars(network: Network, shape: Shape) -> Bools:
    """Whether a bar ends where another node has come to lie too, as in a tree whose branches have closed up."""
    shortest = float(network.drawn_lengths.min())
    is_stacked = have_met(shape.xyz, STACKED * shortest, network.xyz, 0.5 * shortest)
    return is_stacked[network.tails] | is_stacked[network.heads]


def faulty_bars(network: Network, shape: Shape) -> Bools:
    """Whether a bar is any of the above."""
    findings = (collapsed_bars, slack_bars, folded_bars, stacked_bars)
    return np.logical_or.reduce([finding(network, shape) for finding in findings])


def is_sound(network: Network, shape: Shape) -> bool:
    """Whether no bar is faulty."""
    return not faulty_bars(network, shape).any()


def changed_state(network: Network, start: Shape, shape: Shape) -> Bools:
    """Whether a bar carries force in both shapes, but pulls in one and pushes in the other."""
    before, after = network.forces_in(start), network.forces_in(shape)
    return (before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > SLACK * np.abs(after).mean())


def misses_its_loads(network: Network, shape: Shape) -> bool:
    """Whether nothing but prestress holds a shape on its supports, and that is unlikely to be meant.

    It is all in compression, or has lost the depth that was drawn, or is a flat plan with no marked state.
    """
    if not network.is_scale_free or not network.is_pinned.any() or network.is_between_pins.all():
        return False
    drawn, found, supports = map(_dimensions, (network.xyz, shape.xyz, network.xyz[network.is_support]))
    is_plan = drawn == supports == 2 and not network.states.any()
    return found < drawn or is_plan or bool((network.states[~network.is_between_pins] < 0).all())


def _dimensions(points: Floats) -> int:
    """1 for (k, 3) points on a line, 2 for those in a plane, and so on."""
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return int(np.count_nonzero(extents > FLAT * extents[0]))


def has_lost_its_stress(network: Network, shape: Shape, force_scale: float) -> bool:
    """Whether a self-stress of some typical force has all but vanished, which balances any shape."""
    return not network.typical_load and np.abs(network.forces_in(shape)).mean() < 1e-2 * force_scale
