"""Levenberg-Marquardt for problems in which thousands of bounds may become active (N&W 19.3).

An active set would need a factorization for each exchange. Here a logarithmic barrier keeps the variables inside their
bounds instead, and fades as the descent slows. A step is then one factorization, however many bounds it comes near.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.barrier import Barrier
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
from compas_cem.solver.least_squares.step import ROUGH, StepSolver
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.least_squares.system import CurvedSystem

# The barrier's whole weight, as a share of the cost: at most, and when a descent goes on from a minimum
BARRIER_SHARE, LATER_BARRIER_SHARE = 0.1, 1e-3
SLOWEST_FADING, FASTEST_FADING = 0.7, 0.05  # its factor from one step to the next
# Gauss-Newton leaves out the equations' curvature. A share of a diagonal bound on it stops steps from zigzagging.
LEAST_CURVATURE, FIRST_CURVATURE, MOST_CURVATURE = 1e-3, 0.02, 0.05
DYING = 0.7  # Gains that shrink by this factor, or faster, are summed as a geometric series.
PATIENCE = 30  # A patient descent waits until that sum is so many times less.


class InteriorPoint(LevenbergMarquardt):
    """The design's interior variables have the barrier. The others, which are few, keep their active set."""

    def __init__(
        self, jacobian: Jacobian, monitor: Monitor, offers_iterates: bool = True, state_damping: float = STATE_DAMPING
    ) -> None:
        super().__init__(jacobian, monitor, offers_iterates, state_damping)
        self._barrier = Barrier(self._objective.design, len(self._column_slots))
        self._curvature_share = FIRST_CURVATURE
        self._multipliers = np.zeros(len(self._objective.system.scales))  # filed as the equations are

    def descend(self, start: Iterate, subproblem: Subproblem, damping: float = FIRST_DAMPING) -> Iterate:
        is_fresh = start is not self._last_end and damping >= FIRST_DAMPING
        if start is not self._last_end:
            self._multipliers[:] = 0.0
        cost = self._trial(start, subproblem).cost
        share = BARRIER_SHARE if is_fresh else min(LATER_BARRIER_SHARE, subproblem.least_reduction)
        self._barrier.move_to(start.x)
        self._barrier.restart(share * cost)
        return super().descend(start, subproblem, damping)

    def _has_converged(self, current: Trial, costs: list[float], subproblem: Subproblem) -> bool:
        if current.cost < subproblem.least_cost:
            return True
        if self._barrier.weight > subproblem.least_reduction * current.cost:
            return False
        return _is_dying_away(current, costs, subproblem) or super()._has_converged(current, costs, subproblem)

    def _step(self, current: Trial, subproblem: Subproblem) -> Trial | None:
        """Raise the damping until a step lowers the sum of the cost and the barrier. None if no step does."""
        barrier, design = self._barrier, self._objective.design
        barrier.move_to(current.iterate.x)
        model = self._linearize(current, subproblem)
        bounded = len(design) - design.interior
        metric = barrier.stiffened(model.metric)
        model = Model(model.matrix, metric, model.lower[:bounded], model.upper[:bounded])
        relaxation = np.ones(len(current.errors))
        relaxation[len(subproblem.weights) :] = subproblem.relaxation
        if self._step_solver is None:
            self._step_solver = StepSolver(model.matrix, bounded, self._jacobian.groups, ROUGH)
        solver, of_residuals = self._step_solver, np.zeros(len(metric))
        if subproblem.curvature:
            of_residuals[: len(design)] = subproblem.curvature(current.iterate) * design.scales**2
        curvature = self._curvature(model) + of_residuals

        growth = 4.0
        while self._damping < MOST_DAMPING:
            gradient, hessian = barrier.model()
            diagonal = np.maximum(self._damping * model.metric, LEAST_DAMPING) + curvature + hessian
            # The barrier's gradient moves the minimum of the diagonal terms away from zero.
            centre = -gradient / diagonal
            solver.set_model(model.matrix, diagonal, relaxation)
            trial, step = self._best_of_corrections(current, subproblem, model, solver, centre, of_residuals)
            if trial is current:
                if barrier.weight <= 1e-12 * current.cost:
                    return None
                barrier.restart(1e-3 * barrier.weight)
            elif trial and trial.gain_ratio > ACCEPTABLE_GAIN:
                self._damping = max(self._damping * max(damping_factor(trial), 1e-2), LEAST_DAMPING)
                self._multipliers[self._jacobian.equations] = (
                    solver.multipliers[len(subproblem.weights) :] / self._equation_scales
                )
                barrier.follow(step)
                self._adapt_curvature_share(trial.gain_ratio)
                gain = abs(current.cost - trial.cost)
                faded = min(max(gain, FASTEST_FADING * barrier.weight), SLOWEST_FADING * barrier.weight)
                barrier.weight = min(faded, BARRIER_SHARE * trial.cost)
                return trial
            else:
                # The curvature and the barrier damp a step too. Less damping than theirs would not change it.
                damped_by = float((diagonal - of_residuals) @ step**2 / (metric @ step**2))
                self._damping = max(growth * self._damping, damped_by)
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
        design, system = self._objective.design, cast(CurvedSystem, self._objective.system)
        sizes = system.scales.copy()
        sizes[design.slots] /= np.sqrt(model.metric[: len(design)])
        bound = system.curvature(self._multipliers, sizes).take(self._column_slots)
        return self._curvature_share * bound * self._column_scales**2

    def _best_of_corrections(
        self,
        current: Trial,
        subproblem: Subproblem,
        model: Model,
        solver: StepSolver,
        centre: Floats,
        of_residuals: Floats,
    ) -> tuple[Trial | None, Floats]:
        """A trial and its step, corrected while it gains too little. It is ``current`` if nothing is to gain."""
        shift = solver.change_by(centre)
        best, best_step, errors, predicted = None, centre, current.errors, 0.0
        for corrections in range(MOST_CORRECTIONS + 1):
            step = centre + solver(errors + shift, model.lower, model.upper)
            (cut, of_barrier), change = self._barrier.inside(step), solver.change_by(step)
            if not corrections:
                predicted = current.cost - cost_of(current.errors + change, subproblem) - of_barrier
                predicted -= 0.5 * float(of_residuals @ step**2)
                if abs(predicted) <= 1e-14 * current.cost:
                    return current, step
            moved = self._moved(current.iterate, cut, subproblem)
            if moved is None:
                break
            trial = self._trial(moved, subproblem)
            trial = trial.with_gain_ratio((current.cost - trial.cost - of_barrier) / abs(predicted))
            if not trial.gain_ratio > (best.gain_ratio if best else -np.inf):
                break
            best, best_step = trial, step
            if trial.gain_ratio > GOOD_GAIN:
                break
            errors = trial.errors - change
        return best, best_step


def _is_dying_away(current: Trial, costs: list[float], subproblem: Subproblem) -> bool:
    """Whether the gains shrink so fast that all further steps together would gain too little."""
    if len(costs) < 3 or not current.cost:
        return False
    before, last = (abs(costs[step - 1] - costs[step]) / current.cost for step in (-2, -1))
    last /= min(current.gain_ratio, 1.0)  # A poor step says little of what there is to gain.
    least = subproblem.least_reduction / (PATIENCE if subproblem.is_patient else 1)
    return last < DYING * before and last / (1 - last / before) <= least
