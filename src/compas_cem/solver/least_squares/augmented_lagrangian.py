"""The objective's minimum, with the hard constraints held by the method of multipliers (N&W 17.3).

A hard residual c with multiplier lambda and penalty mu adds  mu/2 (c + lambda/mu)^2  to the cost. That is a row of
weight sqrt(mu) whose target is shifted, so each round is a plain least-squares descent.
"""

from __future__ import annotations

import numpy as np

from compas_cem.solver.least_squares.monitor import Monitor, Stop
from compas_cem.solver.least_squares.objective import FEASIBILITY_TOLERANCE, Iterate, Objective
from compas_cem.solver.least_squares.subproblem import Descent, Subproblem, objective_weights
from compas_cem.solver.options import OUT_OF_ITERATIONS

# Weights of the hard rows, sqrt(mu)
FIRST_WEIGHTS, MOST_WEIGHT, WEIGHT_GROWTH = (10.0, 100.0, 1000.0), 1e4, 3
STEPS_PER_ROUND = 40
STEPS_FOR_RESTORATION = 8
MULTIPLIER_TOLERANCE = 10 * FEASIBILITY_TOLERANCE
# The objective is at its minimum when a whole round changes it by less than this share.
OBJECTIVE_TOLERANCE = 1e-7


def minimize_objective(
    descend: Descent, objective: Objective, monitor: Monitor, tolerance: float = OBJECTIVE_TOLERANCE
) -> None:
    """Go on from the monitor's best iterate. Raises ``Stop`` if the iterations end before a minimum is reached."""
    if not objective.residuals.is_hard.any() or objective.is_solved(monitor.best):
        weights, _ = objective_weights(objective.residuals)
        descend(monitor.best, Subproblem(weights, objective.is_solved))
        return
    for hard_weight in FIRST_WEIGHTS:
        end = _method_of_multipliers(descend, objective, monitor, hard_weight, tolerance)
        # A small penalty can leave a feasible iterate for good. A larger one is slower, and stays nearer to it.
        has_lost_feasibility = end.infeasibility > FEASIBILITY_TOLERANCE >= monitor.best.infeasibility
        if not has_lost_feasibility:
            return
    raise Stop(OUT_OF_ITERATIONS)


def _method_of_multipliers(
    descend: Descent, objective: Objective, monitor: Monitor, hard_weight: float, tolerance: float
) -> Iterate:
    residuals, iterate = objective.residuals, monitor.best
    weights, _ = objective_weights(residuals)
    shifts = np.zeros(len(residuals))  # lambda / mu
    change, is_done = np.inf, False  # of the shifts in the last round, which is the constraints' violation
    while not is_done and monitor.iterations_left > STEPS_FOR_RESTORATION:
        subproblem = Subproblem(
            np.where(residuals.is_hard, hard_weight, weights),
            objective.is_solved,
            shifts,
            # While the multipliers are still far off, an exact minimum would be wasted.
            least_reduction=float(np.clip(0.1 * change, 1e-9, 1e-3)),
            most_steps=min(STEPS_PER_ROUND, monitor.iterations_left - STEPS_FOR_RESTORATION),
        )
        last_objective, last_change = iterate.objective, change
        iterate = descend(iterate, subproblem)

        updated = residuals.is_hard * residuals.errors(iterate.residuals / residuals.scales + shifts)
        change, shifts = float(np.linalg.norm(updated - shifts)), updated
        is_level = abs(iterate.objective - last_objective) <= max(tolerance, change) * last_objective
        has_converged = change <= MULTIPLIER_TOLERANCE and is_level
        is_infeasible = hard_weight >= MOST_WEIGHT and change > 0.9 * last_change
        is_done = has_converged or is_infeasible or objective.is_solved(iterate)

        if change > max(0.5 * last_change, MULTIPLIER_TOLERANCE) and hard_weight < MOST_WEIGHT:
            hard_weight *= WEIGHT_GROWTH
            shifts = shifts / WEIGHT_GROWTH**2

    end = _restore_feasibility(descend, objective, iterate)
    if not is_done:
        raise Stop(OUT_OF_ITERATIONS)
    return end


def _restore_feasibility(descend: Descent, objective: Objective, start: Iterate) -> Iterate:
    """The shortest way to where the hard constraints hold."""

    def is_feasible(iterate: Iterate) -> bool:
        return iterate.infeasibility <= 0.1 * FEASIBILITY_TOLERANCE

    return descend(start, Subproblem(objective.residuals.is_hard.astype(float), is_feasible, least_reduction=1e-3))
