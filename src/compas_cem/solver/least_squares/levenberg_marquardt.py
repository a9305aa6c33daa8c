"""Levenberg-Marquardt descent with bounds (N&W 10.3), with second-order corrections (N&W 15.6)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.jacobians import Jacobian, weigh_rows
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.step import StepSolver
from compas_cem.solver.least_squares.subproblem import Subproblem

FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 0.1, 1e-11, 1e12
# The unknowns' share of the damping is small, so that like design variables get like changes.
STATE_DAMPING = 1e-3
# The gain ratio is the actual reduction of the cost over the one that the linear model predicted.
ACCEPTABLE_GAIN, GOOD_GAIN = 1e-3, 0.9
MOST_CORRECTIONS = 2
WINDOW = 5  # steps over which progress is judged


class Trial(NamedTuple):
    """An iterate, as a subproblem sees it."""

    iterate: Iterate
    errors: Floats  # (r + s,) one for each row of the model: weighted residuals, then equations
    cost: float
    gain_ratio: float = 0.0  # of the step that led here

    def with_gain_ratio(self, gain_ratio: float) -> Trial:
        """The same, as the end of a step."""
        return Trial(self.iterate, self.errors, self.cost, gain_ratio)

    @property
    def was_predicted(self) -> bool:
        """Whether the linear model was exact over that step."""
        return abs(self.gain_ratio - 1) < 1e-4


class Model(NamedTuple):
    """The linear model of a subproblem around one iterate."""

    matrix: sparse.csr_matrix  # (r + s, p + s) with its rows weighted
    metric: Floats  # (p + s,) each column's share of the damping
    lower: Floats  # (p,) the bounds on a step
    upper: Floats  # (p,)


class LevenbergMarquardt:
    """Descends on one objective. Between descents it keeps its factorization's ordering, and its damping."""

    def __init__(
        self, jacobian: Jacobian, monitor: Monitor, offers_iterates: bool = True, state_damping: float = STATE_DAMPING
    ) -> None:
        """``offers_iterates`` is False if the Jacobian's objective is not the one that the monitor follows."""
        self._objective = jacobian.objective
        self._jacobian = jacobian
        self._monitor = monitor
        self._offers_iterates = offers_iterates
        design, scales = self._objective.design, self._objective.system.scales
        self._column_slots = np.concatenate([design.slots, jacobian.unknowns])  # (p + s,)
        self._column_scales, self._equation_scales = scales[self._column_slots], scales[jacobian.equations]
        self._no_imbalance = np.zeros(len(jacobian.equations))
        self._damping_shares = np.repeat([1.0, state_damping], [len(design), len(jacobian.unknowns)])
        self._step_solver: StepSolver | None = None
        self._damping = FIRST_DAMPING
        self._last_end: Iterate | None = None
        self.is_linear = True  # So far, every step has gained exactly what was predicted.

    def descend(self, start: Iterate, subproblem: Subproblem, damping: float = FIRST_DAMPING) -> Iterate:
        """Step until the subproblem says to end, or no step helps. Returns the last iterate."""
        self._damping = min(self._damping, damping) if start is self._last_end else damping
        current = self._trial(start, subproblem)
        costs = [current.cost]
        while not subproblem.is_reached(current.iterate) and len(costs) <= subproblem.most_steps:
            self._monitor.next_iteration()
            with np.errstate(all="ignore"):
                better = self._step(current, subproblem)
            if better is None:
                break
            current = better
            costs.append(current.cost)
            self.is_linear = self.is_linear and current.was_predicted
            if self._has_converged(current, costs, subproblem):
                break
        self._last_end = current.iterate
        return current.iterate

    def _has_converged(self, current: Trial, costs: list[float], subproblem: Subproblem) -> bool:
        # An exact step ends a linear problem, unless it was the first, which is damped.
        window = 1 if current.was_predicted and len(costs) > 2 else WINDOW
        if len(costs) > window and costs[-1] > (1 - subproblem.least_reduction) * costs[-1 - window]:
            return True
        # A gradient costs a solve, so it is looked at only once the descent has slowed.
        if not subproblem.gradient_tolerance or costs[-1] <= 0.999 * costs[-2]:
            return False
        gradient = self._objective.design.projected(current.iterate.x, self._jacobian.gradient(current.iterate))
        return float(np.linalg.norm(gradient)) <= subproblem.gradient_tolerance

    def _step(self, current: Trial, subproblem: Subproblem) -> Trial | None:
        """Raise the damping until a step lowers the cost. None if no step does."""
        model = self._linearize(current, subproblem)
        relaxation = np.ones(len(current.errors))
        relaxation[len(subproblem.weights) :] = subproblem.relaxation
        if self._step_solver is None:
            self._step_solver = StepSolver(model.matrix, len(model.lower), self._jacobian.groups)
        solver = self._step_solver

        growth = 4.0
        while self._damping < MOST_DAMPING:
            solver.set_model(model.matrix, np.maximum(self._damping * model.metric, LEAST_DAMPING), relaxation)
            step = solver(current.errors, model.lower, model.upper)
            predicted = current.cost - cost_of(current.errors + solver.change_by(step), subproblem)
            if abs(predicted) <= 1e-14 * current.cost:
                return None
            trial = self._corrected(current, subproblem, model, solver, step, predicted) if predicted > 0 else None
            if trial and trial.gain_ratio > ACCEPTABLE_GAIN:
                self._damping = max(self._damping * damping_factor(trial), LEAST_DAMPING)
                return trial
            self._damping *= growth
            growth *= 2
        return None

    def _corrected(
        self, current: Trial, subproblem: Subproblem, model: Model, solver: StepSolver, step: Floats, predicted: float
    ) -> Trial | None:
        """Try a step. While it gains too little, correct it for curvature, which needs no new factorization."""
        best = None
        for corrections in range(MOST_CORRECTIONS + 1):
            moved = self._moved(current.iterate, step, subproblem)
            if moved is None:
                break
            trial = self._trial(moved, subproblem)
            if best and not trial.cost < best.cost:
                break
            best = trial.with_gain_ratio((current.cost - trial.cost) / predicted)
            if best.gain_ratio > GOOD_GAIN or corrections == MOST_CORRECTIONS:
                break
            corrected = solver(trial.errors - solver.change_by(step), model.lower, model.upper)
            is_small = (corrected - step) ** 2 @ model.metric <= 0.5 * (step**2 @ model.metric)
            if not is_small:
                break
            step = corrected
        return best

    def _linearize(self, current: Trial, subproblem: Subproblem) -> Model:
        design, iterate = self._objective.design, current.iterate
        matrix = self._jacobian(iterate)
        weights, residuals = subproblem.weights, self._objective.residuals
        if residuals.has_inequalities:
            weights = np.where(residuals.is_one_sided & (current.errors[: len(weights)] == 0), 0.0, weights)
        weigh_rows(matrix, weights)

        # What has grown beyond its typical size may change in proportion to its own.
        magnitudes = self._objective.system.magnitudes(iterate.state).take(self._column_slots)
        metric = self._damping_shares / np.maximum(1.0, magnitudes) ** 2
        lower, upper = (design.lower - iterate.x) / design.scales, (design.upper - iterate.x) / design.scales
        return Model(matrix, metric, lower, upper)

    def _moved(self, iterate: Iterate, step: Floats, subproblem: Subproblem) -> Iterate | None:
        """The iterate after a (p + s,) step. Unless equilibrium is relaxed, the unknowns are solved for afresh."""
        design = self._objective.design
        if not math.isfinite(step.dot(step)):
            return None
        changes = step * self._column_scales
        x = design.clip(iterate.x + changes[: len(design)])
        if subproblem.relaxation:
            state, unknowns = design.given_at(x), self._jacobian.unknowns
            state[unknowns] = iterate.state.take(unknowns) + changes[len(design) :]
            return self._objective.iterate(x, state)
        moved = self._objective(x)
        if self._offers_iterates:
            self._monitor.offer(moved)
        return moved

    def _trial(self, iterate: Iterate, subproblem: Subproblem) -> Trial:
        imbalance = self._no_imbalance
        if subproblem.relaxation:
            equations = self._objective.system.equations(iterate.state)
            imbalance = equations.take(self._jacobian.equations) / self._equation_scales
        errors = np.concatenate([subproblem.errors(self._objective.residuals, iterate), imbalance])
        return Trial(iterate, errors, cost_of(errors, subproblem))


def cost_of(errors: Floats, subproblem: Subproblem) -> float:
    """The cost of (r + s,) errors: of the residuals, and of the equations if they are relaxed."""
    residuals, imbalance = errors[: len(subproblem.weights)], errors[len(subproblem.weights) :]
    penalty = float(imbalance.dot(imbalance)) / subproblem.relaxation if subproblem.relaxation else 0.0
    return 0.5 * (float(residuals.dot(residuals)) + penalty)


def damping_factor(accepted: Trial) -> float:
    """Nielsen's rule (1999). After an exact prediction, the damping all but goes."""
    if accepted.was_predicted:
        return 1e-6
    return max(0.1, 1 - (2 * min(accepted.gain_ratio, 1) - 1) ** 3)
