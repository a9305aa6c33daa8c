"""The objective as a function of the design variables alone: each evaluation solves for equilibrium."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.solver.least_squares.design_space import DesignSpace
from compas_cem.solver.least_squares.residuals import Residuals
from compas_cem.solver.least_squares.system import System

# The hard constraints hold within this share of a typical length or force.
FEASIBILITY_TOLERANCE = 1e-6
# Any other constraint is met within this share, whatever its weight and its unit.
MET_TOLERANCE = 1e-3
# A descent still goes on while it can, until all are within the first, and the objective is at most the second.
SOLVED_TOLERANCE, SOLVED_OBJECTIVE = 5e-4, 1e-6


class Iterate(NamedTuple):
    """A point of the design space, and all that is known there."""

    x: Floats  # (p,)
    state: Floats  # (size,)
    residuals: Floats  # (r,) unweighted
    objective: float
    constraint_objective: float  # the objective without the aims
    infeasibility: float  # the norm of the hard constraints' errors, without units
    worst_error: float  # of the other constraints, each as a share of its typical size

    @property
    def is_feasible(self) -> bool:
        """Whether the hard constraints hold."""
        return self.infeasibility <= FEASIBILITY_TOLERANCE


class TermErrors(NamedTuple):
    """How each term fares at an iterate. Each field is (terms,)."""

    errors: Floats  # the length of its residual, in its own unit
    shares: Floats  # of the objective
    is_met: Bools


@dataclass(frozen=True, eq=False)
class Objective:
    """A whole problem. Each constraint is judged by its own error; or with ``eps``, all by their objective."""

    system: System
    design: DesignSpace
    residuals: Residuals
    eps: float | None

    def __call__(self, x: Floats) -> Iterate | None:
        """The iterate in equilibrium at (p,) design variables, or None if there is none."""
        state = self.system.solve(self.design.given_at(x))
        if state is None:
            return None
        iterate = self.iterate(x, state)
        return iterate if np.isfinite(iterate.objective) else None

    def iterate(self, x: Floats, state: Floats) -> Iterate:
        """The iterate of a (size,) state that is known already. It need not be in equilibrium."""
        with np.errstate(all="ignore"):
            values = self.residuals(state)
        return Iterate(x, state, values, *self.residuals.totals(values))

    def is_met(self, iterate: Iterate) -> bool:
        """Whether the constraints are met, whatever the aims."""
        if self.eps is None:
            return iterate.is_feasible and iterate.worst_error <= MET_TOLERANCE
        return iterate.is_feasible and iterate.constraint_objective <= self.eps

    def is_met_closely(self, iterate: Iterate) -> bool:
        """Whether there is no point in meeting them any better."""
        is_close = iterate.worst_error <= SOLVED_TOLERANCE and iterate.constraint_objective <= SOLVED_OBJECTIVE
        return self.is_met(iterate) and (is_close or self.eps is not None)

    def is_solved(self, iterate: Iterate) -> bool:
        """Whether nothing is left to do. An aim is never known to be at its minimum from one iterate alone."""
        return self.is_met_closely(iterate) and not self.residuals.has_aims

    def rank(self, iterate: Iterate) -> tuple[float, ...]:
        """Lower is better. Feasibility comes first; then, without aims, being met; and then the objective."""
        is_unmet = not (self.residuals.has_aims or self.is_met(iterate))
        return max(iterate.infeasibility, FEASIBILITY_TOLERANCE), is_unmet, iterate.objective

    @property
    def least_cost(self) -> float:
        """A cost without units that is as good as zero."""
        return 0.1 * (SOLVED_OBJECTIVE if self.eps is None else self.eps)

    def term_errors(self, iterate: Iterate) -> TermErrors:
        """Each term's error, and whether it is met."""
        residuals = self.residuals
        squares = residuals.errors(iterate.residuals) ** 2
        shares = 0.5 * residuals.weights * squares

        if self.eps is None:
            is_aim = np.array([term.is_aim for term in residuals.terms], bool)
            is_met = (residuals.relative_errors(squares) <= MET_TOLERANCE) | is_aim
        else:  # The smallest shares count as met, for as long as together they stay within eps.
            constraint_shares = residuals.sum_by_term(shares * ~residuals.is_aim)
            is_met = np.empty(len(constraint_shares), bool)
            is_met[np.argsort(constraint_shares)] = np.cumsum(np.sort(constraint_shares)) <= self.eps

        # If the hard constraints are infeasible together, at least one of them must be named.
        violations = residuals.sum_by_term(residuals.is_hard * squares / residuals.scales**2)
        allowed = FEASIBILITY_TOLERANCE**2
        if violations.sum() > allowed:
            allowed /= len(violations)
        is_met &= violations <= allowed
        return TermErrors(np.sqrt(residuals.sum_by_term(squares)), residuals.sum_by_term(shares), is_met)
