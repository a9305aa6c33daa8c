"""The form and the forces that a designer expects of a drawing that is not in equilibrium.

Every rule here is continuous. A drawing that nearly balances keeps its shape and its own forces. The further it is
from that, the more its forces even out, and a plan that lacks the rise to carry its load gains one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from compas_cem.arrays import Floats, norms
from compas_cem.solver.networks.drawn_forces import DrawnForces
from compas_cem.solver.networks.laplacian import Laplacian
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem

# As shares of the span: what a flat plan rises by, and the drawn rise from which nothing is added
RISE, ENOUGH_RISE = 0.25, 0.1
# Likewise what a net in tension sags by if its supports are warped, and the warp over which that sets in
SAG_OF_SADDLES, WARP = 0.03, (0.02, 0.08)
# A drawing's own forces count less and less up to this imbalance, and as its weakest marked bar goes slack.
IMBALANCE, WEAKEST_SHARES = 0.3, (2e-2, 3e-3)
# Between these distances from one plane, as shares of the drawing's size, it ceases to be a plan.
FLATNESS = (0.04, 0.005)
# A move by such a share of the drawing's size is as bad as a force that is off by the factor e.
LEEWAY_OF_NETS, LEEWAY_OF_FRAMES = 0.05, 0.025
# How much a plan's nodes are held across its plane, against within it
ACROSS_A_PLAN = 0.05
# The factor by which a self-stress starts inside its ranges, so that they don't shape it unless they must
ROOM_IN_RANGES = 30.0


class Expectation(NamedTuple):
    """Form-finding minimizes the distance from a shape, which is not in equilibrium."""

    shape: Shape
    metrics: Floats  # (n, 3, 3) from a node's move to its residual, in lengths
    rise: float = 0.0  # of a loaded net of one state
    added_share: float = 0.0  # of that rise, which the drawing did not have


class Sag(NamedTuple):
    """How a network of equal forces would hang under its loads, for each of its f free nodes."""

    mode: Floats  # (f, 3) the move; in each part, the largest is as long as that part's span
    drawn: Floats  # (f,) how many times the mode the drawing hangs below the unloaded net; an arch's is negative
    forces: Floats  # (f,) the force at which the node's part hangs by its whole span
    warp: float  # the unloaded net's mean distance from a plane, as a share of the span


def ramp(value: float | Floats, start: float, end: float) -> Floats:
    """0 up to ``start``, 1 from ``end`` on, and smooth between. ``end`` may be the smaller."""
    share = np.clip((np.asarray(value) - start) / (end - start), 0.0, 1.0)
    return share * share * (3 - 2 * share)


def sag_of(network: Network) -> Sag | None:
    """None if the network has no load, or does not hang from supports."""
    laplacian, densities = Laplacian(network), 1 / network.drawn_lengths
    free = laplacian.free
    if not network.typical_load or not len(free) or not laplacian.is_anchored:
        return None
    moves_for = laplacian.solver(densities)
    if moves_for is None:
        return None
    system = NetworkSystem(
        network, Shape(network.xyz, np.where(network.states < 0, -densities, densities) * network.typical_load)
    )
    under_load = moves_for(system.loads(system.given)[free])
    drawn = -moves_for(network.pulls(Shape(network.xyz, densities))[free])

    parts = laplacian.parts
    to_supports, _ = KDTree(network.xyz[network.is_support]).query(network.xyz[free])
    spans, deepest = np.zeros((2, parts.max() + 1))
    np.maximum.at(spans, parts, 2 * to_supports)
    np.maximum.at(deepest, parts, norms(under_load))
    if not deepest.any():
        return None
    mode = under_load * (spans / np.where(deepest > 0, deepest, 1.0))[parts, None]
    shares = np.bincount(parts, (drawn * mode).sum(axis=1)) / np.maximum(np.bincount(parts, norms(mode) ** 2), 1e-300)
    forces = deepest / np.maximum(spans, 1e-300)
    unloaded = np.vstack([network.xyz[free] - drawn, network.xyz[network.is_support]])
    warp = np.sqrt(max(np.linalg.eigvalsh(np.cov(unloaded.T))[0], 0.0)) / spans.max()
    return Sag(mode, shares[parts], np.where(forces > 0, forces, forces.max())[parts], float(warp))


def common_state(network: Network) -> int:
    """1 or -1 if every bar that matters is marked so, and otherwise 0."""
    states = np.unique(network.states[~network.is_between_supports])
    return int(states[0]) if len(states) == 1 else 0


def distrust(network: Network, drawn: DrawnForces) -> float:
    """From 0, for a drawing in equilibrium with no marked bar near slack, to 1 for one that is far from that."""
    sizes = np.abs(drawn.forces[~network.is_between_pins])
    is_marked = ((network.states != 0) & np.isnan(network.given_forces))[~network.is_between_pins]
    weakest = sizes[is_marked].min(initial=np.inf) / max(sizes.mean(), 1e-300) if len(sizes) else np.inf
    for_slackness = ramp(np.log(max(weakest, 1e-300)), *np.log(WEAKEST_SHARES))
    # With no loads to measure by, it is the weakest bar that an unbalanced force would upset.
    imbalance = drawn.imbalance if network.typical_load else drawn.imbalance / min(max(weakest, 1e-300), 1.0)
    return float(max(ramp(imbalance, 0.0, IMBALANCE), for_slackness))


def expectation_of(network: Network, drawn: DrawnForces, sag: Sag | None) -> Expectation:
    """What the network, with its marked states, should be near to."""
    doubt, state = distrust(network, drawn), common_state(network)
    xyz, even = network.xyz.copy(), np.full(len(network.tails), network.force_scale)
    rise = added_share = 0.0
    if sag is not None and state:
        rises = state * sag.drawn
        # A saddle of cables carries its load by prestress, and need not hang.
        share = 1 - (1 - SAG_OF_SADDLES / RISE) * ramp(sag.warp, *WARP) if state > 0 else 1.0
        added = np.where(rises < 0, share * RISE - rises, RISE * np.maximum(share - rises / ENOUGH_RISE, 0.0))
        xyz[~network.is_support] += (state * doubt * added)[:, None] * sag.mode
        heights = norms(sag.mode) * (rises + doubt * added)
        rise = float(heights.max())
        added_share = (
            float(np.clip(doubt * (norms(sag.mode) * added)[heights.argmax()] / rise, 0, 1)) if rise > 0 else 0.0
        )
        at_nodes = np.zeros(len(xyz))
        at_nodes[~network.is_support] = sag.forces / (rises + added)
        even = np.maximum(at_nodes[network.tails], at_nodes[network.heads])
        even[even == 0] = even.max()
    elif sag is not None:
        # The size of the drawing's own forces says something only if they carry a good part of the load.
        level = sag.forces.max() / RISE
        even[:] = level * max(1.0, np.abs(drawn.forces).mean() / level) ** ramp(drawn.imbalance, 0.9, 0.5)

    sizes = np.maximum(np.abs(drawn.forces), 1e-300)
    forces = np.where(network.states != 0, network.states * sizes ** (1 - doubt) * even**doubt, drawn.forces)
    forces = np.where(np.isnan(network.given_forces), forces, network.given_forces)
    shape = network.within_ranges(Shape(xyz, forces / network.drawn_lengths), ROOM_IN_RANGES)
    return Expectation(
        shape, _metrics(network, doubt, LEEWAY_OF_NETS if state else LEEWAY_OF_FRAMES), rise, added_share
    )


def _metrics(network: Network, doubt: float, leeway: float) -> Floats:
    """A plan says where its nodes are within its plane, and nothing of their height."""
    free = network.xyz[~network.is_support]
    size = 2 * float(norms(network.xyz - network.xyz.mean(axis=0)).max()) / np.sqrt(2)
    metrics = np.tile(np.eye(3), (len(network.xyz), 1, 1))
    if len(free) > 3:
        centre, normal = _main_plane(free, size)
        heights = np.abs((network.xyz - centre) @ normal) / size
        flatness = ramp(np.median(heights[~network.is_support]), *FLATNESS) * ramp(
            heights, 2 * FLATNESS[0], FLATNESS[1]
        )
        metrics -= (1 - ACROSS_A_PLAN ** (doubt * flatness))[:, None, None] * np.outer(normal, normal)
    return metrics * network.length_scale / (leeway * size) * np.sqrt(len(network.tails) / max(len(free), 1))


def _main_plane(points: Floats, size: float) -> tuple[Floats, Floats]:
    """The centre and the normal of the plane that most of (k, 3) points are near. Mast heads don't tilt it."""
    weights = np.ones(len(points))
    centre, normal = np.zeros((2, 3))
    for _ in range(10):
        centre = weights @ points / weights.sum()
        normal = np.linalg.eigh((points - centre).T @ ((points - centre) * weights[:, None]))[1][:, 0]
        weights = 1 / np.maximum(np.abs((points - centre) @ normal), FLATNESS[1] * size)
    return centre, normal
