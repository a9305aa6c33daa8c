"""What one descent minimizes, and when it ends."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from compas_cem.optimization.objective import Point
from compas_cem.optimization.residuals import Residuals


class Aim(NamedTuple):
    """The cost is half the sum of squares of ``weights * (residuals / scales + shift)``, which has no units."""

    weights: np.ndarray
    is_reached: Callable[[Point], bool]
    shift: np.ndarray | float = 0.0
    slow: float = 1e-9  # it ends when the last few steps gained less than this share of the cost
    kappa: float = 0.0  # or when the objective's projected gradient is this small
    steps: int = 10**9
    slack: float = 0.0  # above zero, equilibrium is relaxed to further residuals, with this compliance

    def errors(self, residuals: Residuals, point: Point) -> np.ndarray:
        return self.weights * residuals.errors(point.residuals / residuals.scales + self.shift)


Descend = Callable[[Point, Aim], Point]


def exact_weights(residuals: Residuals) -> tuple[np.ndarray, float]:
    """The weights whose cost is the objective, and the factor between the two."""
    weights = np.sqrt(residuals.weights) * residuals.scales
    largest = weights[~residuals.is_hard].max(initial=0.0) or weights.max(initial=0.0) or 1.0
    return weights / largest, float(largest) ** 2
