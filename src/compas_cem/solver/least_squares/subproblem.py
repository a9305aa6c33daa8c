"""What one descent minimizes, and when it ends."""

from __future__ import annotations

from itertools import compress
from typing import Callable, NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.residuals import Residuals

# In ``constraints_alone``, the least weight of a constraint within its dimension, and that of a dimension
LIGHTEST, LIGHTEST_DIMENSION = 0.03, 0.1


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
    # Gains that die away fast end an interior-point descent early. A slow slope may follow, which a last one must see.
    is_patient: bool = False
    # (p,) what the residuals' own second derivatives add to the cost's, for an interior-point descent
    curvature: Callable[[Iterate], Floats] | None = None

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


def constraints_alone(objective: Objective, keeps_proportions: bool = False) -> Subproblem:
    """Without the aims, and the same in any units: each error is a share of a typical length or force.

    If all constraints can be met, their weights don't change the answer. So none is left to be negligible.
    Where a compromise is likely, ``keeps_proportions`` stays as near to the objective's own weights as that allows.
    """
    residuals = objective.residuals
    is_judged, heaviest = residuals.is_judged[residuals.term_of], _heaviest_of_dimension(residuals)
    weights = np.sqrt(residuals.weights) * is_judged
    if keeps_proportions:
        sizes = heaviest * residuals.scales * is_judged
        proportions = np.maximum(sizes / (sizes.max(initial=0.0) or 1.0), LIGHTEST_DIMENSION)
        weights = np.maximum(weights / heaviest, LIGHTEST**2) * proportions * is_judged
    else:  # Weights that differ very much between dimensions make up for units, which are gone here.
        most = weights.max(initial=0.0) or 1.0
        weights = np.maximum(weights / np.where(heaviest > LIGHTEST * most, most, heaviest), LIGHTEST) * is_judged
    weights[residuals.is_hard] = 1.0

    def is_reached(iterate: Iterate) -> bool:
        errors = weights * residuals.errors(iterate.residuals / residuals.scales)
        return objective.is_met_closely(iterate) and 0.5 * float(errors @ errors) <= objective.least_cost

    return Subproblem(weights, is_reached)


def _heaviest_of_dimension(residuals: Residuals) -> Floats:
    """(r,) for each row, the root of the greatest weight of a soft constraint in the same unit; 1 if there is none."""
    heaviest: dict[tuple[float, float], float] = {}
    for term in compress(residuals.terms, residuals.is_judged):
        heaviest[term.dimension] = max(heaviest.get(term.dimension, 0.0), term.weight)
    return np.sqrt([heaviest.get(term.dimension, 1.0) for term in residuals.terms])[residuals.term_of]
