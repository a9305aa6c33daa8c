"""What one descent minimizes, and when it ends."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.residuals import Residuals


class Subproblem(NamedTuple):
    """Its cost is half the sum of squares of ``weights * (residuals / scales + shifts)``, which has no units."""

    weights: Floats  # (r,)
    is_reached: Callable[[Iterate], bool]  # ends the descent at once
    shifts: Floats | float = 0.0  # (r,) the augmented Lagrangian's multipliers over its penalty
    least_reduction: float = 1e-9  # It ends when a few steps together reduce the cost by less than this share,
    gradient_tolerance: float = 0.0  # or when the objective's projected gradient is this small,
    least_cost: float = 0.0  # or when the cost is this small,
    most_steps: int = 10**9  # or after so many steps.
    # At 0, every iterate is in equilibrium. Above 0, F is a quadratic penalty instead: |F|^2 / (2 * relaxation).
    relaxation: float = 0.0

    def errors(self, residuals: Residuals, iterate: Iterate) -> Floats:
        """(r,) the weighted errors, whose squares make up the cost."""
        return self.weights * residuals.errors(iterate.residuals / residuals.scales + self.shifts)


# Takes a start, and returns the iterate at which it ends.
Descent = Callable[[Iterate, Subproblem], Iterate]


def objective_weights(residuals: Residuals) -> tuple[Floats, float]:
    """The (r,) weights whose cost is proportional to the objective, and the objective over that cost."""
    weights = np.sqrt(residuals.weights) * residuals.scales
    largest = weights[~residuals.is_hard].max(initial=0.0) or weights.max(initial=0.0) or 1.0
    return weights / largest, float(largest) ** 2
