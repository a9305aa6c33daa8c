"""Where the descents on a network's constraints begin.

Most constraints leave freedom. So the way to the first start also asks that neighbouring bars change their force
densities by like factors, and that wish fades. A higher crown then comes from a higher vault, and not from a spike.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms
from compas_cem.solver.formulas import Formula
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import NetworkDescent
from compas_cem.solver.networks.system import NetworkSystem
from compas_cem.solver.networks.views import NetworkEdges
from compas_cem.solver.vectors import anp

# The weights of penalties that fade, in turn
SMOOTHING_WEIGHTS, RIGID_WEIGHTS = np.array([0.3, 0.03]), np.array([10, 3, 1, 0.3, 0.1, 0.03])
STEPS_PER_WEIGHT, STEPS_IF_WARM = 10, 2
MOST_NEIGHBOURS = 8  # At a node with more bars, smoothing would fill the factors in.

NUDGE = 0.01  # of each force density
RESTARTS = 4


def _uneven_change(pair: NetworkEdges, densities: Floats) -> Floats:
    return anp.dot(anp.log((pair.density / densities) ** 2), np.array([0.5, -0.5]))


def _deformation(edge: NetworkEdges, vector: Floats) -> Floats:
    return (edge.vector - vector) / norms(vector)[:, None]


class Starts:
    """Iterates inside the bounds of a Jacobian's objective. For a reduced descent they are in equilibrium."""

    def __init__(
        self, system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, constraints: Subproblem, is_reduced: bool
    ) -> None:
        self._system, self._jacobian, self._monitor = system, jacobian, monitor
        self._network, self._objective = system.network, jacobian.objective
        self._constraints, self._is_reduced = constraints, is_reduced
        self._start = system.network.shape(monitor.start.state)

    def in_turn(self, has_freedom: bool, smoothly: bool, with_restarts: bool) -> Iterator[Iterate]:
        """The likeliest first. Each is worked out only when the one before has failed."""
        start = self._shaken(self._monitor.start, 0.0, 0)  # It may be on a bound.
        first = self._shaken(self._monitor.warm, 0.0, 0) if self._monitor.warm else start
        if self._is_reduced and not has_freedom:
            # A descent keeps a form's symmetry, even at a saddle point. Where that is a minimum, the nudge dies away.
            yield self._shaken(first, NUDGE, 0)
        else:
            yield self.smoothly(first) if smoothly else first
        yield self._rigidly(start)
        if self._is_reduced:
            densities = self._start.densities
            yield self._with_densities(np.sign(densities) * np.median(np.abs(densities)), start) or start
        else:
            yield self._as_drawn(start)
        for seed in range(RESTARTS if with_restarts else 0):
            restart = self._shaken(start, 0.5 + 0.25 * seed, seed)
            yield restart if self._is_reduced or seed % 2 else self._as_drawn(restart)

    def _with_densities(self, densities: Floats, iterate: Iterate) -> Iterate | None:
        """An iterate with other (m,) force densities. For a reduced descent, it is in equilibrium or else None."""
        network, objective = self._network, self._jacobian.objective
        changes = self._system.off_the_bounds(densities) - network.shape(self._system.given).densities
        design = objective.design
        margins = 1e-3 * np.minimum(design.scales, design.upper - design.lower)
        inside = np.clip(
            changes[network.is_open],
            *np.array([design.lower + margins, design.upper - margins])[:, len(design) - design.interior :],
        )
        x = np.concatenate([iterate.x[: len(design) - design.interior], inside])
        if self._is_reduced:
            return objective(x)
        state = network.layout(objective.design.given_at(x))
        state.xyz[:] = network.shape(iterate.state).xyz
        return objective.iterate(x, self._system.with_reactions(state.flat))

    def turned_over(self, is_turned: Bools) -> Iterate | None:
        """The start with the other state in the bars of an (m,) mask, in equilibrium."""
        turned = self._with_densities(np.where(is_turned, -1, 1) * self._start.densities, self._monitor.start)
        return turned and self._objective(turned.x)

    def _shaken(self, iterate: Iterate, spread: float, seed: int) -> Iterate:
        """With each force density times a random factor, whose logarithm has some standard deviation."""
        densities = self._network.shape(iterate.state).densities
        factors = np.exp(np.random.default_rng(seed).normal(0, spread, len(densities)))
        return self._with_densities(factors * densities, iterate) or iterate

    def _as_drawn(self, iterate: Iterate) -> Iterate:
        """The drawing itself, with an iterate's force densities. It is not in equilibrium."""
        state, is_free = self._network.layout(iterate.state.copy()), ~self._network.is_support
        state.xyz[is_free] = self._network.xyz[is_free]
        return self._objective.iterate(iterate.x, self._system.with_reactions(state.flat))

    def smoothly(self, start: Iterate) -> Iterate:
        """Towards the constraints, by changes that are alike in neighbouring bars."""
        pairs = self._neighbours()
        if not len(pairs):
            return start
        changes = Formula(self._network, NetworkEdges, pairs, _uneven_change, self._start.densities[pairs])
        return self._with_fading(changes, len(pairs), SMOOTHING_WEIGHTS[bool(self._monitor.warm) :], start)

    def _rigidly(self, start: Iterate) -> Iterate:
        """A bar that shrinks or swings round traps a descent. So first let the forces do what they can."""
        vectors = self._network.edge_vectors(self._start.xyz)
        moves = Formula(self._network, NetworkEdges, np.arange(len(vectors)), _deformation, vectors)
        worst = float(np.abs(self._constraints.errors(self._objective.residuals, start)).max())
        return self._with_fading(moves, len(vectors), max(1.0, worst) * RIGID_WEIGHTS, start)

    def _with_fading(self, penalty: Formula, elements: int, weights: Floats, start: Iterate) -> Iterate:
        """Descend on the constraints and a penalty, with each of its weights in turn."""
        plain, is_warm = self._jacobian.objective, self._monitor.warm is not None
        penalized = replace(plain, residuals=plain.residuals.extended(penalty, elements))
        descent = NetworkDescent(self._system, self._jacobian.of(penalized), self._monitor, offers_iterates=False)
        iterate = penalized.iterate(start.x, start.state)
        for weight in weights:
            subproblem = Subproblem(
                np.concatenate([self._constraints.weights, np.full(elements * penalty.width, weight)]),
                is_reached=lambda _: False,
                least_reduction=0.2,
                least_cost=1e-2 * plain.least_cost,
                most_steps=STEPS_IF_WARM if is_warm else STEPS_PER_WEIGHT,
            )
            if self._is_reduced:
                iterate = descent.reduced(iterate, subproblem, is_warm)
                self._monitor.offer(plain.iterate(iterate.x, iterate.state))
            else:
                iterate = descent.penalized(iterate, subproblem, relaxation=0.1, is_near=is_warm)
        return plain.iterate(iterate.x, iterate.state)

    def _neighbours(self) -> Ints:
        """(k, 2) the open bars that carry force, and meet at a node that is not pinned."""
        network = self._network
        forces = np.abs(network.forces_in(self._start))
        bars_at: list[list[int]] = [[] for _ in network.xyz]
        for bar in np.flatnonzero(network.is_open & (forces > review.SLACK * forces.mean())).tolist():
            bars_at[network.tails[bar]].append(bar)
            bars_at[network.heads[bar]].append(bar)
        meetings = (
            bars_at[node] for node in np.flatnonzero(~network.is_pinned) if len(bars_at[node]) <= MOST_NEIGHBOURS
        )
        return np.array([pair for bars in meetings for pair in combinations(bars, 2)], int).reshape(-1, 2)
