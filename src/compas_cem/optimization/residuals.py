"""All constraints as one residual vector of the state, with its sparse Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.structure import State
from compas_cem.equilibrium.views import Edges, Formula, Nodes
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.constraints import Constraint, EdgeForceConstraint
from compas_cem.optimization.constraints.base import UNITS
from compas_cem.optimization.constraints.classic import classic_formula, is_classic
from compas_cem.optimization.picks import NODE
from compas_cem.optimization.result import AUXILIARY, ConstraintOutcome


class Residuals:
    def __init__(self, compiled: Compiled, constraints: Sequence[Constraint], auxiliary: bool, faults: Faults) -> None:
        """With ``auxiliary``, each auxiliary trail that has no force constraint gets one of zero."""
        self._compiled = compiled
        self._formulas: list[Formula] = []
        self._owners: list[Any] = []  # for each formula, the term of each of its elements
        self.terms: list[tuple[str, Any, str, float]] = []  # kind, key, unit, weight
        batches: dict[Any, list[tuple[int, int, Any]]] = {}
        for constraint in constraints:
            try:
                self._add(constraint, batches)
            except CEMError as error:
                faults.notes += error.notes
        for (function, element, _), members in batches.items():
            owners, picks, targets = zip(*members)
            view = Nodes if element == NODE else Edges
            self._add_formula(
                Formula(compiled.structure, view, np.array(picks), function, np.array(targets, float)), owners
            )
        if auxiliary:
            self._unload_auxiliary_trails(constraints)

        widths = [formula.shape[1] for formula in self._formulas]
        self.owners = np.concatenate([np.zeros(0, int), *map(np.repeat, self._owners, widths)])  # each row's term
        self.weights = np.array([weight for *_, weight in self.terms], float)[self.owners]
        length, force = compiled.structure.length_scale, compiled.structure.force_scale
        scales = {unit: length ** powers[0] * force ** powers[1] for unit, powers in UNITS.items()}
        self.scales = np.array([scales.get(unit, 1.0) for _, _, unit, _ in self.terms], float)[self.owners]

    def _add(self, constraint: Constraint, batches: dict[Any, list[tuple[int, int, Any]]]) -> None:
        compiled, key = self._compiled, None
        if is_classic(type(constraint)):
            self._add_formula(classic_formula(constraint, compiled), [len(self.terms)])
        else:
            key, target = constraint.find(compiled.topology), constraint.target()
            if target is None:
                raise CEMError(f"{constraint.kind}({key}) has no target. Give it one.")
            pick = (compiled.node_index if constraint.element == NODE else compiled.edge_index)[key]
            batch = (
                constraint.formula(compiled.topology, key),
                constraint.element,
                hasattr(target, "__len__") and len(target),
            )
            batches.setdefault(batch, []).append((len(self.terms), pick, target))
        self.terms.append((constraint.kind, key, constraint.unit, constraint.weight))

    def _add_formula(self, formula: Formula, owners: Any) -> None:
        self._formulas.append(formula)
        self._owners.append(owners)

    def _unload_auxiliary_trails(self, constraints: Sequence[Constraint]) -> None:
        structure, edges = self._compiled.structure, self._compiled.edges
        own = {term[1] for term, given in zip(self.terms, constraints) if isinstance(given, EdgeForceConstraint)}
        picks = [index for index in np.flatnonzero(structure.is_auxiliary).tolist() if edges[index] not in own]
        if picks:
            formula = Formula(structure, Edges, np.array(picks), EdgeForceConstraint.unloaded, np.zeros(len(picks)))
            self._add_formula(formula, len(self.terms) + np.arange(len(picks)))
            self.terms += [(AUXILIARY, edges[index], "force", 1.0) for index in picks]

    def __call__(self, state: State) -> np.ndarray:
        return np.concatenate([np.zeros(0), *(formula(state.flat).ravel() for formula in self._formulas)])

    @cached_property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Row and place in the state of each of ``derivatives``."""
        widths = [np.full(len(formula.columns), formula.columns.shape[1]) for formula in self._formulas]
        rows = np.repeat(np.arange(len(self.owners)), np.concatenate(widths))
        return rows, np.concatenate([formula.columns.ravel() for formula in self._formulas])

    def derivatives(self, state: State) -> np.ndarray:
        return np.concatenate([formula.derivatives(state.flat).ravel() for formula in self._formulas])

    def by_term(self, rows: np.ndarray) -> np.ndarray:
        return np.bincount(self.owners, rows, len(self.terms))

    def outcomes(self, residuals: np.ndarray, eps: float) -> list[ConstraintOutcome]:
        errors = np.sqrt(self.by_term(residuals**2))
        shares = self.by_term(0.5 * self.weights * residuals**2)
        # The constraints that count as met could all stay as they are in a solved problem.
        is_met = np.empty(len(shares), bool)
        is_met[np.argsort(shares)] = np.cumsum(np.sort(shares)) <= eps
        return [
            ConstraintOutcome(kind, key, error, unit, share, met)
            for (kind, key, unit, _), error, share, met in zip(
                self.terms, errors.tolist(), shares.tolist(), is_met.tolist()
            )
        ]
