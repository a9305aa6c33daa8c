"""NLopt's algorithms, on the same objective and gradient."""

from __future__ import annotations

import nlopt
import numpy as np

from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.monitor import Monitor
from compas_cem.optimization.settings import Settings


def minimize(jacobian: Jacobian, monitor: Monitor, settings: Settings) -> None:
    """Each evaluation counts as an iteration. The best point is left in the monitor."""
    objective, design = jacobian.objective, jacobian.objective.design
    solver = nlopt.opt(getattr(nlopt, _NAMES[settings.algorithm]), len(design))
    interruptions: list[BaseException] = []

    # NLopt sees twice the objective, as in compas-cem 0.8.6: its first steps depend on that scale.
    def doubled(x: np.ndarray, gradient: np.ndarray) -> float:
        try:
            monitor.next_iteration()
            point = objective(design.clip(x)) if np.isfinite(x).all() else None
            monitor.offer(point)
            if gradient.size:
                gradient[:] = 0.0 if point is None else 2 * jacobian.gradient(point)
            # A trial with no equilibrium looks like a wall, and the line search backs off.
            return 2 * point.objective if point else 1e3 * (1 + monitor.history[0])
        except BaseException as error:  # An exception that crosses NLopt's C code comes out as another.
            interruptions.append(error)
            solver.force_stop()
            return 2 * monitor.best.objective

    solver.set_min_objective(doubled)
    solver.set_lower_bounds(design.low)
    solver.set_upper_bounds(design.up)
    solver.set_stopval(2 * settings.eps)
    solver.set_ftol_abs(settings.kappa)
    # NLopt also gives up when progress is merely slow, so it is started again for as long as that helps.
    while monitor.best.objective > settings.eps:
        before = monitor.best.objective
        try:
            solver.optimize(monitor.best.x)
        except Exception:
            if solver.last_optimize_result() in (nlopt.INVALID_ARGS, nlopt.OUT_OF_MEMORY):
                raise
        if interruptions:
            raise interruptions[0]
        if monitor.best.objective > before * (1 - 1e-6):
            break


_NAMES = {
    "SLSQP": "LD_SLSQP",
    "LBFGS": "LD_LBFGS",
    "MMA": "LD_MMA",
    "TNEWTON": "LD_TNEWTON",
    "AUGLAG": "LD_AUGLAG",
    "VAR": "LD_VAR2",
}
