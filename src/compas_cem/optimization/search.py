"""The default algorithm."""

from __future__ import annotations

import numpy as np

from compas_cem.optimization.gauss_newton import Aim, GaussNewton
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.settings import Settings


def search(jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
    residuals, solver = jacobian.objective.residuals, GaussNewton(jacobian, monitor)
    balanced = np.sqrt(residuals.weights / residuals.weights.max())
    exact = np.sqrt(residuals.weights) * residuals.scales
    solver.descend(monitor.best, Aim(balanced, 0.1 * settings.eps))
    solver.descend(monitor.best, Aim(exact / exact.max(), settings.eps / exact.max() ** 2), solver.damping)
