"""Why a solve ended in a compromise: nothing affects a term, a bound is in the way, terms conflict, or it stalled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from compas_cem.arrays import Bools, Floats
from compas_cem.solver.least_squares.jacobians import Jacobian
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.optimality import ACTIVE_TOLERANCE, contradictory_terms, is_only_minimum

DIRECTIONS = 3  # random ones, along which sensitivities are sampled
# Without units, a term responds to the design variables above the first, and could be improved above the second.
ANY_SENSITIVITY, USEFUL_SENSITIVITY = 1e-9, 1e-3


class Diagnosis(NamedTuple):
    """The first three sort the terms that are not met, each the worst first."""

    unaffected: list[int]  # No design variable changes their error.
    stuck: list[int]  # Only variables that a bound stops do, or hardly any.
    improvable: list[int]  # Each could be helped by itself, so other terms must be holding it back.
    active_hard: list[int]  # the hard terms that are met, and at their limit
    conflicting: list[int]  # No form meets them all. That is proved, and not just found nearby.
    binding: list[int]  # the freedoms whose bounds stop the descent, the largest multiplier first
    is_stationary: bool  # If not, the search has only stalled.


def diagnose(
    jacobian: Jacobian, model: sparse.csr_matrix, iterate: Iterate, is_met: Bools, is_stationary: bool
) -> Diagnosis:
    """Read the causes off an iterate's linear model. ``is_met`` is (terms,)."""
    design, residuals = jacobian.objective.design, jacobian.objective.residuals
    errors = residuals.errors(iterate.residuals) / residuals.scales

    # What projection takes off the gradient are the bounds' multipliers.
    gradient = jacobian.pull_back(model, np.maximum(residuals.weights, residuals.is_hard) * errors * residuals.scales)
    multipliers = np.abs(gradient - design.projected(iterate.x, gradient)) * design.scales
    is_bound = multipliers > 1e-6 * max(multipliers.max(), iterate.constraint_objective)
    binding = [design.binding_freedom(iterate.x, variable) for variable in np.argsort(-multipliers)[: is_bound.sum()]]

    sizes = np.sqrt(residuals.sum_by_term(errors**2))
    directions = np.random.default_rng(0).normal(size=(len(design), DIRECTIONS))
    responses = jacobian.push_forward(model, np.hstack([directions, directions * ~is_bound[:, None]]))
    # (2 * DIRECTIONS, terms) the rate at which each term's error changes: with all variables, then with the free ones
    rates: Floats = np.abs([residuals.sum_by_term(errors * response) for response in responses.T])
    rates /= np.maximum(sizes, 1e-300)
    is_affected = rates[:DIRECTIONS].max(axis=0) > ANY_SENSITIVITY
    is_improvable = rates[DIRECTIONS:].max(axis=0) > USEFUL_SENSITIVITY

    unmet = [term for term in np.argsort(-sizes, kind="stable").tolist() if not is_met[term]]
    is_active = residuals.is_hard & (iterate.residuals / residuals.scales > -ACTIVE_TOLERANCE)
    improvable = [term for term in unmet if is_improvable[term]]
    active_hard = [term for term in np.unique(residuals.term_of[is_active]).tolist() if is_met[term]]
    # A hard constraint that holds can be the other side of a conflict.
    conflicting = improvable + active_hard if improvable and is_stationary else []
    if conflicting and not is_only_minimum(jacobian, model, iterate):
        is_contradictory = contradictory_terms(jacobian.objective, iterate)
        conflicting = [term for term in conflicting if is_contradictory[term]]
    return Diagnosis(
        unaffected=[term for term in unmet if not is_affected[term]],
        stuck=[term for term in unmet if is_affected[term] and not is_improvable[term]],
        improvable=improvable,
        active_hard=active_hard,
        conflicting=conflicting if len(conflicting) > 1 else [],
        binding=binding,
        is_stationary=is_stationary,
    )
