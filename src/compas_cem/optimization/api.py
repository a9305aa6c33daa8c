"""Constrained form-finding in this process."""

from __future__ import annotations

from typing import Callable

from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import Progress, Result, WarmStart
from compas_cem.optimization.settings import ITERATIONS, Settings


def optimize(
    problem: Problem,
    algorithm: str | None = None,
    grad: str = "AD",
    iters: int = ITERATIONS,
    eps: float | None = None,
    kappa: float | None = None,
    keep_states: bool = False,
    callback: Callable[[Progress], object] | None = None,
    *,
    start: Result | None = None,
    tmax: int = 100,
    eta: float = 1e-6,
    step_size: float = 1e-6,
) -> Result:
    """Change the parameters until the form meets the constraints and the auxiliary trails carry nothing.

    The objective is half the sum of each constraint's weight times its squared error, in the model's own units.

    Args:
        problem: The topology, its constraints and its parameters. It is not changed.
        algorithm: ``"GN"``, bounded Gauss-Newton, which is the default; or NLopt's ``"SLSQP"``, ``"LBFGS"``, ``"MMA"``,
            ``"TNEWTON"``, ``"AUGLAG"`` or ``"VAR"``.
        grad: ``"AD"`` for exact derivatives, ``"FD"`` for finite differences.
        iters: The most steps; for NLopt, the most evaluations.
        eps: The objective at which the constraints count as met. By default each is judged by itself instead, in any
            units and at any weight: it is met within a thousandth of a typical length or force.
        kappa: The norm of the projected gradient at which the solve ends in a compromise. For NLopt it is a change
            of the objective. By default a solve ends when it no longer gains.
        keep_states: Whether to forbid changes between tension and compression.
        callback: Gets a ``Progress`` at each iteration, and cancels the solve by returning True.
        start: The result of a similar problem. The solve then begins with that one's changes to the parameters.
        tmax: The most sweeps of each form-finding.
        eta: Sweeps stop when the nodes move no more than this in sum. Above 1e-9 it has no effect here.
        step_size: The step of finite differences, in each parameter's own unit.

    Returns:
        The best form that was found, with all that is known of it. Rely on it only if it has ``converged``.

    Raises:
        CEMError: If the problem is at fault, or as ``EquilibriumError`` if its topology has no form to start from.
    """
    from compas_cem.optimization.solve import solve

    settings = Settings(algorithm or "", grad, iters, eps, kappa, keep_states, tmax, eta, step_size)
    return solve(problem, settings, callback, start=None if start is None else WarmStart.of(start))
