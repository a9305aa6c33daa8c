"""One whole optimization: from a start in equilibrium to the best iterate, and what is known of it."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.diagnosis import Diagnosis, diagnose
from compas_cem.solver.least_squares.jacobians import ExactJacobian, FiniteDifferences, Jacobian
from compas_cem.solver.least_squares.monitor import Monitor, Stop
from compas_cem.solver.least_squares.objective import Iterate, Objective, TermErrors
from compas_cem.solver.least_squares.optimality import is_stationary
from compas_cem.solver.options import COMPROMISE, GAUSS_NEWTON, MET, Options

# Offers ever better iterates to the monitor. It returns at a minimum, and raises ``Stop`` before one.
Algorithm = Callable[[Jacobian, Monitor, Options], None]


class ResidualNotFinite(Exception):
    """A term cannot be evaluated at the start."""

    def __init__(self, term: int) -> None:
        self.term = term


class Solution(NamedTuple):
    """How an optimization ended."""

    status: str
    start: Iterate
    best: Iterate
    history: list[float]  # the best objective at the start and after each iteration
    terms: TermErrors
    gradient: Floats  # (p,)
    gradient_norm: float  # projected on the bounds
    is_searched: bool  # False if there is no design variable or no term
    diagnosis: Diagnosis | None  # of a compromise that a search ended in


def minimize(objective: Objective, monitor: Monitor, search: Algorithm, options: Options) -> Solution:
    """Minimize from the monitor's best iterate. ``search`` is the structure's own Gauss-Newton algorithm."""
    design, start = objective.design, monitor.start
    if not np.isfinite(start.objective):
        worst_row = np.argmax(np.nan_to_num(start.residuals, nan=np.inf) ** 2)
        raise ResidualNotFinite(int(objective.residuals.term_of[worst_row]))

    status, jacobian = COMPROMISE, None
    if len(design) and objective.residuals.terms:
        jacobian = ExactJacobian(objective) if options.grad == "AD" else FiniteDifferences(objective, options.step_size)
        try:
            _algorithm(options, search)(jacobian, monitor, options)
        except Stop as stop:
            status = stop.status
    best = monitor.best
    terms = objective.term_errors(best)
    gradient, diagnosis = np.zeros(len(design)), None
    is_met, has_aims = objective.is_met(best), objective.residuals.has_aims
    if is_met and (not has_aims or not jacobian):
        status = MET
    if jacobian:
        model = jacobian(best)
        gradient = jacobian.gradient(best, model)
        if status == COMPROMISE:
            with np.errstate(all="ignore"):
                is_minimum = is_stationary(jacobian, model, best)
                # Aims are at a minimum only if the algorithm came to its own end, and the linear model agrees.
                if is_met and is_minimum:
                    status = MET
                else:
                    diagnosis = diagnose(jacobian, model, best, terms.is_met, is_minimum)
    gradient_norm = float(np.linalg.norm(design.projected(best.x, gradient)))
    return Solution(status, start, best, monitor.history, terms, gradient, gradient_norm, bool(jacobian), diagnosis)


def _algorithm(options: Options, search: Algorithm) -> Algorithm:
    if options.algorithm == GAUSS_NEWTON:
        return search
    from compas_cem.solver.least_squares.nlopt_descent import minimize_with_nlopt

    return minimize_with_nlopt
