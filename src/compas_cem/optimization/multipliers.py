"""The objective's minimum, with hard constraints held by the method of multipliers (an augmented Lagrangian)."""

from __future__ import annotations

import numpy as np

from compas_cem.optimization.aim import Aim, Descend, exact_weights
from compas_cem.optimization.monitor import Monitor, Stop
from compas_cem.optimization.objective import Objective, Point
from compas_cem.optimization.residuals import HOLDS
from compas_cem.optimization.result import OUT_OF_ITERATIONS

FIRST_STRENGTHS, MOST_STRENGTH = (10.0, 100.0, 1000.0), 1e4
ROUND_STEPS, RESERVE = 40, 8
# The objective is at its minimum when a whole round changes it by less than this share.
SETTLED = 1e-7


def settle(descend: Descend, objective: Objective, monitor: Monitor) -> None:
    if not objective.residuals.is_hard.any() or objective.is_solved(monitor.best):
        descend(monitor.best, Aim(exact_weights(objective.residuals)[0], objective.is_solved))
        return
    for strength in FIRST_STRENGTHS:
        end = _hold(descend, objective, monitor, strength)
        # A weak hold can lose a solution that is known to exist. A stronger one is slower, and stays nearer to it.
        if end.breach <= HOLDS or monitor.best.breach > HOLDS:
            return
    raise Stop(OUT_OF_ITERATIONS)


def _hold(descend: Descend, objective: Objective, monitor: Monitor, strength: float) -> Point:
    residuals, point = objective.residuals, monitor.best
    weights, _ = exact_weights(residuals)
    shift, change, is_done = np.zeros(len(weights)), np.inf, False
    while not is_done and monitor.left > RESERVE:
        # While the multipliers are still far off, an exact minimum would be wasted.
        slow, steps = float(np.clip(0.1 * change, 1e-9, 1e-3)), min(ROUND_STEPS, monitor.left - RESERVE)
        before, last_change = point.objective, change
        point = descend(
            point, Aim(np.where(residuals.is_hard, strength, weights), objective.is_solved, shift, slow, steps=steps)
        )
        # The shift is each multiplier over the strength squared. It moves the target past the limit.
        updated = residuals.is_hard * residuals.errors(point.residuals / residuals.scales + shift)
        change, shift = float(np.linalg.norm(updated - shift)), updated
        is_settled = change <= 10 * HOLDS and abs(point.objective - before) <= max(SETTLED, change) * before
        is_done = is_settled or objective.is_solved(point) or (strength >= MOST_STRENGTH and change > 0.9 * last_change)
        if change > max(0.5 * last_change, 10 * HOLDS) and strength < MOST_STRENGTH:
            strength, shift = 3 * strength, shift / 9

    # The shortest way to where the hard constraints hold
    end = descend(point, Aim(1.0 * residuals.is_hard, lambda point: point.breach <= 0.1 * HOLDS, slow=1e-3))
    if not is_done:
        raise Stop(OUT_OF_ITERATIONS)
    return end
