"""The objective's minimum, with hard constraints held by the method of multipliers (an augmented Lagrangian)."""

from __future__ import annotations

from typing import Callable

import numpy as np

from compas_cem.optimization.aim import Aim, Descend, exact_weights
from compas_cem.optimization.objective import Point
from compas_cem.optimization.residuals import HOLDS, Residuals

FIRST_STRENGTH, MOST_STRENGTH, MOST_ROUNDS = 10.0, 1e4, 30


def settle(descend: Descend, residuals: Residuals, point: Point, is_reached: Callable[[Point], bool]) -> Point:
    weights, _ = exact_weights(residuals)
    strength, shift, last_change = FIRST_STRENGTH, np.zeros(len(weights)), np.inf
    for _ in range(MOST_ROUNDS):
        point = descend(point, Aim(np.where(residuals.is_hard, strength, weights), is_reached, shift))
        # The shift is each multiplier over the strength squared. It moves the target past the limit.
        updated = residuals.is_hard * residuals.errors(point.residuals / residuals.scales + shift)
        change, shift = float(np.linalg.norm(updated - shift)), updated
        if change <= 0.1 * HOLDS or is_reached(point) or (strength >= MOST_STRENGTH and change > 0.9 * last_change):
            break
        if change > 0.1 * last_change and strength < MOST_STRENGTH:
            strength, shift = 4 * strength, shift / 16
        last_change = change
    return point
