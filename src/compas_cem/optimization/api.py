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
    eps: float = 1e-6,
    kappa: float = 1e-8,
    keep_states: bool = False,
    callback: Callable[[Progress], object] | None = None,
    *,
    start: Result | None = None,
    tmax: int = 100,
    eta: float = 1e-6,
    step_size: float = 1e-6,
) -> Result:
    """Change the parameters until the form meets the constraints and the auxiliary trails carry nothing.

    The problem is not changed. The constraints are met at an objective of ``eps``; a projected gradient of ``kappa``
    ends the solve in a compromise. ``keep_states`` forbids changes between tension and compression.
    ``callback`` gets a ``Progress`` at each iteration, and cancels by returning True.
    ``start`` is the result of a similar problem: the solve then begins with that one's changes to the parameters.
    """
    from compas_cem.optimization.solve import solve

    settings = Settings(algorithm or "", grad, iters, eps, kappa, keep_states, tmax, eta, step_size)
    return solve(problem, settings, callback, start=None if start is None else WarmStart.of(start))
