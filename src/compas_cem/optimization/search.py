"""The default algorithm."""

from __future__ import annotations

import numpy as np

from compas_cem.optimization.aim import Aim
from compas_cem.optimization.gauss_newton import GaussNewton
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.multipliers import settle
from compas_cem.optimization.objective import Point
from compas_cem.optimization.settings import Settings


def search(jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
    objective, solver = jacobian.objective, GaussNewton(jacobian, monitor)
    residuals = objective.residuals
    balanced = np.where(residuals.is_hard, 1.0, np.sqrt(residuals.weights / (residuals.weights.max() or 1.0)))

    def is_reached(point: Point) -> bool:
        errors = balanced * residuals.errors(point.residuals) / residuals.scales
        return objective.is_met(point) and 0.5 * float(errors @ errors) <= 0.1 * settings.eps

    solver.descend(monitor.best, Aim(balanced, is_reached, slow=1e-3))
    settle(solver.descend, residuals, monitor.best, objective.is_solved)
