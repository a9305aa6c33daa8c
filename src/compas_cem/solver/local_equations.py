"""Equations that are sums of linear entries and of small formulas, with their sparse Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.formulas import Formula


class LinearTerm(NamedTuple):
    """Adds a coefficient times each of some variables to an equation. Both are slots, of one shape."""

    equations: Ints
    variables: Ints
    coefficient: float


class NonlinearTerm(NamedTuple):
    """Adds a formula's (k, r) values to some sets of (k, r) equations, each set with its factor."""

    formula: Formula
    targets: list[tuple[Ints, float]]


class LocalEquations:
    """The sum of some terms. An equation is filed at a slot of the flat state."""

    def __init__(self, linear: Sequence[LinearTerm], nonlinear: Sequence[NonlinearTerm]) -> None:
        self._rows = np.concatenate([term.equations.ravel() for term in linear])
        self._columns = np.concatenate([term.variables.ravel() for term in linear])
        self._coefficients = np.concatenate([np.full(term.equations.size, term.coefficient) for term in linear])
        self._nonlinear = nonlinear

    def __call__(self, state: Floats) -> Floats:
        """(size,) each equation's value in a flat state, and zero where none is filed."""
        linear = self._coefficients * state.take(self._columns)
        values = np.bincount(self._rows, linear, len(state)).astype(float, copy=False)
        for formula, targets in self._nonlinear:
            summands = formula(state).ravel()
            for rows, factor in targets:
                values += factor * np.bincount(rows.ravel(), summands, len(state))
        return values

    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, the slot of its equation and of its variable."""
        rows, columns = [self._rows], [self._columns]
        for formula, targets in self._nonlinear:
            for equations, _ in targets:
                rows.append(np.repeat(equations.ravel(), formula.columns.shape[1]))
                columns.append(formula.columns.ravel())
        return np.concatenate(rows), np.concatenate(columns)

    def derivatives(self, state: Floats, is_wanted: Bools | None = None) -> Floats:
        """The Jacobian's entries. A term is left at zero if the (size,) mask wants none of its equations."""
        entries: list[Floats] = [self._coefficients]
        for formula, targets in self._nonlinear:
            if is_wanted is None or any(is_wanted[rows].any() for rows, _ in targets):
                blocks = formula.derivatives(state).ravel()
            else:
                blocks = np.zeros(formula.columns.size)
            entries += [factor * blocks for _, factor in targets]
        return np.concatenate(entries)
