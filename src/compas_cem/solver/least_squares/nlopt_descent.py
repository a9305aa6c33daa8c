"""NLopt's gradient-based algorithms, on the same subproblems as our own descent."""

from __future__ import annotations

import nlopt
import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.solver.least_squares.augmented_lagrangian import minimize_objective
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.subproblem import Subproblem, constraints_alone, objective_weights
from compas_cem.solver.options import Options

_NLOPT_NAMES = {"VAR": "VAR2"}
KAPPA = 1e-8  # the change of the objective that ends a run with eps, as in compas-cem 0.8.6
MOST_FOR_SLSQP = 3000  # Its dense steps cannot be interrupted, and grow with the cube of this.


def minimize_with_nlopt(jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
    """Run the algorithm that the options name. Each evaluation counts as an iteration."""
    variables = len(jacobian.objective.design)
    if options.algorithm == "SLSQP" and variables > MOST_FOR_SLSQP:
        text = f"SLSQP takes at most {MOST_FOR_SLSQP} parameters, and got {variables}. Use GN."
        raise CEMError(text, code=Code.TOO_LARGE)

    def descend(start: Iterate, subproblem: Subproblem) -> Iterate:
        return _Descent(jacobian, monitor, subproblem, start, options).run()

    if options.eps is None:
        descend(monitor.best, constraints_alone(jacobian.objective))
    minimize_objective(descend, jacobian.objective, monitor)


class _Descent:
    def __init__(
        self, jacobian: Jacobian, monitor: Monitor, subproblem: Subproblem, start: Iterate, options: Options
    ) -> None:
        self._jacobian, self._monitor, self._subproblem, self._options = jacobian, monitor, subproblem, options
        self._objective = jacobian.objective
        # NLopt's first steps depend on the scales. With eps it sees twice the objective and the parameters themselves,
        # as in compas-cem 0.8.6, and otherwise no units.
        self._factor, self._units = 1.0, self._objective.design.scales
        if options.eps is not None:
            self._factor, self._units = objective_weights(self._objective.residuals)[1], np.ones(len(self._units))
        else:  # A first step as long as a large cost's gradient would leap over the nearest minimum.
            self._factor /= max(1.0, self._value(start))
        self._best, self._best_value = start, self._value(start)
        # A trial with no equilibrium looks this high and flat, so that the line search backs off.
        self._barrier = 1e3 * (1 + self._best_value)
        self._interruption: BaseException | None = None

    def run(self) -> Iterate:
        design, options = self._objective.design, self._options
        algorithm = getattr(nlopt, f"LD_{_NLOPT_NAMES.get(options.algorithm, options.algorithm)}")
        optimizer = nlopt.opt(algorithm, len(design))

        def evaluate_or_stop(x: Floats, gradient: Floats) -> float:
            try:
                if not self._subproblem.is_reached(self._best) and not self._interruption:
                    return self._evaluate(x * self._units, gradient)
            except BaseException as error:  # An exception that crosses NLopt's C code comes out as another.
                self._interruption = error
            optimizer.force_stop()
            gradient[:] = 0.0
            return self._best_value

        optimizer.set_min_objective(evaluate_or_stop)
        optimizer.set_lower_bounds(design.lower / self._units)
        optimizer.set_upper_bounds(design.upper / self._units)
        optimizer.set_xtol_abs(0.0)  # This is the default, but unless it is set, AUGLAG crashes in NLopt 2.7.
        if options.kappa is None and options.eps is None:
            optimizer.set_ftol_rel(1e-10)
        else:
            kappa = KAPPA if options.kappa is None else options.kappa
            kappa *= 1e-6 if self._objective.residuals.is_hard.any() else 1.0
            optimizer.set_ftol_abs(kappa * self._factor / objective_weights(self._objective.residuals)[1])
        # NLopt also gives up when progress is merely slow, so it is started again for as long as that helps.
        last_value = np.inf
        while not self._subproblem.is_reached(self._best) and self._best_value < last_value * (1 - 1e-6):
            last_value = self._best_value
            try:
                optimizer.optimize(self._best.x / self._units)
            except Exception:
                if optimizer.last_optimize_result() in (nlopt.INVALID_ARGS, nlopt.OUT_OF_MEMORY):
                    raise
            if self._interruption:
                raise self._interruption
        return self._best

    def _value(self, iterate: Iterate) -> float:
        return self._factor * float(np.sum(self._subproblem.errors(self._objective.residuals, iterate) ** 2))

    def _evaluate(self, x: Floats, gradient: Floats) -> float:
        """The value at (p,) design variables. It fills the (p,) gradient, if NLopt wants one."""
        residuals, subproblem = self._objective.residuals, self._subproblem
        self._monitor.next_iteration()
        iterate = self._objective(self._objective.design.clip(x)) if np.isfinite(x).all() else None
        self._monitor.offer(iterate)
        if iterate is None:
            gradient[:] = 0.0
            return self._barrier
        if gradient.size:
            adjoints = 2 * self._factor * subproblem.weights * subproblem.errors(residuals, iterate) / residuals.scales
            gradient[:] = self._units * self._jacobian.pull_back(self._jacobian(iterate), adjoints)
        value = self._value(iterate)
        if value < self._best_value or subproblem.is_reached(iterate):
            self._best, self._best_value = iterate, value
        return value
