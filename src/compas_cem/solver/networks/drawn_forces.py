"""The forces that balance a drawing best, as it is, with its marked states.

They minimize a convex function, so they are unique, and change continuously with the drawing:

    |unbalanced forces|^2 / (2 * relaxation)  +  sum over marked bars of (|f| - log |f|)  +  sum over others of f^2 / 2

in units of a typical force. The logarithm keeps a marked bar in its state, and as far from slack as balance allows.
Primal-dual Newton steps find the minimum (N&W 19.3).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.solver.least_squares.step import StepSolver
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem

LOOSE, TIGHT = 1e-6, (1e-9, 1e-12, 1e-15)  # relaxations
BALANCED = 1e-4  # of the typical load. Drawings are rounded, some to single precision.
UNBALANCED = 0.05  # an imbalance that no rounding explains
MOST_STEPS = 40
LAST_STEP = 1e-4  # as a share of each force. What a Newton step leaves is about its square.
TO_BOUNDARY = 0.99


class DrawnForces(NamedTuple):
    """A self-stress with no given value has a mean force of 1."""

    forces: Floats  # (m,) positive in tension
    unbalanced: Floats  # (n,) the size of the force that is left at each node
    imbalance: float  # the root mean square of that, over that of the loads, or else over the mean force
    is_balanced: bool


def drawn_forces(network: Network, force_scale: float | None = None, most: float = np.inf) -> DrawnForces:
    """The exact forces if the drawing is in equilibrium, and otherwise moderate ones that come near.

    Forces of more than ``most`` times the scale are of no interest.
    """
    force_scale = force_scale or network.force_scale
    fit = _Fit(network, force_scale)
    loose = last = fit.minimize(LOOSE)
    # If marked bars could balance the drawing with such forces, the loose fit would leave about this imbalance.
    expected = LOOSE * most * (force_scale / (network.typical_load or force_scale)) ** 2
    if network.states.all() and loose.imbalance > max(10 * expected, UNBALANCED):
        return loose
    # A slender truss needs forces so large that only a tighter fit pays for them.
    for relaxation in TIGHT:
        tight = fit.minimize(relaxation)
        if tight.imbalance > max(0.8 * last.imbalance, UNBALANCED):
            return loose
        last = tight
    return last if last.is_balanced else loose


def equilibrium_matrix(network: Network) -> sparse.csr_matrix:
    """(rows, m) what a unit tension in each drawn bar adds to each free node's balance, and along each roller."""
    directions = network.edge_vectors(network.xyz) / network.drawn_lengths[:, None]
    rows = 3 * np.stack([network.tails, network.heads])[:, :, None] + np.arange(3)
    columns = np.broadcast_to(np.arange(len(directions))[:, None], rows.shape)
    entries = np.stack([directions, -directions]).ravel(), (rows.ravel(), columns.ravel())
    return sparse.csr_matrix(
        unsupported_components(network) @ sparse.csr_matrix(entries, (network.xyz.size, len(directions)))
    )


def unsupported_components(network: Network) -> sparse.csr_matrix:
    """(rows, 3n) picks the components of nodal forces that no support takes."""
    nodes = _unsupported_nodes(network)
    directions = np.concatenate([np.tile(np.eye(3), (int((~network.is_support).sum()), 1)), network.roller_directions])
    places = np.repeat(np.arange(len(nodes)), 3), (3 * nodes[:, None] + np.arange(3)).ravel()
    matrix = sparse.csr_matrix((directions.ravel(), places), (len(nodes), network.xyz.size))
    matrix.eliminate_zeros()
    return matrix


def _unsupported_nodes(network: Network) -> Ints:
    """(rows,) the node of each such component."""
    return np.concatenate([np.repeat(np.flatnonzero(~network.is_support), 3), network.roller_nodes])


class _Fit:
    def __init__(self, network: Network, force_scale: float) -> None:
        self._network, self._scale = network, force_scale
        self._matrix, self._unsupported = equilibrium_matrix(network), unsupported_components(network)
        self._system = NetworkSystem(network, Shape(network.xyz, force_scale / network.drawn_lengths))
        self._open = np.flatnonzero(np.isnan(network.given_forces))
        self._open_matrix = sparse.csr_matrix(self._matrix[:, self._open])
        self._open_matrix.sort_indices()
        groups = np.concatenate([np.full(len(self._open), -1), _unsupported_nodes(network)])
        self._solver = StepSolver(self._open_matrix, 0, groups)

        # With no load, unmarked bars would carry nothing. So they are drawn towards a tension instead.
        self._states = network.states[self._open]
        self._priors = np.where(network.is_scale_free & ~network.is_between_pins[self._open], 1.0, 0.0)
        self._forces = np.nan_to_num(network.given_forces) / force_scale  # (m,)
        # A self-stress is scaled into its ranges afterwards.
        self._least = (network.least * network.drawn_lengths)[self._open] / force_scale * (not network.is_scale_free)
        self._forces[self._open] = self._states * (1 + self._least)
        self._duals = np.ones(len(self._open))

    def minimize(self, relaxation: float) -> DrawnForces:
        """Go on from the last minimum."""
        for _ in range(MOST_STEPS if len(self._open) else 0):
            if self._step(relaxation) < LAST_STEP:
                break
        return self._outcome()

    def _loads(self, forces: Floats) -> Floats:
        """(n, 3)"""
        network = self._network
        if not network.follower_loads:
            return network.loads
        state = network.layout(self._system.given.copy())
        state.densities[:] = forces / network.drawn_lengths
        return self._system.loads(state.flat)

    def _left(self, forces: Floats) -> Floats:
        """(rows,) what (m,) forces leave unbalanced."""
        return self._matrix @ forces + self._unsupported @ self._loads(forces).ravel()

    def _step(self, relaxation: float) -> float:
        """One Newton step. Returns its size, relative to each force."""
        states, forces, duals = self._states, self._forces[self._open], self._duals
        is_marked = states != 0
        sizes = np.where(is_marked, states * forces - self._least, 1.0)
        curvatures = np.where(is_marked, duals / sizes, 1.0)
        # The step that would be best if balance did not count, and the correction for balance
        alone = -np.where(is_marked, states * (1 - 1 / sizes), forces - self._priors) / curvatures
        left = self._left(self._scale * self._forces) / self._scale + self._open_matrix @ alone
        step = alone
        if len(left):
            self._solver.set_model(self._open_matrix, curvatures, np.full(len(left), relaxation))
            step = alone + self._solver(left, np.zeros(0), np.zeros(0))

        growths = np.where(is_marked, states * step / sizes, 0.0)
        dual_growths = np.where(is_marked, 1 / (sizes * duals) - 1 - growths, 0.0)
        self._forces[self._open] += step * _step_length(growths)
        self._duals *= 1 + dual_growths * _step_length(dual_growths)
        return float(np.abs(step / sizes).max())

    def _outcome(self) -> DrawnForces:
        network, forces = self._network, self._scale * self._forces
        is_working = ~network.is_between_pins
        mean = float(np.abs(forces[is_working]).mean()) if is_working.any() else 0.0
        if network.is_scale_free and mean > 0:
            forces = np.where(is_working, forces / mean, forces / self._scale)
            forces, mean = forces / np.abs(forces).mean(), 1.0

        unbalanced = norms((self._unsupported.T @ self._left(forces)).reshape(-1, 3))
        loads = norms((self._unsupported.T @ (self._unsupported @ self._loads(forces).ravel())).reshape(-1, 3))
        nodes = max(int((~network.is_pinned).sum()), 1)
        given = np.abs(np.nan_to_num(network.given_forces)).max()
        reference = max(float(np.sqrt((loads**2).sum() / nodes)), 0.1 * given) if network.typical_load else mean
        # In a self-stress, one corner that is far off changes the whole form, however many nodes balance.
        worst = 0.0 if network.typical_load else 0.5 * float(unbalanced.max())
        imbalance = max(float(np.sqrt((unbalanced**2).sum() / nodes)), worst) / max(reference, 1e-300)
        return DrawnForces(forces, unbalanced, imbalance, bool(unbalanced.max() <= BALANCED * reference))


def _step_length(growths: Floats) -> float:
    """The share of a step that keeps positive numbers positive, from each one's relative change."""
    return min(1.0, TO_BOUNDARY / max(-float(growths.min(initial=0.0)), 1e-300))
