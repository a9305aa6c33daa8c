"""Levenberg-Marquardt descent with bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.arrays import norms
from compas_cem.optimization.aim import Aim
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.objective import Point
from compas_cem.optimization.step import StepSolver

FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 0.1, 1e-11, 1e12
# The unknowns' share of the damping is small, so that like parameters get like changes.
STATE_DAMPING = 1e-3
MOST_BENDS = 2
WINDOW = 5  # steps over which progress is judged


class Trial(NamedTuple):
    point: Point
    errors: np.ndarray  # the model's rows: weighted residuals, then equations
    cost: float
    gain: float = 0.0  # as a share of what the linear model foretold


class GaussNewton:
    def __init__(self, jacobian: Jacobian, monitor: Monitor, offers: bool = True) -> None:
        """Without ``offers``, its points are not those of the monitor's problem."""
        self._offers = offers
        self._objective, self._jacobian, self._monitor = jacobian.objective, jacobian, monitor
        self._scales = self._objective.structure.scales[jacobian.unknowns]
        self._steps: StepSolver | None = None
        self._damping, self._end = FIRST_DAMPING, None
        self.is_linear = True  # so far, every step has gained exactly what was foretold

    def descend(self, point: Point, aim: Aim, damping: float = FIRST_DAMPING) -> Point:
        # Going on from where the last descent ended, it keeps what it has learnt.
        self._damping = min(self._damping, damping) if point is self._end else damping
        current = self._trial(point, aim)
        costs = [current.cost]
        while not aim.is_reached(current.point) and len(costs) <= aim.steps:
            self._monitor.next_iteration()
            with np.errstate(all="ignore"):
                better = self._step(current, aim)
            if better is None:
                break
            current = better
            costs.append(current.cost)
            window = 1 if abs(current.gain - 1) < 1e-4 else WINDOW
            self.is_linear = self.is_linear and window == 1
            if len(costs) > window and costs[-1] > (1 - aim.slow) * costs[-1 - window]:
                break
            is_slowing = costs[-1] > 0.999 * costs[-2]
            if aim.kappa and is_slowing and self._slope(current.point) <= aim.kappa:
                break
        self._end = current.point
        return current.point

    def _slope(self, point: Point) -> float:
        """The norm of the objective's gradient, projected on the bounds."""
        return float(np.linalg.norm(self._objective.design.projected(point.x, self._jacobian.gradient(point))))

    def _trial(self, point: Point, aim: Aim) -> Trial:
        equations = np.zeros(len(self._scales))
        if aim.slack:
            equations = self._objective.solver.equations(point.state)[self._jacobian.unknowns] / self._scales
        errors = np.concatenate([aim.errors(self._objective.residuals, point), equations])
        return Trial(point, errors, _cost(errors, aim))

    def _moved(self, point: Point, step: np.ndarray, aim: Aim) -> Point | None:
        design = self._objective.design
        if not np.isfinite(step).all():
            return None
        x = design.clip(point.x + step[: len(design)] * design.scales)
        if not aim.slack:
            moved = self._objective(x)
            self._monitor.offer(moved if self._offers else None)
            return moved
        state, unknowns = design.state(x), self._jacobian.unknowns
        state.flat[unknowns] = point.state.flat[unknowns] + step[len(design) :] * self._scales
        return self._objective.point(x, state)

    def _metric(self, point: Point) -> np.ndarray:
        """Each column's share of the damping. Large forces and lengths may change in proportion to their size."""
        structure = self._objective.structure
        sizes = structure.state(np.abs(point.state.flat) / structure.scales)
        sizes.xyz[:], sizes.trail_vectors[:] = 0.0, norms(sizes.trail_vectors)[:, None]
        shares = np.maximum(1.0, sizes.flat) ** -2
        return np.concatenate([shares[self._objective.design.slots], STATE_DAMPING * shares[self._jacobian.unknowns]])

    def _step(self, current: Trial, aim: Aim) -> Trial | None:
        """A step that lowers the cost, or None if there is none."""
        design, residuals, point = self._objective.design, self._objective.residuals, current.point
        matrix, metric = self._jacobian(point), self._metric(point)
        is_idle = residuals.is_one_sided & (current.errors[: len(aim.weights)] == 0)
        row_weights = np.concatenate([aim.weights * ~is_idle, np.ones(len(self._scales))])
        matrix.data *= np.repeat(row_weights, np.diff(matrix.indptr))
        compliance = np.concatenate([np.ones(len(aim.weights)), np.full(len(self._scales), aim.slack)])
        bounds = (design.low - point.x) / design.scales, (design.up - point.x) / design.scales
        steps = self._steps = self._steps or StepSolver(matrix, len(design))

        growth = 4.0
        while self._damping < MOST_DAMPING:
            steps.set_model(matrix, np.maximum(self._damping * metric, LEAST_DAMPING), compliance)
            step, best = steps(current.errors, *bounds), None
            foretold = current.cost - _cost(current.errors + matrix @ step, aim)
            if abs(foretold) <= 1e-14 * current.cost:
                return None
            for bends_left in range(MOST_BENDS if foretold > 0 else -1, -1, -1):
                if (moved := self._moved(point, step, aim)) is None:
                    break
                trial = self._trial(moved, aim)
                if best and not trial.cost < best.cost:
                    break
                best = trial._replace(gain=(current.cost - trial.cost) / foretold)
                if best.gain > 0.9 or not bends_left:
                    break
                # Bend the step along the valley: solve again, with what the linear model missed.
                straight, step = step, steps(trial.errors - matrix @ step, *bounds)
                if not (step - straight) ** 2 @ metric <= 0.5 * (straight**2 @ metric):
                    break
            if best and best.gain > 1e-3:
                factor = 1e-6 if abs(best.gain - 1) < 1e-4 else max(0.1, 1 - (2 * min(best.gain, 1) - 1) ** 3)
                self._damping = max(self._damping * factor, LEAST_DAMPING)
                return best
            self._damping, growth = self._damping * growth, 2 * growth
        return None


def _cost(errors: np.ndarray, aim: Aim) -> float:
    residuals, equations = errors[: len(aim.weights)], errors[len(aim.weights) :]
    return 0.5 * float(residuals @ residuals + (equations @ equations / aim.slack if aim.slack else 0.0))
