"""The default algorithm on trails: a descent from the start, other strategies if that stalls, and a last descent.

Until that last one, each residual is measured against a typical length or force. If all can vanish, their weights
don't change the answer, and this way the path to it is the same in any units.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.solver.formulas import Formula
from compas_cem.solver.least_squares.augmented_lagrangian import minimize_objective
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.levenberg_marquardt import FIRST_DAMPING, LevenbergMarquardt
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.subproblem import Subproblem, constraints_alone, objective_weights
from compas_cem.solver.options import Options
from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.trails.views import TrailEdges
from compas_cem.solver.vectors import anp

# A descent is given up if a few steps reduce its cost by less than this share, or after so many steps.
LEAST_REDUCTION, STEPS_PER_DESCENT = 0.05, 40
WARM_DAMPING = 1e-5
# In a warm solve: the steps of a first look for a compromise, and the least reduction of its last descent
SHORT_DESCENT, LEAST_WARM_REDUCTION = 10, 1e-4
LONG_TRAILS = 20  # sequences
# The steps that the fallback strategies may take together, up to so many nodes; a larger structure gets fewer.
FALLBACK_STEPS, FALLBACK_NODES = 300, 300
HOMOTOPY_WEIGHTS, STEPS_PER_HOMOTOPY_WEIGHT = 0.3 ** np.arange(1, 9), 6
RESTARTS = 8


def search(structure: Structure, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
    """Given its structure, this is a ``least_squares.minimize.Algorithm``."""
    _Search(structure, jacobian, monitor, options).run()


def _strain(edge: TrailEdges, length: Floats) -> Floats:
    return anp.log(edge.length / length)


class _Search:
    def __init__(self, structure: Structure, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
        self._structure, self._jacobian, self._monitor, self._options = structure, jacobian, monitor, options
        self._objective = jacobian.objective
        self._descent = LevenbergMarquardt(jacobian, monitor)
        self._last_iteration = options.iters  # that a strategy may use

        self._constraints = constraints_alone(self._objective)._replace(least_reduction=LEAST_REDUCTION)
        self._is_reached = self._constraints.is_reached

    def run(self) -> None:
        monitor, residuals = self._monitor, self._objective.residuals
        has_aims = residuals.has_aims
        if monitor.warm:
            self._descend(monitor.warm, WARM_DAMPING)
            if monitor.warm_was_met and not has_aims:
                self._recover()
        elif not self._is_reached(monitor.best):
            first, *fallbacks = self._strategies()
            first()
            if not has_aims:
                self._fall_back(fallbacks, until=self._objective.is_met_closely)

        kappa = 0.0 if residuals.is_hard.any() else self._options.kappa or 0.0

        def descend(start: Iterate, subproblem: Subproblem) -> Iterate:
            # A drag must not wait for the last digits of a compromise. Its next move goes on from here anyway.
            if monitor.warm and not has_aims and not residuals.is_hard.any():
                least = LEAST_REDUCTION if self._objective.is_met(start) else LEAST_WARM_REDUCTION
                subproblem = subproblem._replace(least_reduction=least)
            return self._descent.descend(start, subproblem._replace(gradient_tolerance=kappa))

        minimize_objective(descend, self._objective, monitor)

    def _recover(self) -> None:
        """After a warm descent, with constraints that the earlier solve met. Someone may be dragging a slider.

        So the cheap attempts come first, and the long search is only for constraints that are no longer met at all.
        """
        monitor, objective = self._monitor, self._objective
        if objective.is_met_closely(monitor.best):
            return
        first, *fallbacks = self._strategies()
        first()
        if not objective.is_met(monitor.best) and not objective.residuals.is_hard.any():
            # The best compromise nearby, to be shown while the search goes on
            weights, _ = objective_weights(objective.residuals)
            nearby = Subproblem(weights, objective.is_solved, least_reduction=LEAST_REDUCTION, most_steps=SHORT_DESCENT)
            self._descent.descend(monitor.best, nearby, WARM_DAMPING)
        self._fall_back(fallbacks, until=objective.is_met)

    def _fall_back(self, strategies: list[Callable[[], None]], until: Callable[[Iterate], bool]) -> None:
        monitor = self._monitor
        # Half of what is left stays for the last descent.
        budget = FALLBACK_STEPS * min(1.0, max(0.15, FALLBACK_NODES / len(self._structure.xyz)))
        self._last_iteration = monitor.iteration + int(min(budget, monitor.iterations_left / 2))
        for strategy in strategies:
            # A linear problem has one minimum, which every strategy would find.
            if until(monitor.best) or self._descent.is_linear or self._steps_allowed() < 2:
                return
            strategy()

    def _strategies(self) -> list[Callable[[], None]]:
        start = self._monitor.start
        strategies: list[Callable[[], None]] = [partial(self._descend, start)]
        if len(self._jacobian.unknowns):
            # Far down a long trail, the form is too sensitive to its top for steps that keep it in equilibrium.
            is_long = np.ptp(self._structure.sequence) > LONG_TRAILS
            strategies.insert(0 if is_long else 1, partial(self._descend_in_full_space, start))
        strategies.append(partial(self._follow_homotopy, start))
        return strategies + [partial(self._restart, seed) for seed in range(RESTARTS)]

    def _steps_allowed(self) -> int:
        return min(STEPS_PER_DESCENT, self._last_iteration - self._monitor.iteration)

    def _errors(self, iterate: Iterate) -> Floats:
        return self._constraints.errors(self._objective.residuals, iterate)

    def _is_small(self, errors: Floats) -> bool:
        return 0.5 * float(errors @ errors) <= self._objective.least_cost

    def _descend(self, start: Iterate | None, damping: float = FIRST_DAMPING) -> None:
        """In the reduced space: every iterate is in equilibrium."""
        self._monitor.offer(start)
        if start:
            self._descent.descend(start, self._constraints._replace(most_steps=self._steps_allowed()), damping)

    def _descend_in_full_space(self, start: Iterate) -> None:
        """Step in the form and the design variables together, with equilibrium as a quadratic penalty."""
        system = self._objective.system

        def is_reached(iterate: Iterate) -> bool:
            # A hundred times as closely, because solving for equilibrium afterwards magnifies what is left.
            if not self._is_small(100 * self._errors(iterate)):
                return False
            return self._is_small(100 * (system.equations(iterate.state) / system.scales)[self._jacobian.unknowns])

        relaxed = self._constraints._replace(is_reached=is_reached, most_steps=self._steps_allowed(), relaxation=1.0)
        end = self._descent.descend(start, relaxed)
        self._descend(self._objective(end.x), WARM_DAMPING)

    def _follow_homotopy(self, start: Iterate) -> None:
        """A bar that shrinks to nothing traps a descent. So penalize changes of length, less and less."""
        structure, objective = self._structure, self._objective
        lengths = norms(structure.edge_vectors(structure.state(start.state).xyz))
        edges = np.flatnonzero(~structure.is_trail & (lengths > 0))
        penalized = objective
        if len(edges):
            strains = Formula(structure, TrailEdges, edges, _strain, lengths[edges])
            penalized = replace(objective, residuals=objective.residuals.extended(strains, len(edges)))
        descent = LevenbergMarquardt(self._jacobian.of(penalized), self._monitor, offers_iterates=False)

        iterate, plain = penalized.iterate(start.x, start.state), start
        for weight in HOMOTOPY_WEIGHTS:
            subproblem = Subproblem(
                np.concatenate([self._constraints.weights, np.full(len(edges), weight)]),
                is_reached=lambda _: False,
                least_reduction=0.2,
                most_steps=min(STEPS_PER_HOMOTOPY_WEIGHT, self._steps_allowed()),
            )
            last_cost = np.sum(self._errors(plain) ** 2)
            iterate = descent.descend(iterate, subproblem)
            plain = objective.iterate(iterate.x, iterate.state)
            self._monitor.offer(plain)
            if self._is_reached(plain) or np.sum(self._errors(plain) ** 2) > 0.7 * last_cost:
                break
        self._descend(plain)

    def _restart(self, seed: int) -> None:
        """From a seeded random point, in turn around the start and around the best so far, and ever further off."""
        design = self._objective.design
        centre = self._monitor.best.x if seed % 2 else 0.0
        radius = np.minimum(design.scales, design.upper - design.lower) * (0.2 + 0.1 * seed)
        offset = radius * np.random.default_rng(seed).uniform(-1, 1, len(design))
        self._descend(self._objective(design.clip(centre + offset)))
