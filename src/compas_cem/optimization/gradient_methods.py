"""NLopt's algorithms, on the same objective and gradient."""

from __future__ import annotations

import nlopt
import numpy as np

from compas_cem.notes import CEMError
from compas_cem.optimization.aim import Aim, exact_weights
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.multipliers import settle
from compas_cem.optimization.objective import Point
from compas_cem.optimization.settings import Settings

_NAMES = {"VAR": "VAR2"}
MOST_FOR_SLSQP = 3000  # Its dense steps cannot be interrupted, and grow with the cube of this.


class GradientMethod:
    """Each evaluation counts as an iteration."""

    def __init__(self, jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
        self._jacobian, self._monitor, self._settings = jacobian, monitor, settings
        self._objective, self._residuals = jacobian.objective, jacobian.objective.residuals
        # NLopt sees twice the objective, as in compas-cem 0.8.6: its first steps depend on that scale.
        self._factor = exact_weights(self._residuals)[1]
        self._interruption: BaseException | None = None

    def _value(self, point: Point, aim: Aim) -> float:
        return self._factor * float(np.sum(aim.errors(self._residuals, point) ** 2))

    def _evaluate(self, x: np.ndarray, gradient: np.ndarray, aim: Aim) -> float:
        self._monitor.next_iteration()
        point = self._objective(self._objective.design.clip(x)) if np.isfinite(x).all() else None
        self._monitor.offer(point)
        if point is None:  # A trial with no equilibrium looks like a wall, and the line search backs off.
            gradient[:] = 0.0
            return self._wall
        if gradient.size:
            forces = 2 * self._factor * aim.weights * aim.errors(self._residuals, point) / self._residuals.scales
            gradient[:] = self._jacobian.pull_back(self._jacobian(point), forces)
        value = self._value(point, aim)
        if value < self._lowest or aim.is_reached(point):
            self._best, self._lowest = point, value
        return value

    def descend(self, point: Point, aim: Aim) -> Point:
        design, name = self._objective.design, self._settings.algorithm
        solver = nlopt.opt(getattr(nlopt, f"LD_{_NAMES.get(name, name)}"), len(design))
        self._best, self._lowest = point, self._value(point, aim)
        self._wall = 1e3 * (1 + self._lowest)

        def evaluate(x: np.ndarray, gradient: np.ndarray) -> float:
            try:
                if not aim.is_reached(self._best) and not self._interruption:
                    return self._evaluate(x, gradient, aim)
            except BaseException as error:  # An exception that crosses NLopt's C code comes out as another.
                self._interruption = error
            solver.force_stop()
            gradient[:] = 0.0
            return self._lowest

        solver.set_min_objective(evaluate)
        solver.set_lower_bounds(design.low)
        solver.set_upper_bounds(design.up)
        solver.set_ftol_abs(self._settings.kappa * (1e-6 if self._residuals.is_hard.any() else 1))
        # NLopt also gives up when progress is merely slow, so it is started again for as long as that helps.
        before = np.inf
        while not aim.is_reached(self._best) and self._lowest < before * (1 - 1e-6):
            before = self._lowest
            try:
                solver.optimize(self._best.x)
            except Exception:
                if solver.last_optimize_result() in (nlopt.INVALID_ARGS, nlopt.OUT_OF_MEMORY):
                    raise
            if self._interruption:
                raise self._interruption
        return self._best


def minimize(jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
    objective = jacobian.objective
    if settings.algorithm == "SLSQP" and len(objective.design) > MOST_FOR_SLSQP:
        raise CEMError(f"SLSQP takes at most {MOST_FOR_SLSQP} parameters, and got {len(objective.design)}. Use GN.")
    settle(GradientMethod(jacobian, monitor, settings).descend, objective, monitor)
