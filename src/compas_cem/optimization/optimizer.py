"""The interface of compas-cem 0.8.6, as a thin layer over our solver."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import CEMError, warn
from compas_cem.optimization.constraints import Constraint
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import CANCELLED, COMPROMISE, MET, OUT_OF_ITERATIONS, Result
from compas_cem.optimization.settings import ITERATIONS, Settings

NLOPT_ITERATIONS = 100  # the default of 0.8.6
_NLOPT_STATUS = {
    MET: "NLOPT_EPSVAL_REACHED",
    COMPROMISE: "NLOPT_FTOL_REACHED",
    OUT_OF_ITERATIONS: "NLOPT_ITERSMAX_REACHED",
    CANCELLED: "NLOPT_FORCED_STOP",
}


class Optimizer:
    """Constrained form-finding as scripts for compas-cem 0.8.6 call it. New code is better served by ``optimize``.

    It keeps its old habits: ``solve`` writes the optimum into the topology, and adds no terms of its own.
    The attributes from ``result`` on are None until the first solve.

    Attributes:
        parameters: Those that were added, by a key that counts from 0.
        constraints: Likewise.
        result: The whole last ``Result``.
        x_opt: (parameters,) the optimum's values.
        penalty: Twice the objective: the sum of each weight times its squared error.
        gradient: (parameters,) the penalty's gradient.
        gradient_norm: Its norm.
        evals: The number of iterations.
        time_opt: The duration, in seconds.
        status: How the solve ended, in NLopt's words, such as ``"NLOPT_EPSVAL_REACHED"``.
    """

    def __init__(self) -> None:
        self.parameters: dict[int, Parameter] = {}
        self.constraints: dict[int, Constraint] = {}
        self._parameter_keys, self._constraint_keys = count(), count()
        self.result: Result | None = None
        self.x_opt = self.penalty = self.gradient = self.gradient_norm = self.evals = self.time_opt = self.status = None

    def add_parameter(self, parameter: Parameter) -> None:
        """Free a number of the topology.

        Args:
            parameter: It goes into ``parameters``, under the next key.
        """
        self.parameters[next(self._parameter_keys)] = parameter

    def add_constraint(self, constraint: Constraint) -> None:
        """Ask something of the form.

        Args:
            constraint: It goes into ``constraints``, under the next key.
        """
        self.constraints[next(self._constraint_keys)] = constraint

    def remove_parameter(self, pkey: int) -> None:
        """Take a parameter away again.

        Args:
            pkey: Its key in ``parameters``.
        """
        del self.parameters[pkey]

    def remove_constraint(self, ckey: int) -> None:
        """Take a constraint away again.

        Args:
            ckey: Its key in ``constraints``.
        """
        del self.constraints[ckey]

    def number_of_parameters(self) -> int:
        """How many parameters it has."""
        return len(self.parameters)

    def number_of_constraints(self) -> int:
        """How many constraints it has."""
        return len(self.constraints)

    def check_optimization_sanity(self) -> None:
        """Raise a ``CEMError`` unless there is at least one parameter and one constraint."""
        if not self.parameters or not self.constraints:
            raise CEMError("There is nothing to optimize. Add at least one parameter and one constraint.")

    def optimization_parameters(self, topology: TopologyDiagram) -> Floats:
        """Read the parameters' starting values.

        Args:
            topology: The structure that holds them.

        Returns:
            (parameters,) the values; lengths and forces are positive in tension.
        """
        return np.array([member.start_value(topology) for member in self._members()], float)

    def optimization_bounds(self, topology: TopologyDiagram) -> tuple[Floats, Floats]:
        """Work out the parameters' bounds.

        Args:
            topology: The structure that holds their starting values.

        Returns:
            The least values and the greatest, each (parameters,). They are values, and not offsets.
        """
        lower = [member.bound_low(topology) for member in self._members()]
        upper = [member.bound_up(topology) for member in self._members()]
        return np.array(lower), np.array(upper)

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
        """Optimize, and write the optimum into the topology.

        Args:
            topology: The structure. Its free lengths, forces, origins and loads are changed.
            algorithm: As for ``optimize``; by default bounded Gauss-Newton.
            grad: ``"AD"`` for exact derivatives, ``"FD"`` for finite differences.
            step_size: The step of finite differences, in each parameter's own unit.
            iters: The most iterations: by default 100 if an algorithm is named, and otherwise 1000.
            eps: The penalty at which the constraints count as met.
            kappa: As for ``optimize``.
            tmax: The most sweeps of each form-finding.
            eta: Sweeps stop when the nodes move no more than this in sum.
            verbose: Whether to print the result's report.

        Returns:
            The best form that was found. Its warnings are also issued as ``CEMWarning``.
        """
        from compas_cem.optimization.solve import solve

        self.check_optimization_sanity()
        if iters is None:
            iters = NLOPT_ITERATIONS if algorithm else ITERATIONS
        settings = Settings(algorithm or "", grad, iters, (eps or 0.0) / 2, kappa or 0.0, False, tmax, eta, step_size)
        problem = self._problem(topology)  # It has dropped any parameter on an anchor's short bar.
        result = self.result = solve(problem, settings, unloads_auxiliary=False)
        members = [member for parameter in problem.parameters for member, _ in parameter.members()]
        for member, (_, key, start, value, _) in zip(members, result.parameters):
            if value == start:
                continue
            if not isinstance(key, tuple):
                topology.node_attribute(key, member.attribute, value)
            elif topology._are_joined(*key):
                topology._edge_row(key)[member.attribute] = value

        self.x_opt = np.array([outcome.value for outcome in result.parameters])
        self.penalty = 2 * result.objective
        self.gradient = 2 * np.array(result.gradient)
        self.gradient_norm = float(np.linalg.norm(self.gradient))
        self.evals = result.iterations
        self.time_opt = result.duration
        self.status = _NLOPT_STATUS[result.status]
        if verbose:
            print(result.report())
        warn(result.notes)
        return result.form

    def objective_func(
        self, topology: TopologyDiagram, grad_func: Callable[..., object], tmax: int, eta: float
    ) -> Callable[..., float]:
        """Make the penalty a function, as NLopt wants it.

        Args:
            topology: The structure. It is not changed.
            grad_func: ``grad_func(x, grad)`` fills the gradient, as that of ``gradient_func`` does.
            tmax: The most sweeps of each form-finding.
            eta: Sweeps stop when the nodes move no more than this in sum.

        Returns:
            ``f(x, grad)``, the penalty at (parameters,) values. It has ``grad`` filled, unless that is empty.
        """
        from compas_cem.optimization.penalty import Penalty

        penalty = Penalty(self._problem(topology), Settings(tmax=tmax, eta=eta))

        def value(x: Floats, grad: Floats | Sequence[float] = ()) -> float:
            if len(grad):
                grad_func(x, grad)
            return penalty.value(x)

        return value

    def gradient_func(
        self, grad_f: object, topology: TopologyDiagram, tmax: int, eta: float, step_size: float
    ) -> Callable[[Floats, Floats], Floats]:
        """Make the penalty's gradient a function, as NLopt wants it.

        Args:
            grad_f: Ignored: the gradient is always exact.
            topology: The structure. It is not changed.
            tmax: The most sweeps of each form-finding.
            eta: Sweeps stop when the nodes move no more than this in sum.
            step_size: Ignored likewise.

        Returns:
            ``g(x, grad)``, which fills and returns the (parameters,) ``grad`` for (parameters,) values.
        """
        from compas_cem.optimization.penalty import Penalty

        penalty = Penalty(self._problem(topology), Settings(tmax=tmax, eta=eta))

        def gradient(x: Floats, grad: Floats) -> Floats:
            grad[:] = penalty.gradient(x)
            return grad

        return gradient

    def _members(self) -> list[Parameter]:
        return [member for parameter in self.parameters.values() for member, _ in parameter.members()]

    def _problem(self, topology: TopologyDiagram) -> Problem:
        return Problem(topology, self.constraints.values(), self.parameters.values())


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
) -> tuple[TopologyDiagram, FormDiagram, float | None, float | None, int | None, float | None, str | None]:
    """``Optimizer.solve`` as one call, for a COMPAS proxy.

    Args:
        topology: The structure. The optimum is written into it.
        constraints: What the form should satisfy.
        parameters: What may change.
        algorithm: As for ``optimize``; None is bounded Gauss-Newton.
        iters: The most iterations.
        eps: The penalty, which is twice the objective, at which the constraints count as met.
        kappa: As for ``optimize``.
        tmax: The most sweeps of each form-finding.
        eta: Sweeps stop when the nodes move no more than this in sum.

    Returns:
        The topology, the form, the penalty, its gradient's norm, the iterations, the seconds and the status.
    """
    optimizer = Optimizer()
    for constraint in constraints:
        optimizer.add_constraint(constraint)
    for parameter in parameters:
        optimizer.add_parameter(parameter)
    form = optimizer.solve(topology, algorithm, iters=iters, eps=eps, kappa=kappa, tmax=tmax, eta=eta)
    figures = optimizer.penalty, optimizer.gradient_norm, optimizer.evals, optimizer.time_opt, optimizer.status
    return topology, form, *figures
