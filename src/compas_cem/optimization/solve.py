"""Runs one optimization, from a problem to a result. Only the service and scripts import this, never a host."""

from __future__ import annotations

import time
from typing import Callable

import numpy as np

from compas_cem.equilibrium.forms import changed_state, form_diagram, review
from compas_cem.notes import CEMError
from compas_cem.optimization.jacobians import ExactJacobian, Jacobian
from compas_cem.optimization.monitor import Monitor, Stop
from compas_cem.optimization.objective import Objective
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import COMPROMISE, MET, Progress, Result
from compas_cem.optimization.search import search
from compas_cem.optimization.settings import GAUSS_NEWTON, Settings
from compas_cem.optimization.verdict import judge


def solve(
    problem: Problem, settings: Settings, callback: Callable[[Progress], object] | None = None, auxiliary: bool = True
) -> Result:
    if not isinstance(problem, Problem):
        raise CEMError(f"optimize got a {type(problem).__name__}. Give it Problem(topology, constraints, parameters).")
    began = time.perf_counter()
    objective = Objective(problem, settings, auxiliary)
    design, monitor = objective.design, Monitor(objective, objective.first_point(), settings.iters, callback)
    status, gradient = COMPROMISE, np.zeros(len(design))
    if len(design) and len(objective.residuals.owners):
        jacobian = ExactJacobian(objective) if settings.grad == "AD" else Jacobian(objective, settings.step_size)
        try:
            _algorithm(settings)(jacobian, monitor, settings)
        except Stop as stop:
            status = stop.status
        gradient = jacobian.gradient(monitor.best)

    best = monitor.best
    status = MET if objective.is_solved(best) or (status == COMPROMISE and objective.is_met(best)) else status
    errors = objective.residuals.outcomes(best.residuals, settings.eps)
    form = form_diagram(objective.compiled, best.state)
    verdict = judge(objective.compiled.topology, status, best.objective, len(monitor.history) - 1, errors)
    form.notes = [*([] if status == MET else [verdict]), *design.notes, *review(objective.compiled, best.state)]
    return Result(
        form,
        design.topology(best.x),
        status,
        verdict.text,
        best.objective,
        errors,
        design.outcomes(best.x),
        objective.compiled.pick(edges=np.flatnonzero(changed_state(objective.structure, best.state)))[1],
        monitor.history,
        design.spread(gradient).tolist(),
        float(np.linalg.norm(design.projected(best.x, gradient))),
        time.perf_counter() - began,
    )


def _algorithm(settings: Settings) -> Callable[[Jacobian, Monitor, Settings], None]:
    if settings.algorithm == GAUSS_NEWTON:
        return search
    from compas_cem.optimization.gradient_methods import minimize

    return minimize
