"""The interface of compas-cem 0.8.6, as a thin layer over our solver."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, Callable

import numpy as np

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import CEMError, warn
from compas_cem.optimization.constraints import Constraint
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import CANCELLED, COMPROMISE, MET, OUT_OF_ITERATIONS, Result
from compas_cem.optimization.settings import ITERATIONS, Settings

_STATUS = {
    MET: "NLOPT_EPSVAL_REACHED",
    COMPROMISE: "NLOPT_FTOL_REACHED",
    OUT_OF_ITERATIONS: "NLOPT_ITERSMAX_REACHED",
    CANCELLED: "NLOPT_FORCED_STOP",
}


class Optimizer:
    """It keeps its old habits: ``solve`` writes the optimum into the topology, and adds no terms of its own.

    ``penalty``, ``gradient`` and ``eps`` are twice those of the objective. ``result`` has the whole last result.
    """

    def __init__(self) -> None:
        self.parameters: dict[int, Parameter] = {}
        self.constraints: dict[int, Constraint] = {}
        self._parameter_keys, self._constraint_keys = count(), count()
        self.result: Result | None = None
        self.x_opt = self.time_opt = self.penalty = self.evals = self.gradient = self.gradient_norm = self.status = None

    def add_parameter(self, parameter: Parameter) -> None:
        self.parameters[next(self._parameter_keys)] = parameter

    def add_constraint(self, constraint: Constraint) -> None:
        self.constraints[next(self._constraint_keys)] = constraint

    def remove_parameter(self, pkey: int) -> None:
        del self.parameters[pkey]

    def remove_constraint(self, ckey: int) -> None:
        del self.constraints[ckey]

    def number_of_parameters(self) -> int:
        return len(self.parameters)

    def number_of_constraints(self) -> int:
        return len(self.constraints)

    def check_optimization_sanity(self) -> None:
        if not self.parameters or not self.constraints:
            raise CEMError("There is nothing to optimize. Add at least one parameter and one constraint.")

    def _plain_parameters(self) -> list[Parameter]:
        return [member for parameter in self.parameters.values() for member, _ in parameter.members()]

    def optimization_parameters(self, topology: TopologyDiagram) -> np.ndarray:
        return np.array([parameter.start_value(topology) for parameter in self._plain_parameters()], float)

    def optimization_bounds(self, topology: TopologyDiagram) -> tuple[np.ndarray, np.ndarray]:
        low = [parameter.bound_low(topology) for parameter in self._plain_parameters()]
        return np.array(low), np.array([parameter.bound_up(topology) for parameter in self._plain_parameters()])

    def _problem(self, topology: TopologyDiagram) -> Problem:
        return Problem(topology, self.constraints.values(), self.parameters.values())

    def solve(
        self,
        topology: TopologyDiagram,
        algorithm: str | None = None,
        grad: str = "AD",
        step_size: float = 1e-6,
        iters: int | None = None,
        eps: float = 1e-6,
        kappa: float = 1e-8,
        tmax: int = 100,
        eta: float = 1e-6,
        verbose: bool = False,
    ) -> FormDiagram:
        from compas_cem.optimization.solve import solve

        self.check_optimization_sanity()
        iters = iters if iters is not None else 100 if algorithm else ITERATIONS
        settings = Settings(algorithm or "", grad, iters, (eps or 0.0) / 2, kappa, False, tmax, eta, step_size)
        result = self.result = solve(self._problem(topology), settings, auxiliary=False)
        for parameter, outcome in zip(self._plain_parameters(), result.parameters):
            if outcome.value != outcome.start:
                write = topology.node_attribute if parameter.element == "node" else topology.edge_attribute
                write(outcome.key, parameter.attribute, outcome.value)

        self.x_opt = np.array([outcome.value for outcome in result.parameters])
        self.penalty, self.gradient = 2 * result.objective, 2 * np.array(result.gradient)
        self.gradient_norm = float(np.linalg.norm(self.gradient))
        self.time_opt, self.evals, self.status = result.duration, result.iterations, _STATUS[result.status]
        if verbose:
            print(result.report())
        warn(result.notes)
        return result.form

    def _evaluator(self, topology: TopologyDiagram, tmax: int, eta: float) -> tuple[Any, Callable[[Any], Any]]:
        from compas_cem.optimization.objective import Objective

        objective = Objective(self._problem(topology), Settings(tmax=tmax, eta=eta), auxiliary=False)
        start = self.optimization_parameters(topology)

        def point_at(values: Any) -> Any:
            point = objective((np.asarray(values, float) - start)[objective.design.leads])
            if point is None:
                raise CEMError(
                    "There is no equilibrium for these values of the parameters. Try values nearer the start."
                )
            return point

        return objective, point_at

    def objective_func(self, topology: TopologyDiagram, grad_func: Any, tmax: int, eta: float) -> Callable[..., float]:
        """The penalty as NLopt wants it: ``f(x, grad)``, which lets ``grad_func(x, grad)`` fill the gradient."""
        _, point_at = self._evaluator(topology, tmax, eta)

        def penalty(x: Any, grad: Any = ()) -> float:
            if len(grad):
                grad_func(x, grad)
            return 2 * point_at(x).objective

        return penalty

    def gradient_func(
        self, grad_f: Any, topology: TopologyDiagram, tmax: int, eta: float, step_size: float
    ) -> Callable[..., Any]:
        """``g(x, grad)``, which fills ``grad`` with the penalty's gradient. It is exact, whatever ``grad_f`` is."""
        from compas_cem.optimization.jacobians import ExactJacobian

        objective, point_at = self._evaluator(topology, tmax, eta)
        jacobian = ExactJacobian(objective)

        def gradient(x: Any, grad: Any) -> Any:
            grad[:] = 2 * objective.design.spread(jacobian.gradient(point_at(x)))
            return grad

        return gradient


def solve_proxy(
    topology: TopologyDiagram,
    constraints: Iterable[Constraint],
    parameters: Iterable[Parameter],
    algorithm: str | None,
    iters: int,
    eps: float = 1e-6,
    kappa: float = 1e-8,
    tmax: int = 100,
    eta: float = 1e-6,
) -> tuple[Any, ...]:
    """One call for a COMPAS proxy: topology, form, penalty, gradient norm, evaluations, seconds and status."""
    optimizer = Optimizer()
    for constraint in constraints:
        optimizer.add_constraint(constraint)
    for parameter in parameters:
        optimizer.add_parameter(parameter)
    form = optimizer.solve(topology, algorithm, iters=iters, eps=eps, kappa=kappa, tmax=tmax, eta=eta)
    return (
        topology,
        form,
        optimizer.penalty,
        optimizer.gradient_norm,
        optimizer.evals,
        optimizer.time_opt,
        optimizer.status,
    )
