"""The default algorithm: a descent from the start, other ways in if that stalls, and the objective's minimum at last.

Until the last stage each residual is measured against a typical length or force. If all can vanish, their weights
don't change the answer, and this way the path to it is the same in any units.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import Callable

import numpy as np

from compas_cem.optimization.aim import Aim
from compas_cem.optimization.gauss_newton import GaussNewton
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.multipliers import settle
from compas_cem.optimization.objective import Point
from compas_cem.optimization.settings import Settings

STALLED, PATIENCE = 0.05, 40  # A descent is given up if a few steps gain less than this share, or after so many.
WARM_DAMPING = 1e-5
LONG_TRAILS = 20  # sequences
# The steps that other ways in may take together, on a small structure; a large one gets fewer.
SEARCH_STEPS, SMALL = 300, 300
RESTARTS = 8


class Search:
    def __init__(self, jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
        self._jacobian, self._monitor, self._settings = jacobian, monitor, settings
        self._objective, self._solver = jacobian.objective, GaussNewton(jacobian, monitor)
        residuals = self._objective.residuals
        weights = residuals.weights * ~residuals.is_aim
        self._weights = np.where(residuals.is_hard, 1.0, np.sqrt(weights / (weights.max() or 1.0)))
        self._last_step = settings.iters

    def run(self) -> None:
        monitor, objective = self._monitor, self._objective
        has_aims = objective.residuals.is_aim.any()
        if monitor.warm:
            self._descend(monitor.warm, WARM_DAMPING)
        if not monitor.warm or (monitor.expects_success and not has_aims):
            for index, attempt in enumerate(self._attempts()):
                if self._is_reached(monitor.best) or (index and (has_aims or self._is_over())):
                    break
                attempt()
                if not index:  # Half of what is left stays for the last stage.
                    budget = SEARCH_STEPS * min(1.0, max(0.15, SMALL / len(objective.structure.xyz)))
                    self._last_step = monitor.iteration + int(min(budget, monitor.left / 2))

        kappa = 0.0 if objective.residuals.is_hard.any() else self._settings.kappa
        settle(lambda point, aim: self._solver.descend(point, aim._replace(kappa=kappa)), objective, monitor)

    def _is_over(self) -> bool:
        # A linear problem has one minimum, so there is no other way in.
        return self._solver.is_linear or self._objective.is_met(self._monitor.best) or self._steps() < 2

    def _steps(self) -> int:
        return min(PATIENCE, self._last_step - self._monitor.iteration)

    def _attempts(self) -> Iterator[Callable[[], object]]:
        start = self._monitor.start
        first = [partial(self._descend, start)]
        if len(self._jacobian.unknowns):
            # Far down a long trail, the form is too sensitive to its top for steps that keep it in equilibrium.
            is_long = np.ptp(self._objective.structure.sequence) > LONG_TRAILS
            first.insert(0 if is_long else 1, partial(self._relax, start))
        yield from first
        yield partial(self._keep_lengths, start)
        yield from (partial(self._restart, seed) for seed in range(RESTARTS))

    def _errors(self, point: Point) -> np.ndarray:
        return Aim(self._weights, bool).errors(self._objective.residuals, point)

    def _is_close(self, errors: np.ndarray) -> bool:
        return 0.5 * float(errors @ errors) <= 0.1 * self._settings.eps

    def _is_reached(self, point: Point) -> bool:
        return self._objective.is_met(point) and self._is_close(self._errors(point))

    def _descend(self, point: Point | None, *damping: float) -> None:
        self._monitor.offer(point)
        if point:
            self._solver.descend(
                point, Aim(self._weights, self._is_reached, slow=STALLED, steps=self._steps()), *damping
            )

    def _relax(self, start: Point) -> None:
        """Step in form and parameters together, with equilibrium as one more thing to reach."""
        equations, scales = self._objective.solver.equations, self._objective.structure.scales
        unknowns = self._jacobian.unknowns

        def is_balanced(point: Point) -> bool:
            return self._is_close(100 * self._errors(point)) and self._is_close(
                100 * (equations(point.state) / scales)[unknowns]
            )

        end = self._solver.descend(start, Aim(self._weights, is_balanced, slow=STALLED, steps=self._steps(), slack=1.0))
        self._descend(self._objective(end.x), WARM_DAMPING)

    def _keep_lengths(self, start: Point) -> None:
        """A bar that shrinks to nothing traps a descent. So hold the bars' lengths, and let go of them gradually."""
        guarded = copy(self._objective)
        guarded.residuals = self._objective.residuals.with_lengths_kept(start.state)
        solver = GaussNewton(self._jacobian.of(guarded), self._monitor, offers=False)
        point, own = guarded.point(start.x, start.state), self._monitor.start
        for hold in 0.3 ** np.arange(1, 9):
            weights = np.pad(self._weights, (0, len(point.residuals) - len(self._weights)), constant_values=hold)
            point, cost = (
                solver.descend(point, Aim(weights, lambda _: False, slow=0.2, steps=min(6, self._steps()))),
                np.sum(self._errors(own) ** 2),
            )
            own = self._objective.point(point.x, point.state)
            self._monitor.offer(own)
            if self._is_reached(own) or np.sum(self._errors(own) ** 2) > 0.7 * cost:
                break
        self._descend(own)

    def _restart(self, seed: int) -> None:
        """From other parameters, which are always the same ones: around the start, and around the best so far."""
        design, generator = self._objective.design, np.random.default_rng(seed)
        centre = self._monitor.best.x if seed % 2 else 0.0
        reach = np.minimum(design.scales, design.up - design.low) * (0.2 + 0.1 * seed)
        self._descend(self._objective(design.clip(centre + reach * generator.uniform(-1, 1, len(design)))))


def search(jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
    Search(jacobian, monitor, settings).run()
