"""What can be proved of an iterate from its linear model, whichever algorithm led there."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from compas_cem.arrays import Bools
from compas_cem.solver.least_squares.jacobians import Jacobian, weigh_rows
from compas_cem.solver.least_squares.levenberg_marquardt import LevenbergMarquardt
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.step import StepSolver
from compas_cem.solver.least_squares.subproblem import constraints_alone, objective_weights

ACTIVE_TOLERANCE = 1e-5  # of a typical length or force
# At a stationary point, a step of a typical length or force promises less than this share of the objective.
STATIONARY = 1e-3
NEGLIGIBLE = 1e-4  # an error without units, which leaves nothing to minimize
NEAR, FAR = 0.3, 30.0  # probes, in each design variable's scale
FEW_VARIABLES = 20


def is_stationary(jacobian: Jacobian, model: sparse.csr_matrix, iterate: Iterate) -> bool:
    """Whether no step within the bounds promises a lower objective, while the hard constraints keep their values.

    If those don't hold, it is their errors that count in place of the objective.
    """
    objective = jacobian.objective
    design, residuals = objective.design, objective.residuals
    values = iterate.residuals / residuals.scales
    is_held = residuals.is_hard & (~residuals.is_one_sided | (values > -ACTIVE_TOLERANCE))
    weights = objective_weights(residuals)[0] * ~residuals.is_hard
    if not iterate.is_feasible:
        weights, is_held = residuals.is_hard.astype(float), np.zeros(len(values), bool)
    errors = residuals.errors(values)
    if np.abs(errors[weights > 0]).max(initial=0.0) <= NEGLIGIBLE:
        return True

    # The cost is made 1, so a step of one scale is damped by as much as the whole objective.
    weights = weights * ~(residuals.is_one_sided & (errors == 0)) / np.linalg.norm(weights * errors)
    equations = len(jacobian.equations)
    b = np.concatenate([weights * errors, np.zeros(equations)])
    damping = np.concatenate([np.ones(len(design)), np.full(len(jacobian.unknowns), 1e-3)])
    bounds = (design.lower - iterate.x) / design.scales, (design.upper - iterate.x) / design.scales
    solver = StepSolver(model, len(design), jacobian.groups)
    for _ in range(3):
        matrix = weigh_rows(model.copy(), np.where(is_held, 1.0, weights))
        solver.set_model(matrix, damping, np.concatenate([~is_held, np.zeros(equations)]))
        left = (b + matrix @ solver(b, *bounds))[: len(values)][~is_held]
        if not 1 - STATIONARY <= left @ left < np.inf:  # A step that failed proves nothing.
            return False
        # A limit whose multiplier is negative holds nothing back.
        is_idle = is_held & residuals.is_one_sided & (solver.multipliers[: len(values)] < 0)
        if not is_idle.any():
            break
        is_held &= ~is_idle
    return True


def contradictory_terms(objective: Objective, iterate: Iterate) -> Bools:
    """(terms,) those that could not be met together even if equilibrium did not count, as two places for one node."""
    residuals, scales = objective.residuals, objective.system.scales
    values = iterate.residuals / residuals.scales
    rows, slots = residuals.pattern
    entries = np.nan_to_num(residuals.derivatives(iterate.state)) * scales[slots] / residuals.scales[rows]
    read, columns = np.unique(slots, return_inverse=True)
    matrix = sparse.csr_matrix((entries, (rows, columns)), (len(values), len(read)))
    is_counted = ~residuals.is_aim & (~residuals.is_one_sided | (values > -ACTIVE_TOLERANCE))
    # With hard ones held, those that are in the way stand out by their multipliers.
    weights = np.where(residuals.is_hard, 1e2, objective_weights(residuals)[0]) * is_counted
    solver = StepSolver(matrix, 0)
    solver.set_model(weigh_rows(matrix.copy(), weights), np.full(len(read), 1e-9), np.ones(len(values)))
    errors = residuals.errors(values) * is_counted
    left = residuals.errors(errors + matrix @ solver(weights * errors, np.zeros(0), np.zeros(0))) * is_counted
    before, after, pulls = (np.sqrt(residuals.sum_by_term(rows**2)) for rows in (errors, left, weights**2 * left))
    is_stuck = (before > 10 * NEGLIGIBLE) & (np.abs(after - before) < 0.02 * before)
    is_hard = np.array([term.is_hard for term in residuals.terms])
    return is_stuck | is_hard & (pulls > 0.1 * pulls[is_stuck].max()) if is_stuck.any() else is_stuck


def is_only_minimum(jacobian: Jacobian, model: sparse.csr_matrix, iterate: Iterate) -> bool:
    """Whether no other form meets the constraints, as is so where they are linear in the design variables.

    A length is linear only up to its change of sign. If the variables are few, each is tried beyond that.
    """
    objective, design = jacobian.objective, jacobian.objective.design
    if not objective.system.is_determinate or not _is_linear(jacobian, model, iterate, NEAR):
        return False
    if _is_linear(jacobian, model, iterate, FAR):
        return True
    if len(design) > FEW_VARIABLES:
        return False
    constraints = constraints_alone(objective)._replace(least_reduction=1e-3, most_steps=10)
    monitor = Monitor(iterate, rank=objective.rank)
    descent = LevenbergMarquardt(jacobian, monitor)
    for flip in 2 * np.diag(iterate.state[design.slots]):
        if start := objective(design.clip(iterate.x - flip)):
            monitor.offer(start)
            descent.descend(start, constraints)
    return not objective.is_met(monitor.best)


def _is_linear(jacobian: Jacobian, model: sparse.csr_matrix, iterate: Iterate, radius: float) -> bool:
    objective, design = jacobian.objective, jacobian.objective.design
    probe = radius * np.random.default_rng(0).uniform(0.5, 1, len(design)) * (-1) ** np.arange(len(design))
    for offsets in (probe, -probe):
        moved = objective(design.clip(iterate.x + offsets * design.scales))
        if moved is None:
            return False
        predicted = jacobian.push_forward(model, ((moved.x - iterate.x) / design.scales)[:, None])[:, 0]
        misses = (moved.residuals - iterate.residuals) / objective.residuals.scales - predicted
        if np.abs(misses[~objective.residuals.is_aim]).max(initial=0.0) > 1e-5:
            return False
    return True
