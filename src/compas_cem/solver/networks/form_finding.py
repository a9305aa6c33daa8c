"""The form of a network with no constraints: its drawing if that balances, and otherwise what a designer expects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compas_cem.arrays import norms
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import restored
from compas_cem.solver.networks.drawn_forces import DrawnForces, drawn_forces
from compas_cem.solver.networks.expectation import RISE, Expectation, Sag, distrust, expectation_of, sag_of
from compas_cem.solver.networks.nearest import Attempt, nearest
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem

# Rounding in a drawing may move its nodes by so many bar lengths.
AS_DRAWN = 1e-2
# A drawing that needs so many times the forces of a vault is a flat plan, which only its noise holds up.
MOST_FORCE = 100.0
# An unmarked drawing hangs, rather than rises, if it sags by this share of its span. Under pressure it is the
# other way round: it gives way, unless it arches against the pressure by as much.
CLEAR_SAG = 0.04
# On the expected positions, in turn: where the first finds no sound form, holding them more or less may.
POSITION_WEIGHTS = (1.0, 5.0, 0.2, 0.02)
FEW_BARS = 1000  # With more, only the first and the last are tried, so that an error comes sooner.
# Stiff edges and hoops leave a form flatter than expected. This share of that is made up, on a logarithmic scale.
RISE_MADE_UP = 0.65


def find_shape(network: Network) -> Attempt:
    """The first sound form; or else the best that balances; or else the shape that shows why none does."""
    with np.errstate(all="ignore"):
        if shape := _of_known_densities(network):
            return Attempt(shape, True)
        attempts = []
        for attempt in _attempts(network):
            attempts.append(attempt)
            if attempt.is_sound:
                break
    best = min(attempts, key=lambda attempt: (not attempt.is_balanced, attempt.faults))
    return best._replace(shape=network.with_unit_stress(best.shape))


def expected_shape(network: Network) -> Shape:
    """The expected positions and forces, which need not balance."""
    sag = sag_of(network)
    return expectation_of(network, _drawn_forces(network, sag), sag).shape


def _of_known_densities(network: Network) -> Shape | None:
    """Where every force density is known: the drawing if they balance it, and otherwise the force density method."""
    known = Shape(network.xyz, np.where(network.is_open, network.found_densities, network.densities))
    if np.isnan(known.densities).any():
        return None
    system = NetworkSystem(network, known)
    if system.is_balanced(system.given, 100):
        return network.shape(system.given)
    if not network.is_open.any():
        state = system.solve(system.given) if system.is_determinate else None
        return None if state is None else network.shape(state)
    return _sound_form_of(network, known)


def _sound_form_of(network: Network, shape: Shape) -> Shape | None:
    """The form of a shape's force densities, which change only as much as rollers and given values need."""
    system = NetworkSystem(network, shape)
    state = system.solve(system.given) if system.laplacian.is_anchored else None
    found = restored(network, shape if state is None else network.shape(state))
    return found if found and review.is_sound(network, found) else None


def _drawn_forces(network: Network, sag: Sag | None) -> DrawnForces:
    if sag is None:
        return drawn_forces(network, most=MOST_FORCE if network.is_scale_free else np.inf)
    of_a_vault = float(sag.forces.max()) / RISE
    drawn = drawn_forces(network, of_a_vault, MOST_FORCE)
    is_all_but_flat = np.abs(drawn.forces[np.isnan(network.given_forces)]).sum() > MOST_FORCE * of_a_vault * len(
        drawn.forces
    )
    return drawn._replace(imbalance=1.0, is_balanced=False) if is_all_but_flat else drawn


def _attempts(network: Network) -> Iterator[Attempt]:
    sag = sag_of(network)
    drawn = _drawn_forces(network, sag)
    if shape := _as_drawn(network, drawn):
        yield Attempt(shape, True)
    readings = [(network, drawn)]
    if state := _likely_state(network, drawn, sag):
        is_unmarked = (network.states == 0) & network.is_open & ~network.is_between_supports
        marked = replace(network, states=np.where(is_unmarked, state, network.states))
        readings.insert(0, (marked, _drawn_forces(marked, sag)))
    for weight in POSITION_WEIGHTS if len(network.tails) <= FEW_BARS else POSITION_WEIGHTS[::3]:
        for reading, forces in readings:
            expected = expectation_of(reading, forces, sag)
            attempt = nearest(reading, expected._replace(metrics=weight * expected.metrics))
            yield _with_expected_rise(reading, attempt, expected)


def _as_drawn(network: Network, drawn: DrawnForces) -> Shape | None:
    """The drawing itself, but for its rounding, if it is in equilibrium with no bar slack that should not be."""
    shape = network.within_ranges(Shape(network.xyz, drawn.forces / network.drawn_lengths))
    is_unmarked_net = not network.typical_load and network.is_pinned.any() and drawn.forces.min() > -review.SLACK
    taut = replace(network, states=np.ones(len(network.tails))) if is_unmarked_net else network
    if not drawn.is_balanced or review.slack_bars(taut, shape).any():
        return None
    shape = restored(network, shape, state_damping=1e3)
    return shape if shape and norms(shape.xyz - network.xyz).max() <= AS_DRAWN * network.length_scale else None


def _likely_state(network: Network, drawn: DrawnForces, sag: Sag | None) -> int:
    """The one state that the unmarked bars are probably meant to have, or 0 if the drawing's own forces say more."""
    is_inside = ~network.is_between_supports
    is_unmarked = (network.states == 0) & network.is_open & is_inside
    marks = set(network.states[is_inside].tolist()) - {0.0}
    if not is_unmarked.any() or len(marks) > 1 or not network.is_pinned.any():
        return 0
    if not network.typical_load:
        return 0 if drawn.imbalance < 0.01 and drawn.forces.min() < -0.1 else int(next(iter(marks), 1))
    # A roller needs a tie, which is one of the bars inside unless one joins it to another support.
    is_tied = np.isin(network.roller_nodes, [network.tails[~is_inside], network.heads[~is_inside]]).all()
    if sag is None or distrust(network, drawn) < 0.5 or not is_tied:
        return 0
    hangs = np.median(sag.drawn) > (-CLEAR_SAG if network.is_inflated else CLEAR_SAG)
    return int(next(iter(marks), 1 if hangs else -1))


def _with_expected_rise(network: Network, attempt: Attempt, expected: Expectation) -> Attempt:
    """One factor on all force densities changes a net's rise, and nothing else."""
    if not attempt.is_sound or not expected.added_share or not np.isnan(network.given_forces).all():
        return attempt
    system = NetworkSystem(network, attempt.shape)
    laplacian = system.laplacian
    moves_for = laplacian.solver(attempt.shape.densities)
    if moves_for is None:
        return attempt
    rise = norms(moves_for(system.loads(system.given)[laplacian.free])).max()
    factor = (rise / expected.rise) ** (RISE_MADE_UP * expected.added_share)
    shape = _sound_form_of(network, attempt.shape.scaled(factor))
    return Attempt(shape, True) if shape else attempt
