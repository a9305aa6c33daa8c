"""The default algorithm on a network: towards the constraints, other ways if that stalls, and a last descent.

Most constraints leave freedom. So the first descent also asks that neighbouring bars change their force densities by
like factors, and that wish fades. A higher crown then comes from a higher vault, and not from a spike.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.solver.formulas import Formula
from compas_cem.solver.least_squares.augmented_lagrangian import minimize_objective
from compas_cem.solver.least_squares.design_space import Freedoms
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import NetworkDescent
from compas_cem.solver.networks.system import NetworkSystem
from compas_cem.solver.networks.views import NetworkEdges
from compas_cem.solver.options import Options
from compas_cem.solver.vectors import anp

# A descent on the constraints is given up if a few steps reduce its cost by less than this share, or after so many.
LEAST_REDUCTION, STEPS_PER_DESCENT = 0.05, 40
LIGHTEST = 0.1  # In such a descent, the heaviest constraint of each dimension has at least this weight.
# The last descent ends when a few steps reduce the objective by less than this share. No designer would see more.
LEAST_VISIBLE_REDUCTION, LEAST_REDUCTION_IF_HARD = 1e-3, 1e-5

# The weights of penalties that fade, in turn
SMOOTHING_WEIGHTS, RIGID_WEIGHTS = np.array([0.3, 0.03]), np.array([10, 3, 1, 0.3, 0.1, 0.03])
STEPS_PER_WEIGHT = 10
MOST_ROWS_TO_SMOOTH = 0.75  # for each design variable. With more, the constraints leave nothing to choose.
MOST_NEIGHBOURS = 8  # At a node with more bars, smoothing would fill the factors in.

# Other starts are tried on a network of up to so many bars, or if a bar has shrunk to this share of its length.
FEW_BARS, SHRUNK = 400, 0.2
RESTARTS = 4
SAME_MINIMUM = 0.03  # two descents whose costs differ by less than this share
NUDGE = 0.01  # of each force density


def search(system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
    """Given its system, this is a ``least_squares.minimize.Algorithm``."""
    with np.errstate(all="ignore"):
        _Search(system, jacobian, monitor, options).run()


def constraints_alone(objective: Objective) -> Subproblem:
    """Without the aims. Units can make the weights of one dimension negligible, so those are raised for this."""
    residuals = objective.residuals
    weights = np.sqrt(residuals.weights) * residuals.scales * ~residuals.is_aim * ~residuals.is_hard
    weights /= weights.max(initial=0.0) or 1.0
    for scale in np.unique(residuals.scales):
        is_alike = residuals.scales == scale
        weights[is_alike] *= max(1.0, LIGHTEST / (weights[is_alike].max() or 1.0))
    weights[residuals.is_hard] = 1.0

    def is_reached(iterate: Iterate) -> bool:
        errors = weights * residuals.errors(iterate.residuals / residuals.scales)
        return objective.is_met(iterate) and 0.5 * float(errors @ errors) <= 1e-3 * objective.eps

    return Subproblem(weights, is_reached, least_reduction=LEAST_REDUCTION, most_steps=STEPS_PER_DESCENT)


def _uneven_change(pair: NetworkEdges, densities: Floats) -> Floats:
    return anp.dot(anp.log(pair.density / densities), np.array([1.0, -1.0]))


def _deformation(edge: NetworkEdges, vector: Floats) -> Floats:
    return (edge.vector - vector) / norms(vector)[:, None]


class _Search:
    def __init__(self, system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
        self._system, self._monitor, self._options = system, monitor, options
        self._network, self._objective = system.network, jacobian.objective
        self._start = system.network.shape(monitor.start.state)
        self._constraints = constraints_alone(self._objective)
        self._is_small = len(self._network.tails) <= FEW_BARS
        self._has_aims = bool(self._objective.residuals.is_aim.any())

        # Unmarked bars first keep the states that they start with, and may change them only if that is not enough.
        self._free = self._held = jacobian
        if (self._network.is_open & (self._network.states == 0)).any() and not options.keep_states:
            design = self._objective.design
            own = Freedoms._make(field[: len(field) - design.interior] for field in design.freedoms)
            self._held = jacobian.of(replace(self._objective, design=system.design(own, keeps_states=True)))
        self._use(self._held, system.is_definite)

    def _use(self, jacobian: Jacobian, is_definite: bool) -> None:
        self._jacobian = jacobian
        self._is_reduced = is_definite or self._options.grad != "AD"
        self._descent = NetworkDescent(self._system, jacobian, self._monitor)

    def run(self) -> None:
        monitor = self._monitor
        if not self._constraints.is_reached(monitor.best) and (monitor.warm_was_met or not monitor.warm):
            self._try_starts()
        if self._free is not self._held and not self._is_done():
            held_best = monitor.best
            self._use(self._free, is_definite=False)
            self._descend(held_best)
            if not self._is_done() and self._is_small and not monitor.warm:
                self._try_starts()
            if monitor.best.objective > (1 - SAME_MINIMUM) * held_best.objective and not self._is_done():
                monitor.best = held_best
                self._use(self._held, self._system.is_definite)
        self._finish()

    def _is_done(self) -> bool:
        best = self._monitor.best
        return self._objective.is_met(best) and (
            self._has_aims or review.is_sound(self._network, self._network.shape(best.state))
        )

    def _try_starts(self) -> None:
        """Descend from one start after another, until the constraints are met or their minimum is trusted."""
        monitor, costs = self._monitor, []
        for start in self._starts():
            end = self._descend(start)
            if self._is_done() or monitor.iterations_left < self._options.iters / 2:
                return
            if end:
                costs.append(float(np.sum(self._constraints.errors(self._objective.residuals, end) ** 2)))
                lengths, before = (
                    norms(self._network.edge_vectors(self._network.shape(iterate.state).xyz))
                    for iterate in (end, monitor.start)
                )
                # A minimum is trusted once it has been found so many times.
                needed = 1 + int(self._is_small) + int((lengths < SHRUNK * before).any())
                if np.count_nonzero(np.array(costs) < (1 + SAME_MINIMUM) * min(costs)) >= needed:
                    return

    def _starts(self) -> Iterator[Iterate]:
        start = self._shaken(self._monitor.start, 0.0, 0)  # It may be on a bound.
        has_freedom = np.count_nonzero(self._constraints.weights) < MOST_ROWS_TO_SMOOTH * len(self._objective.design)
        first = self._shaken(self._monitor.warm, 0.0, 0) if self._monitor.warm else start
        if self._is_reduced and not has_freedom:
            # A descent keeps a form's symmetry, even at a saddle point. Where that is a minimum, the nudge dies away.
            yield self._shaken(first, NUDGE, 0)
        else:
            yield self._smoothly(first) if self._jacobian is self._held else first
        yield self._rigidly(start)
        if self._is_reduced:
            densities = self._start.densities
            yield self._with_densities(np.sign(densities) * np.median(np.abs(densities)), start) or start
        else:
            yield self._as_drawn(start)
        for seed in range(RESTARTS if self._is_small else 0):
            restart = self._shaken(start, 0.5 + 0.25 * seed, seed)
            yield restart if self._is_reduced or seed % 2 else self._as_drawn(restart)

    def _descend(self, start: Iterate) -> Iterate | None:
        """On the constraints alone, to an equilibrium."""
        if not self._is_reduced:
            return self._descent.relaxed(start, self._constraints)
        self._monitor.offer(start)
        return self._descent.reduced(start, self._constraints)

    def _finish(self) -> None:
        """Minimize the objective itself."""
        is_hard = bool(self._objective.residuals.is_hard.any())

        def descend(start: Iterate, subproblem: Subproblem) -> Iterate:
            least = LEAST_REDUCTION_IF_HARD if is_hard else LEAST_VISIBLE_REDUCTION
            subproblem = subproblem._replace(least_reduction=max(subproblem.least_reduction, least))
            if subproblem.is_reached(start):
                return start
            if not self._is_reduced:
                return self._descent.relaxed(start, subproblem, loosest=1e-4) or start
            return self._descent.reduced(start, subproblem, is_near=not self._has_aims)

        minimize_objective(descend, self._objective, self._monitor)

    # Starts

    def _with_densities(self, densities: Floats, iterate: Iterate) -> Iterate | None:
        """An iterate with other (m,) force densities. For a reduced descent, it is in equilibrium or else None."""
        network, objective = self._network, self._jacobian.objective
        changes = self._system.off_the_bounds(densities) - network.shape(self._system.given).densities
        x = np.concatenate([iterate.x[: len(iterate.x) - objective.design.interior], changes[network.is_open]])
        if self._is_reduced:
            return objective(objective.design.clip(x))
        state = network.layout(objective.design.given_at(x))
        state.xyz[:] = network.shape(iterate.state).xyz
        return objective.iterate(x, self._system.with_reactions(state.flat))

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

    def _smoothly(self, start: Iterate) -> Iterate:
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
        plain = self._jacobian.objective
        penalized = replace(plain, residuals=plain.residuals.extended(penalty, elements))
        descent = NetworkDescent(self._system, self._jacobian.of(penalized), self._monitor, offers_iterates=False)
        iterate = penalized.iterate(start.x, start.state)
        for weight in weights:
            subproblem = Subproblem(
                np.concatenate([self._constraints.weights, np.full(elements * penalty.width, weight)]),
                is_reached=lambda _: False,
                least_reduction=0.2,
                least_cost=1e-3 * plain.eps,
                most_steps=STEPS_PER_WEIGHT,
            )
            if self._is_reduced:
                iterate = descent.reduced(iterate, subproblem)
                self._monitor.offer(plain.iterate(iterate.x, iterate.state))
            else:
                iterate = descent.penalized(iterate, subproblem, relaxation=0.1)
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
