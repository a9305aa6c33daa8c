"""All terms of the objective as one residual vector g(state), with its sparse Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.formulas import Formula, HasState
from compas_cem.solver.problem import Batch, Term

_NONE = np.zeros(0, int)  # There may be no blocks at all.


class Block(NamedTuple):
    """Consecutive rows of the residual vector."""

    formula: Formula
    terms: Ints  # (k,) the term that each of the formula's elements belongs to


def blocks_of(structure: HasState, batches: Sequence[Batch], start_xyz: Floats) -> list[Block]:
    """A block for each batch. One with no targets gets its nodes' places in the (n, 3) starting form."""
    blocks = []
    for batch in batches:
        targets = start_xyz[batch.picks] if batch.targets is None else batch.targets
        blocks.append(Block(Formula(structure, batch.view, batch.picks, batch.function, targets), batch.terms))
    return blocks


class Residuals:
    """A term may have many of the r rows. Each attribute below is (r,), and repeats what the row's term says."""

    def __init__(self, terms: Sequence[Term], blocks: Sequence[Block], length_scale: float, force_scale: float) -> None:
        self.terms = terms
        self._blocks = blocks
        self._length_scale, self._force_scale = length_scale, force_scale
        self.term_of: Ints = np.concatenate([_NONE, *(np.repeat(block.terms, block.formula.width) for block in blocks)])

        typical = {
            (length, force): length_scale**length * force_scale**force
            for length, force in {term.dimension for term in terms}
        }
        rows = [
            (term.weight, typical[term.dimension], term.size, term.is_hard, term.is_one_sided, term.is_aim)
            for term in terms
        ]
        by_term = np.array(rows, float).reshape(-1, 6).T
        self.weights, self.scales = by_term[:2].take(self.term_of, axis=1)
        self.is_hard, self.is_one_sided, self.is_aim = by_term[3:].astype(bool).take(self.term_of, axis=1)
        self.has_aims, self.has_inequalities = bool(self.is_aim.any()), bool(self.is_one_sided.any())
        self._floors = np.where(self.is_one_sided, 0.0, -np.inf)

        weights, scales, sizes, is_hard, _, is_aim = by_term
        self.is_judged: Bools = (weights > 0) & (is_hard + is_aim == 0)  # (terms,) the soft constraints that count
        # A small target is its own measure, so that a light hanger's force is not met at twice its value.
        self._yardsticks = np.where(sizes > 0, np.clip(sizes, 1e-2 * scales, scales), scales)

    def __len__(self) -> int:
        return len(self.term_of)

    def extended(self, formula: Formula, count: int) -> Residuals:
        """A copy with the rows of a further formula of ``count`` elements, which have no weight and no unit."""
        block = Block(formula, np.full(count, len(self.terms)))
        return Residuals([*self.terms, Term(0.0)], [*self._blocks, block], self._length_scale, self._force_scale)

    def __call__(self, state: Floats) -> Floats:
        """(r,) g in a flat state: unweighted, and in the user's units."""
        return np.concatenate([block.formula(state).ravel() for block in self._blocks] or [np.zeros(0)])

    def errors(self, residuals: Floats) -> Floats:
        """(r,) the residuals, with zero for each inequality that is inactive."""
        return np.maximum(residuals, self._floors) if self.has_inequalities else residuals

    def relative_errors(self, squares: Floats) -> Floats:
        """(terms,) each one's error as a share of its typical size, from the (r,) squares of the errors."""
        return np.sqrt(self.sum_by_term(squares)) / self._yardsticks

    def totals(self, residuals: Floats) -> tuple[float, float, float, float]:
        """Of (r,) residuals: the objective, that without the aims, the infeasibility, and the worst relative error."""
        kinds = self.is_hard, self.is_aim, self.is_judged
        return _totals(self.errors(residuals), self.weights, self.scales, self.term_of, self._yardsticks, *kinds)

    @cached_property
    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, its row and its slot of the state."""
        columns = [block.formula.columns for block in self._blocks]
        entries_per_row = np.concatenate([_NONE, *(np.full(len(slots), slots.shape[1]) for slots in columns)])
        rows = np.repeat(np.arange(len(self)), entries_per_row)
        return rows, np.concatenate([_NONE, *(slots.ravel() for slots in columns)])

    def derivatives(self, state: Floats) -> Floats:
        """The entries of dg/dstate, in the order of ``pattern``."""
        return np.concatenate([block.formula.derivatives(state).ravel() for block in self._blocks] or [np.zeros(0)])

    def sum_by_term(self, rows: Floats) -> Floats:
        """(r,) values to (terms,) sums."""
        return np.bincount(self.term_of, rows, len(self.terms)).astype(float, copy=False)


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _totals(
    errors: Floats,
    weights: Floats,
    scales: Floats,
    term_of: Ints,
    yardsticks: Floats,
    is_hard: Bools,
    is_aim: Bools,
    is_judged: Bools,
) -> tuple[float, float, float, float]:
    objective = of_constraints = violations = worst = 0.0
    squares = np.zeros(len(yardsticks))  # of each term's error
    for row, error in enumerate(errors):
        share = 0.5 * weights[row] * error**2
        objective += share
        of_constraints += 0.0 if is_aim[row] else share
        violations += (error / scales[row]) ** 2 if is_hard[row] else 0.0
        squares[term_of[row]] += error**2
    for term, square in enumerate(squares):
        worst = np.maximum(worst, np.sqrt(square) / yardsticks[term] if is_judged[term] else 0.0)
    return objective, of_constraints, np.sqrt(violations), worst
