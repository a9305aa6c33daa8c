"""All constraints as one residual vector of the state, with its sparse Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from compas_cem.arrays import norms
from compas_cem.equilibrium.forms import edge_vectors
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.constraints import Constraint, EdgeForceConstraint
from compas_cem.optimization.constraints.base import UNITS, Start
from compas_cem.optimization.constraints.classic import classic_formula, is_classic
from compas_cem.optimization.design import SHORTEST
from compas_cem.optimization.picks import NODE
from compas_cem.optimization.result import AUXILIARY, KEEP_STATE, ConstraintOutcome
from compas_cem.solver.trails.structure import State
from compas_cem.solver.vectors import anp
from compas_cem.solver.views import Edges, Formula, Nodes

# A hard constraint holds within this share of a typical length or force.
HOLDS = 1e-6


class Term(NamedTuple):
    """One constraint: the user's, or one that the solver adds."""

    kind: str
    key: Any
    unit: str
    weight: float
    hard: bool = False
    one_sided: bool = False  # only a positive residual is an error
    is_aim: bool = False  # it is minimized, and not expected to vanish


def _shortfall(edge: Edges, given: np.ndarray) -> Any:
    return SHORTEST * np.abs(given) - np.sign(given) * edge.value


def _stretch(edge: Edges, length: np.ndarray) -> Any:
    return anp.log(edge.length / length)


class Residuals:
    def __init__(
        self, start: Start, constraints: Sequence[Constraint], auxiliary: bool, keep_states: bool, faults: Faults
    ) -> None:
        """With ``auxiliary``, each auxiliary trail that has no force constraint gets one of zero."""
        compiled, structure = start.compiled, start.compiled.structure
        self._start, self._compiled = start, compiled
        self._formulas: list[Formula] = []
        self._owners: list[Any] = []  # for each formula, the term of each of its elements
        self.terms: list[Term] = []
        self._add_constraints(constraints, faults)
        if auxiliary:
            own = {term.key for term, given in zip(self.terms, constraints) if isinstance(given, EdgeForceConstraint)}
            edges = [index for index in np.flatnonzero(structure.is_auxiliary) if compiled.edges[index] not in own]
            # An aim would gladly lean on a temporary support.
            hard = any(term.is_aim for term in self.terms)
            self._add_own(
                Term(AUXILIARY, None, "force", 1.0, hard), EdgeForceConstraint.unloaded, edges, structure.values
            )
        if keep_states:  # Bounds keep the other edges' states, but a plane's length is no parameter.
            edges = structure.planar[structure.values[structure.planar] != 0]
            self._add_own(
                Term(KEEP_STATE, None, "length", 0.0, hard=True, one_sided=True), _shortfall, edges, structure.values
            )

        self._tabulate()

    def with_lengths_kept(self, state: State) -> Residuals:
        """A copy with further rows of no weight: how far each deviation edge has shrunk or grown since a state."""
        other, structure = copy(self), self._compiled.structure
        other._formulas, other._owners, other.terms = list(self._formulas), list(self._owners), list(self.terms)
        other.__dict__.pop("pattern", None)
        lengths = norms(edge_vectors(structure, state))
        other._add_own(Term("", None, "", 0.0), _stretch, np.flatnonzero(~structure.is_trail & (lengths > 0)), lengths)
        other._tabulate()
        return other

    def _tabulate(self) -> None:
        structure = self._compiled.structure
        widths = [formula.shape[1] for formula in self._formulas]
        self.owners = np.concatenate([np.zeros(0, int), *map(np.repeat, self._owners, widths)])  # each row's term
        columns = np.array([term[3:] for term in self.terms], float).reshape(-1, 4)[self.owners].T
        self.weights, (self.is_hard, self.is_one_sided, self.is_aim) = columns[0], columns[1:].astype(bool)
        sizes = {
            unit: structure.length_scale**length * structure.force_scale**force
            for unit, (length, force) in UNITS.items()
        }
        self.scales = np.array([sizes.get(term.unit, 1.0) for term in self.terms], float)[self.owners]

    def _add_constraints(self, constraints: Sequence[Constraint], faults: Faults) -> None:
        batches: dict[Any, list[tuple[int, Any, Any]]] = {}
        for constraint in constraints:
            try:
                self._add_constraint(constraint, batches)
            except CEMError as error:
                faults.notes += error.notes
        for (function, element, _), members in batches.items():
            owners, picks, targets = zip(*members)
            view = Nodes if element == NODE else Edges
            self._add(
                Formula(self._compiled.structure, view, np.array(picks), function, np.array(targets, float)), owners
            )

    def _add_constraint(self, constraint: Constraint, batches: dict[Any, list[tuple[int, Any, Any]]]) -> None:
        compiled, key = self._compiled, None
        if is_classic(type(constraint)):
            self._add(classic_formula(constraint, compiled), [len(self.terms)])
        else:
            key = constraint.find(compiled.topology)
            function = constraint.formula(compiled.topology, key)
            for pick, target in constraint.rows(key, self._start):
                sizes = isinstance(pick, list) and len(pick), hasattr(target, "__len__") and len(target)
                batches.setdefault((function, constraint.element, sizes), []).append((len(self.terms), pick, target))
        flags = constraint.hard, constraint.one_sided, constraint.is_aim
        self.terms.append(Term(constraint.kind, key, constraint.unit, constraint.weight, *flags))

    def _add_own(self, term: Term, function: Any, edges: Any, data: np.ndarray) -> None:
        if len(edges):
            structure, picks = self._compiled.structure, np.array(edges)
            formula = Formula(structure, Edges, picks, function, data[picks])
            self._add(formula, len(self.terms) + np.arange(len(picks)))
            self.terms += [Term(term.kind, self._compiled.edges[index], *term[2:]) for index in picks.tolist()]

    def _add(self, formula: Formula, owners: Any) -> None:
        self._formulas.append(formula)
        self._owners.append(owners)

    def __call__(self, state: State) -> np.ndarray:
        return np.concatenate([np.zeros(0), *(formula(state.flat).ravel() for formula in self._formulas)])

    def errors(self, residuals: np.ndarray) -> np.ndarray:
        """The residuals, with zero where a one-sided one has room to spare."""
        return np.where(self.is_one_sided & (residuals < 0), 0.0, residuals)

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
        squares = self.errors(residuals) ** 2
        errors, shares = np.sqrt(self.by_term(squares)), self.by_term(0.5 * self.weights * squares)
        # The constraints that count as met could all stay as they are in a solved problem.
        misses = self.by_term(0.5 * self.weights * squares * ~self.is_aim)
        is_met = np.empty(len(shares), bool)
        is_met[np.argsort(misses)] = np.cumsum(np.sort(misses)) <= eps
        breaches = self.by_term(self.is_hard * squares / self.scales**2)
        is_met &= breaches <= HOLDS**2 / (len(breaches) if breaches.sum() > HOLDS**2 else 1)
        return [
            ConstraintOutcome(term.kind, term.key, error, term.unit, share, met, term.hard, term.is_aim)
            for term, error, share, met in zip(self.terms, errors.tolist(), shares.tolist(), is_met.tolist())
        ]
