"""Runs one optimization: to arrays, through the solver, and back. Scripts and the service import this, never a host."""

from __future__ import annotations

import time
from contextlib import nullcontext, suppress
from typing import Callable

from compas_cem.codes import Code
from compas_cem.diagrams.elevation import first_among, naming_an_elevation
from compas_cem.equilibrium.compile import is_network
from compas_cem.notes import CEMError, Note, collecting
from compas_cem.optimization.as_bars import as_bars, start_from
from compas_cem.optimization.constraints.gridshells import MeshAim
from compas_cem.optimization.from_arrays import Steering, result_of
from compas_cem.optimization.networks import NetworkSteering
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import Progress, Result, WarmStart
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.optimization.trails import TrailSteering
from compas_cem.solver.least_squares.minimize import ResidualNotFinite, Solution
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.options import GAUSS_NEWTON

Callback = Callable[[Progress], object]


def solve(
    problem: Problem,
    settings: Settings,
    callback: Callback | None = None,
    unloads_auxiliary: bool = True,
    start: WarmStart | None = None,
) -> Result:
    """As ``optimize``. Without ``unloads_auxiliary``, no terms are added for the auxiliary trails."""
    if not isinstance(problem, Problem):
        raise CEMError(f"optimize got a {type(problem).__name__}. Give it Problem(topology, constraints, parameters).")
    began = time.perf_counter()
    with naming_an_elevation(problem.topology) if is_network(problem.topology) else nullcontext([]) as warnings:
        on_picks: list[Note] = []
        if any(isinstance(constraint, MeshAim) for constraint in problem.constraints):
            with collecting(on_picks):
                problem = _with_faces_found(problem)
            problem, start = _tethered(problem, settings, callback, unloads_auxiliary)
        result = _solve(problem, settings, callback, unloads_auxiliary, start)
    result.form.notes = first_among(result.notes, warnings) + [note for note in on_picks if note not in result.notes]
    result.duration = time.perf_counter() - began
    return result


def _solve(
    problem: Problem, settings: Settings, callback: Callback | None, unloads_auxiliary: bool, start: WarmStart | None
) -> Result:
    arrays = ProblemArrays(problem, settings.keep_states, unloads_auxiliary)
    if start is None and unloads_auxiliary and settings.algorithm == GAUSS_NEWTON:
        start = _start_by_bars(problem, arrays, settings, callback)
    return result_of(arrays, *solution_of(arrays, settings, callback, start))


def solution_of(
    arrays: ProblemArrays, settings: Settings, callback: Callback | None, start: WarmStart | None
) -> tuple[Steering, Solution]:
    """Run the solver on a problem's arrays."""
    warm = arrays.parameters.warm_point(start) if start else None

    steering = steering_of(arrays, settings, is_warm=warm is not None)

    def is_cancelled(iteration: int, best: Iterate) -> bool:
        # The form is built only if it is asked for.
        return (
            callback is not None and callback(Progress(iteration, best.objective, lambda: steering.form(best))) is True
        )

    try:
        return steering, steering.solve(is_cancelled, warm)
    except ResidualNotFinite as failure:
        kind, key, _ = arrays.constraints.labels[failure.term]
        text = f"The residual of {kind}({key}) is not finite. Check its target and its formula."
        raise CEMError(text, code=Code.NOT_FINITE) from None


def _before_the_first_iteration(callback: Callback | None) -> Callback:
    """For a solve that only finds a start, whose steps don't count as iterations."""
    return lambda progress: callback and callback(progress._replace(iteration=0))


def _with_faces_found(problem: Problem) -> Problem:
    topology = problem.topology
    found = [each._found_in(topology) if isinstance(each, MeshAim) else each for each in problem.constraints]
    return Problem(topology, found, problem.parameters)


def _tethered(
    problem: Problem, settings: Settings, callback: Callback | None, unloads_auxiliary: bool
) -> tuple[Problem, WarmStart]:
    """The problem with a tether for each aim over a mesh, and its answer without those aims, to start from.

    That answer is found from no earlier result, or else each move of a slider would carry the tethers further.
    """
    aims = [constraint for constraint in problem.constraints if isinstance(constraint, MeshAim)]
    others = [constraint for constraint in problem.constraints if not isinstance(constraint, MeshAim)]
    plain = Problem(problem.topology, others, problem.parameters)
    first = _solve(plain, settings, _before_the_first_iteration(callback), unloads_auxiliary, None)
    tethers = [aim._tether(problem.topology, first.form) for aim in aims]
    return Problem(problem.topology, [*problem.constraints, *tethers], problem.parameters), WarmStart.of(first)


def _start_by_bars(
    problem: Problem, arrays: ProblemArrays, settings: Settings, callback: Callback | None
) -> WarmStart | None:
    """If the problem is a network in disguise, its answer as one."""
    with suppress(CEMError):  # The trails' own solve says what is wrong, in their terms.
        if of_bars := as_bars(problem, arrays, settings.keep_states):
            return start_from(_solve(of_bars, settings, _before_the_first_iteration(callback), True, None), arrays)
    return None


def steering_of(arrays: ProblemArrays, settings: Settings, is_warm: bool = False) -> Steering:
    """The solver that suits the problem's topology."""
    return NetworkSteering(arrays, settings, is_warm) if arrays.is_network else TrailSteering(arrays, settings)
