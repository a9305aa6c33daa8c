"""Levenberg-Marquardt for problems in which thousands of bounds may become active (N&W 19.3).

An active set would need a factorization for each exchange. Here a logarithmic barrier keeps the variables inside their
bounds instead, and fades as the descent slows. A step is then one factorization, however many bounds it comes near.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.design_space import DesignSpace
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.levenberg_marquardt import (
    ACCEPTABLE_GAIN,
    FIRST_DAMPING,
    GOOD_GAIN,
    LEAST_DAMPING,
    MOST_CORRECTIONS,
    MOST_DAMPING,
    STATE_DAMPING,
    LevenbergMarquardt,
    Model,
    Trial,
    cost_of,
    damping_factor,
)
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.step import StepSolver
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.least_squares.system import CurvedSystem

TO_BOUNDARY = 0.9  # A step goes at most this share of the way to a bound.
# The barrier's whole weight, as a share of the cost: at most, and when a descent goes on from a minimum
BARRIER_SHARE, LATER_BARRIER_SHARE = 0.1, 1e-3
SLOWEST_FADING, FASTEST_FADING = 0.7, 0.05  # its factor from one step to the next
# Gauss-Newton leaves out the equations' curvature. A share of a diagonal bound on it stops steps from zigzagging.
LEAST_CURVATURE, FIRST_CURVATURE, MOST_CURVATURE = 1e-3, 0.02, 0.05
STEP_TOLERANCE = 1e-8  # of the linear solve. The next step makes up for what that leaves.
_SIDES = np.array([[1.0], [-1.0]])  # how the distances to the lower and to the upper bound change with a variable


class Barrier:
    """``mu * log((s + c)^2 / s)`` for the distance s to each bound, whose minimum is at its distance c at the start.

    So it also draws the variables lightly to their start. Each array is (2, b), for the two bounds of b variables.
    """

    def __init__(self, design: DesignSpace) -> None:
        self.variables = slice(len(design) - design.interior, len(design))
        self._scales = design.scales[self.variables]
        bounds = np.array([design.lower, design.upper])[:, self.variables]
        self._exists = np.isfinite(bounds)
        self._bounds = np.where(self._exists, bounds, 0.0)
        self._centres = np.maximum(self.distances(np.zeros(len(design))), 1.0)
        self.count = max(int(self._exists.sum()), 1)
        self.mu = 0.0
        self._duals = np.zeros(bounds.shape)

    def distances(self, x: Floats) -> Floats:
        """Without units, and infinite where there is no bound."""
        distances = np.maximum(_SIDES * (x[self.variables] - self._bounds) / self._scales, 1e-12)
        return np.where(self._exists, distances, np.inf)

    def restart(self, x: Floats, weight: float) -> None:
        """Begin on the central path, with a whole weight."""
        self.mu = weight / self.count
        self._duals = self.mu / self.distances(x)

    def value(self, x: Floats) -> float:
        """Its part of the merit function."""
        distances = self.distances(x)[self._exists]
        return self.mu * float((2 * np.log(distances + self._centres[self._exists]) - np.log(distances)).sum())

    def model(self, x: Floats) -> tuple[Floats, Floats]:
        """Its (b,) gradient, and the (b,) diagonal of its primal-dual Hessian."""
        distances = self.distances(x)
        gradient = self.mu * (_SIDES * (2 / (distances + self._centres) - 1 / distances)).sum(axis=0)
        return gradient, (self._duals / distances).sum(axis=0)

    def inside(self, x: Floats, step: Floats) -> Floats:
        """The step, with each entry cut short of its bounds."""
        lower, upper = -TO_BOUNDARY * _SIDES * self.distances(x)
        cut = step.copy()
        cut[self.variables] = np.clip(step[self.variables], lower, upper)
        return cut

    def follow(self, x: Floats, step: Floats) -> None:
        """Update the dual variables for a step from x, as it was before it was cut."""
        duals = (self.mu - self._duals * _SIDES * step[self.variables]) / self.distances(x)
        self._duals = np.maximum(duals, (1 - TO_BOUNDARY) * self._duals)


class InteriorPoint(LevenbergMarquardt):
    """The design's interior variables have the barrier. The others, which are few, keep their active set."""

    def __init__(
        self, jacobian: Jacobian, monitor: Monitor, offers_iterates: bool = True, state_damping: float = STATE_DAMPING
    ) -> None:
        super().__init__(jacobian, monitor, offers_iterates, state_damping)
        self._barrier = Barrier(self._objective.design)
        self._curvature_share = FIRST_CURVATURE
        self._multipliers = np.zeros(len(self._objective.system.scales))  # filed as the equations are

    def descend(self, start: Iterate, subproblem: Subproblem, damping: float = FIRST_DAMPING) -> Iterate:
        is_fresh = start is not self._last_end and damping >= FIRST_DAMPING
        if start is not self._last_end:
            self._multipliers[:] = 0.0
        cost = self._trial(start, subproblem).cost
        self._barrier.restart(
            start.x, (BARRIER_SHARE if is_fresh else min(LATER_BARRIER_SHARE, subproblem.least_reduction)) * cost
        )
        return super().descend(start, subproblem, damping)

    def _has_converged(self, current: Trial, costs: list[float], subproblem: Subproblem) -> bool:
        has_faded = self._barrier.mu * self._barrier.count <= subproblem.least_reduction * current.cost
        return current.cost < subproblem.least_cost or (
            has_faded and super()._has_converged(current, costs, subproblem)
        )

    def _step(self, current: Trial, subproblem: Subproblem) -> Trial | None:
        """Raise the damping until a step lowers the sum of the cost and the barrier. None if no step does."""
        barrier, x = self._barrier, current.iterate.x
        model = self._linearize(current, subproblem)
        model.metric[barrier.variables] = np.maximum(
            model.metric[barrier.variables], barrier.distances(x).min(axis=0) ** -2
        )
        bounded = barrier.variables.start
        relaxation = np.ones(len(current.errors))
        relaxation[len(subproblem.weights) :] = subproblem.relaxation
        if self._step_solver is None:
            self._step_solver = StepSolver(model.matrix, bounded, self._jacobian.groups, STEP_TOLERANCE)
        solver, curvature = self._step_solver, self._curvature(model)

        growth = 4.0
        while self._damping < MOST_DAMPING:
            gradient, hessian = barrier.model(x)
            diagonal = np.maximum(self._damping * model.metric, LEAST_DAMPING) + curvature
            diagonal[barrier.variables] += hessian
            # The barrier's gradient moves the minimum of the diagonal terms away from zero.
            centre = np.zeros(len(diagonal))
            centre[barrier.variables] = -gradient / diagonal[barrier.variables]
            solver.set_model(model.matrix, diagonal, relaxation)
            trial, step = self._best_of_corrections(current, subproblem, model, solver, centre)
            if trial is current:
                if barrier.mu * barrier.count <= 1e-12 * current.cost:
                    return None
                barrier.restart(x, 1e-3 * barrier.mu * barrier.count)
            elif trial and trial.gain_ratio > ACCEPTABLE_GAIN:
                self._damping = max(self._damping * max(damping_factor(trial), 1e-2), LEAST_DAMPING)
                self._multipliers[self._jacobian.equations] = (
                    solver.multipliers[len(subproblem.weights) :] / self._equation_scales
                )
                barrier.follow(x, step)
                self._adapt_curvature_share(trial.gain_ratio)
                gain = abs(current.cost - trial.cost) / barrier.count
                faded = float(np.clip(gain, FASTEST_FADING * barrier.mu, SLOWEST_FADING * barrier.mu))
                barrier.mu = min(faded, BARRIER_SHARE * trial.cost / barrier.count)
                return trial
            else:
                self._damping *= growth
                growth *= 2
        return None

    def _adapt_curvature_share(self, gain_ratio: float) -> None:
        """Steps that overshoot need more of it, and those that go as predicted need less."""
        if gain_ratio < 0.7:
            self._curvature_share = min(2 * self._curvature_share, MOST_CURVATURE)
        elif abs(gain_ratio - 1) < 0.1:
            self._curvature_share = max(self._curvature_share / 2, LEAST_CURVATURE)

    def _curvature(self, model: Model) -> Floats:
        """(p + s,) what each column's damping gains for the curvature of the equations."""
        design, unknowns = self._objective.design, self._jacobian.unknowns
        system = cast(CurvedSystem, self._objective.system)
        sizes = system.scales.copy()
        sizes[design.slots] /= np.sqrt(model.metric[: len(design)])
        bound = system.curvature(self._multipliers, sizes) * system.scales**2
        return self._curvature_share * np.concatenate([bound[design.slots], bound[unknowns]])

    def _best_of_corrections(
        self, current: Trial, subproblem: Subproblem, model: Model, solver: StepSolver, centre: Floats
    ) -> tuple[Trial | None, Floats]:
        """A trial and its step, corrected while it gains too little. It is ``current`` if nothing is to gain."""
        barrier, x, design = self._barrier, current.iterate.x, self._objective.design
        lower, upper = model.lower[: barrier.variables.start], model.upper[: barrier.variables.start]
        merit, shift = current.cost + barrier.value(x), model.matrix @ centre
        best, best_step, errors, predicted = None, centre, current.errors, 0.0
        for corrections in range(MOST_CORRECTIONS + 1):
            step = centre + solver(errors + shift, lower, upper)
            cut = barrier.inside(x, step)
            of_barrier = barrier.value(x + cut[: len(design)] * design.scales)
            if not corrections:
                predicted = merit - cost_of(current.errors + model.matrix @ step, subproblem) - of_barrier
                if abs(predicted) <= 1e-14 * current.cost:
                    return current, step
            moved = self._moved(current.iterate, cut, subproblem)
            if moved is None:
                break
            trial = self._trial(moved, subproblem)
            trial = trial._replace(gain_ratio=(merit - trial.cost - of_barrier) / abs(predicted))
            if not trial.gain_ratio > (best.gain_ratio if best else -np.inf):
                break
            best, best_step = trial, step
            if trial.gain_ratio > GOOD_GAIN:
                break
            errors = trial.errors - model.matrix @ step
        return best, best_step
