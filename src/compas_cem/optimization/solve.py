"""Runs one optimization: to arrays, through the solver, and back. Scripts and the service import this, never a host."""

from __future__ import annotations

import time
from typing import Callable

from compas_cem.codes import Code
from compas_cem.equilibrium.messages import no_equilibrium
from compas_cem.notes import CEMError
from compas_cem.optimization.from_arrays import progress_of, result_of
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import Progress, Result, WarmStart
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.solver.least_squares.minimize import ResidualNotFinite
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.trails.optimization import NoStartingEquilibrium, TrailProblem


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

    def is_cancelled(iteration: int, best: Iterate) -> bool:
        return callback is not None and callback(progress_of(arrays, iteration, best)) is True

    try:
        solution = numerical_problem(arrays, settings).solve(is_cancelled, warm)
    except NoStartingEquilibrium as failure:
        raise no_equilibrium(arrays.compiled, failure.attempt) from None
    except ResidualNotFinite as failure:
        kind, key, _ = arrays.constraints.labels[failure.term]
        text = f"The residual of {kind}({key}) is not finite. Check its target and its formula."
        raise CEMError(text, code=Code.NOT_FINITE) from None

    result = result_of(arrays, solution)
    result.duration = time.perf_counter() - began
    return result


def numerical_problem(arrays: ProblemArrays, settings: Settings) -> TrailProblem:
    """All that the solver gets to see."""
    constraints = arrays.constraints
    return TrailProblem(
        arrays.compiled.structure, arrays.parameters.design, constraints.terms, constraints.batches, settings
    )
