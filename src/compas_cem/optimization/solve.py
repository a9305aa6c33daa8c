"""Runs one optimization: to arrays, through the solver, and back. Scripts and the service import this, never a host."""

from __future__ import annotations

import time
from typing import Callable

from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.optimization.from_arrays import Steering, result_of
from compas_cem.optimization.networks import NetworkSteering
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import Progress, Result, WarmStart
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.optimization.trails import TrailSteering
from compas_cem.solver.least_squares.minimize import ResidualNotFinite
from compas_cem.solver.least_squares.objective import Iterate


def solve(
    problem: Problem,
    settings: Settings,
    callback: Callable[[Progress], object] | None = None,
    unloads_auxiliary: bool = True,
    start: WarmStart | None = None,
) -> Result:
    """As ``optimize``. Without ``unloads_auxiliary``, no terms are added for the auxiliary trails."""
    if not isinstance(problem, Problem):
        raise CEMError(f"optimize got a {type(problem).__name__}. Give it Problem(topology, constraints, parameters).")
    began = time.perf_counter()
    arrays = ProblemArrays(problem, settings.keep_states, unloads_auxiliary)
    warm = arrays.parameters.warm_point(start) if start else None

    steering = steering_of(arrays, settings)

    def is_cancelled(iteration: int, best: Iterate) -> bool:
        # The form is built only if it is asked for.
        return (
            callback is not None and callback(Progress(iteration, best.objective, lambda: steering.form(best))) is True
        )

    try:
        solution = steering.solve(is_cancelled, warm)
    except ResidualNotFinite as failure:
        kind, key, _ = arrays.constraints.labels[failure.term]
        text = f"The residual of {kind}({key}) is not finite. Check its target and its formula."
        raise CEMError(text, code=Code.NOT_FINITE) from None

    result = result_of(arrays, steering, solution)
    result.duration = time.perf_counter() - began
    return result


def steering_of(arrays: ProblemArrays, settings: Settings) -> Steering:
    """The solver that suits the problem's topology."""
    return (NetworkSteering if arrays.is_network else TrailSteering)(arrays, settings)
