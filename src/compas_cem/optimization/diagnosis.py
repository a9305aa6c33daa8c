"""Why constraints are not met at a compromise: nothing affects them, a bound is in the way, or they conflict."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from compas_cem.notes import WARNING, Note, some
from compas_cem.optimization.jacobians import Jacobian
from compas_cem.optimization.objective import Point
from compas_cem.optimization.picks import describe
from compas_cem.optimization.result import ConstraintOutcome
from compas_cem.optimization.verdict import note_about

TRIALS = 3


def diagnose(
    jacobian: Jacobian, matrix: sparse.csr_matrix, point: Point, errors: list[ConstraintOutcome]
) -> list[Note]:
    objective = jacobian.objective
    design, residuals, topology = objective.design, objective.residuals, objective.compiled.topology
    misses = residuals.errors(point.residuals) / residuals.scales
    gradient = jacobian.pull_back(matrix, np.maximum(residuals.weights, residuals.is_hard) * misses * residuals.scales)
    pushes = np.abs(gradient - design.projected(point.x, gradient)) * design.scales
    is_blocked = pushes > 1e-6 * max(pushes.max(), point.miss)

    # Random changes show whether any parameter moves a constraint along its own error.
    changes = np.random.default_rng(0).normal(size=(len(design), TRIALS))
    responses = jacobian.push_forward(matrix, np.hstack([changes, changes * ~is_blocked[:, None]]))
    sizes = np.sqrt(residuals.by_term(misses**2))
    slopes = np.abs([residuals.by_term(misses * response) for response in responses.T]) / np.maximum(sizes, 1e-300)
    by_any, by_free = slopes[:TRIALS].max(axis=0) > 1e-9, slopes[TRIALS:].max(axis=0) > 1e-3

    worst_first = [index for index in np.argsort(-sizes, kind="stable").tolist() if not errors[index].met]
    unaffected = [errors[index] for index in worst_first if not by_any[index]]
    pulling = [errors[index] for index in worst_first if by_free[index]]
    stuck = [errors[index] for index in worst_first if by_any[index] and not by_free[index]]
    notes = []

    def say(text: str, outcomes: list[ConstraintOutcome], remedy: str) -> None:
        notes.append(note_about(topology, f"{text}: {some(outcomes)}. {remedy}", [outcome.key for outcome in outcomes]))

    if unaffected:
        say("No free parameter can affect these constraints", unaffected, "Free a length, force or origin before them.")
    if is_blocked.any():
        outcomes = design.outcomes(point.x)
        blocked = [outcomes[design.held(point.x, index)] for index in np.argsort(-pushes)[: is_blocked.sum()]]
        listed = some(
            blocked, lambda item: f"the {item.bound} bound of {item.kind} on {describe(item.key)}, at {item.value:.4g}"
        )
        notes.append(
            note_about(topology, f"Bounds are in the way: {listed}. Widen them.", [item.key for item in blocked])
        )
    elif stuck:
        say("The free parameters cannot bring these constraints any closer", stuck, "Free more, or move the targets.")
    # A hard constraint that holds can be the other side of a conflict.
    holding = [errors[index] for index in _tense_hard_terms(jacobian, point) if errors[index].met]
    if pulling and len(pulling) + len(holding) > 1:
        say("These constraints conflict, so helping one harms another", pulling + holding, "Drop one, or free more.")
    return notes or [Note("No single cause was found. Free more parameters, or start nearer to the targets.", WARNING)]


def _tense_hard_terms(jacobian: Jacobian, point: Point) -> list[int]:
    """The hard constraints that are at their limit."""
    residuals = jacobian.objective.residuals
    is_tense = residuals.is_hard & (point.residuals / residuals.scales > -1e-5)
    return np.unique(residuals.owners[is_tense]).tolist()
