"""Levenberg-Marquardt descent with bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from compas_cem.equilibrium.structure import norms
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.objective import Point
from compas_cem.optimization.step import StepSolver

FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 1e-3, 1e-11, 1e12
# The unknowns' share of the damping is small, so that like parameters get like changes.
STATE_DAMPING = 1e-3
MOST_BENDS = 2


class Aim(NamedTuple):
    """What one descent minimizes, and when it ends."""

    weights: np.ndarray  # for each residual, without units
    enough: float  # a cost that is low enough
    slow: float = 1e-10  # it gives up when the last few steps gained less than this share of the cost
    steps: int = 10**9
    slack: float = 0.0  # above zero, equilibrium is relaxed to a residual with this compliance
    shift: np.ndarray | float = 0.0  # added to the residuals


class Descent(NamedTuple):
    point: Point
    cost: float
    is_linear: bool  # every step gained exactly what the model foretold


class GaussNewton:
    def __init__(self, jacobian: Jacobian, monitor: Monitor) -> None:
        self.objective, self.jacobian, self.monitor = jacobian.objective, jacobian, monitor
        self._steps: StepSolver | None = None
        self._scales = self.objective.structure.scales[jacobian.unknowns]
        self.damping = FIRST_DAMPING

    def errors(self, point: Point, aim: Aim) -> np.ndarray:
        """The model's rows at a point: weighted residuals, then equations."""
        residuals = aim.weights * (point.residuals + aim.shift) / self.objective.residuals.scales
        if not aim.slack:
            return np.concatenate([residuals, np.zeros(len(self._scales))])
        with np.errstate(all="ignore"):
            equations = self.objective.solver.equations(point.state)[self.jacobian.unknowns] / self._scales
        return np.concatenate([residuals, equations])

    def cost(self, errors: np.ndarray, aim: Aim) -> float:
        residuals, equations = errors[: len(aim.weights)], errors[len(aim.weights) :]
        return 0.5 * float(residuals @ residuals + (equations @ equations / aim.slack if aim.slack else 0.0))

    def _moved(self, point: Point, step: np.ndarray, aim: Aim) -> Point | None:
        design = self.objective.design
        x = design.clip(point.x + step[: len(design)] * design.scales)
        if not np.isfinite(step).all():
            return None
        if not aim.slack:
            trial = self.objective(x)
            self.monitor.offer(trial)
            return trial
        state, unknowns = design.state(x), self.jacobian.unknowns
        state.flat[unknowns] = point.state.flat[unknowns] + step[len(design) :] * self._scales
        return self.objective.point(x, state)

    def descend(self, point: Point, aim: Aim, damping: float = FIRST_DAMPING) -> Descent:
        errors = self.errors(point, aim)
        costs, is_linear = [self.cost(errors, aim)], True
        self.damping = damping
        while costs[-1] > aim.enough and len(costs) <= aim.steps:
            self.monitor.next_iteration()
            with np.errstate(all="ignore"):
                taken = self._step(point, errors, aim)
            if taken is None:
                break
            point, errors, gain_ratio = taken
            costs.append(self.cost(errors, aim))
            is_linear = is_linear and abs(gain_ratio - 1) < 1e-4
            window = 1 if is_linear else 5
            if len(costs) > window and costs[-1] > (1 - aim.slow) * costs[-1 - window]:
                break
        return Descent(point, costs[-1], is_linear)

    def _metric(self, point: Point) -> np.ndarray:
        """Each column's share of the damping. Large forces and lengths may change in proportion to their size."""
        structure, slots, unknowns = self.objective.structure, self.objective.design.slots, self.jacobian.unknowns
        sizes = structure.state(np.abs(point.state.flat) / structure.scales)
        sizes.xyz[:], sizes.trail_vectors[:] = 0.0, norms(sizes.trail_vectors)[:, None]
        shares = np.maximum(1.0, sizes.flat) ** -2
        return np.concatenate([shares[slots], STATE_DAMPING * shares[unknowns]])

    def _step(self, point: Point, errors: np.ndarray, aim: Aim) -> tuple[Point, np.ndarray, float] | None:
        """A step that lowers the cost, or None if there is none."""
        design, cost, unknowns = self.objective.design, self.cost(errors, aim), len(self._scales)
        matrix: sparse.csr_matrix = self.jacobian(point)
        matrix.data *= np.repeat(np.concatenate([aim.weights, np.ones(unknowns)]), np.diff(matrix.indptr))
        self._steps = self._steps or StepSolver(matrix, len(design))
        low, up = (design.low - point.x) / design.scales, (design.up - point.x) / design.scales
        compliance = np.concatenate([np.ones(len(aim.weights)), np.full(unknowns, aim.slack)])
        metric = self._metric(point)

        growth = 4.0
        while self.damping < MOST_DAMPING:
            self._steps.set_model(matrix, np.maximum(self.damping * metric, LEAST_DAMPING), compliance)
            step = self._steps(errors, low, up)
            foretold = cost - self.cost(errors + matrix @ step, aim)
            if 0 <= foretold <= 1e-15 * cost:
                return None
            best = None
            for _ in range(1 + MOST_BENDS if foretold > 0 else 0):
                trial = self._moved(point, step, aim)
                if trial is None:
                    break
                found = self.errors(trial, aim)
                ratio = (cost - self.cost(found, aim)) / foretold
                if best is not None and not ratio > best[2]:
                    break
                best = trial, found, ratio
                if ratio > 0.9:
                    break
                # Bend the step along the valley: solve again, with what the linear model missed.
                bent = self._steps(found - matrix @ step, low, up)
                if not (bent - step) ** 2 @ metric <= 0.5 * (step**2 @ metric):
                    break
                step = bent
            if best is not None and best[2] > 1e-3:
                ratio = best[2]
                self.damping *= 1e-3 if abs(ratio - 1) < 1e-4 else max(0.1, 1 - (2 * min(ratio, 1) - 1) ** 3)
                self.damping = max(self.damping, LEAST_DAMPING)
                return best
            self.damping *= growth
            growth *= 2
        return None
