"""Runs one optimization, from a problem to a result. Only the service and scripts import this, never a host."""

from __future__ import annotations

import time
from typing import Callable

import numpy as np

from compas_cem.equilibrium.forms import changed_state, collapsed_bars, form_diagram, review
from compas_cem.notes import REMARK, WARNING, CEMError, Note
from compas_cem.optimization.collapse import lost_stress
from compas_cem.optimization.diagnosis import diagnose
from compas_cem.optimization.jacobians import ExactJacobian, Jacobian
from compas_cem.optimization.monitor import Monitor, Stop
from compas_cem.optimization.objective import Objective
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import COMPROMISE, MET, Progress, Result, WarmStart
from compas_cem.optimization.search import search
from compas_cem.optimization.settings import GAUSS_NEWTON, Settings
from compas_cem.optimization.verdict import judge

NOTHING_FREE = "No free parameter can affect the constraints, because none is free. Add parameters."


def solve(
    problem: Problem,
    settings: Settings,
    callback: Callable[[Progress], object] | None = None,
    auxiliary: bool = True,
    start: WarmStart | None = None,
) -> Result:
    if not isinstance(problem, Problem):
        raise CEMError(f"optimize got a {type(problem).__name__}. Give it Problem(topology, constraints, parameters).")
    began = time.perf_counter()
    objective = Objective(problem, settings, auxiliary)
    design, compiled = objective.design, objective.compiled
    monitor = Monitor(objective, objective.first_point(), settings.iters, callback)
    if start:
        monitor.begin_at(objective(design.changes_in(start.parameters)), start.converged)
    status, jacobian = COMPROMISE, None
    if len(design) and objective.residuals.terms:
        jacobian = (ExactJacobian if settings.grad == "AD" else Jacobian)(objective, settings.step_size)
        try:
            _algorithm(settings)(jacobian, monitor, settings)
        except Stop as stop:
            status = stop.status

    best = monitor.best
    status = MET if objective.is_solved(best) or (status == COMPROMISE and objective.is_met(best)) else status
    errors = objective.residuals.outcomes(best.residuals, settings.eps)
    gradient, causes = np.zeros(len(design)), [] if status == MET else [Note(NOTHING_FREE, WARNING)]
    if jacobian:
        matrix = jacobian(best)
        gradient = jacobian.gradient(best, matrix)
        causes = diagnose(jacobian, matrix, best, errors) if status == COMPROMISE else []
    lost = lost_stress(compiled, monitor.start.state, best.state)
    is_degenerate = bool(lost) or bool(collapsed_bars(objective.structure, best.state).any())
    verdict = judge(compiled.topology, status, best.objective, monitor.iteration, errors, is_degenerate)
    form = form_diagram(compiled, best.state)
    form.notes = [
        *([] if verdict.level == REMARK else [verdict]),
        *causes,
        *design.notes,
        *lost,
        *review(compiled, best.state),
    ]
    return Result(
        form,
        design.topology(best.x),
        status,
        verdict.text,
        best.objective,
        errors,
        design.outcomes(best.x),
        compiled.pick(edges=np.flatnonzero(changed_state(objective.structure, best.state)))[1],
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
