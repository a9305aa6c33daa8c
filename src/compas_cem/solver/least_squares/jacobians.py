"""The linear model of a problem at an iterate: exact, or by finite differences.

A model is one sparse matrix, without units. Its columns are the p design variables and then s unknowns of the state.
Its rows are the r residuals and then the s equilibrium equations that tie those unknowns to the design variables:

    [ dg/dx  dg/ds ]
    [ dF/dx  dF/ds ]

By the implicit function theorem, the reduced Jacobian is  dg/dx - dg/ds (dF/ds)^-1 dF/dx.  It is dense, so it is
never formed: a product with it costs one solve with dF/ds. Where a system is not determinate, dF/ds has no inverse, and
vectors are projected on the null space of dF instead.
"""

from __future__ import annotations

from copy import copy

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.solver.least_squares import patterns
from compas_cem.solver.least_squares.objective import Iterate, Objective

MOST_DENSE_ENTRIES = 10**7


class Jacobian:
    """Builds the model of an objective, and multiplies by its reduced Jacobian."""

    objective: Objective
    unknowns: Ints  # (s,) the slots of the state that have a column
    equations: Ints  # (s + c,) the slots of the equations that have a row: those of the unknowns, then the conditions
    _factorized: tuple[sparse.csr_matrix, SuperLU] | None = None

    def __call__(self, iterate: Iterate) -> sparse.csr_matrix:
        """(r + s, p + s) the model. Its pattern is the same at every iterate."""
        raise NotImplementedError

    def of(self, objective: Objective) -> Jacobian:
        """The same kind of Jacobian, of another objective."""
        raise NotImplementedError

    @property
    def groups(self) -> Ints | None:
        """(p + s + r + s,) the system's group of each column, and then of each row, for the factorization."""
        groups = self.objective.system.groups
        if groups is None or not len(self.unknowns):
            return None
        of_variables, of_equations = groups
        of_columns = of_variables[self.objective.design.slots], of_variables[self.unknowns]
        return np.concatenate([*of_columns, np.full(len(self.objective.residuals), -1), of_equations[self.equations]])

    def pull_back(self, model: sparse.csr_matrix, adjoints: Floats) -> Floats:
        """(r,) to (p,): the transposed reduced Jacobian times a vector, in the user's units. The adjoint method."""
        rows, columns, transposed = len(adjoints), len(self.objective.design), model.T
        padded = np.concatenate([adjoints * self.objective.residuals.scales, np.zeros(len(self.equations))])
        if not self.objective.system.is_determinate:
            return _tangent(model[rows:], columns, transposed @ padded)[:columns] / self.objective.design.scales
        if len(self.unknowns):
            padded[rows:] = -self._factors_of(model).solve((transposed @ padded)[columns:], "T")
        return (transposed @ padded)[:columns] / self.objective.design.scales

    def push_forward(self, model: sparse.csr_matrix, directions: Floats) -> Floats:
        """(p, k) to (r, k): the reduced Jacobian times k directions, without units."""
        rows, columns = len(self.objective.residuals), len(directions)
        padded = np.vstack([directions, np.zeros((len(self.unknowns), directions.shape[1]))])
        if not self.objective.system.is_determinate:
            padded = _tangent(model[rows:], columns, padded)
        elif len(self.unknowns):
            padded[columns:] = -self._factors_of(model).solve((model @ padded)[rows:])
        return (model @ padded)[:rows]

    def _factors_of(self, model: sparse.csr_matrix) -> SuperLU:
        """Those of dF/ds. A diagnosis asks for the same ones several times."""
        if self._factorized is None or self._factorized[0] is not model:
            self._factorized = model, _factors(model[len(self.objective.residuals) :, len(self.objective.design) :])
        return self._factorized[1]

    def gradient(self, iterate: Iterate, model: sparse.csr_matrix | None = None) -> Floats:
        """(p,) the objective's gradient. ``model`` is that of the iterate, if it is known already."""
        residuals = self.objective.residuals
        model = self(iterate) if model is None else model
        return self.pull_back(model, residuals.weights * residuals.errors(iterate.residuals))


def weigh_rows(matrix: sparse.csr_matrix, weights: Floats) -> sparse.csr_matrix:
    """Multiply the first rows of a matrix by some weights, in place. Zeros stay stored, so the pattern is the same."""
    pointers = matrix.indptr[: len(weights) + 1]
    matrix.data[: pointers[-1]] *= weights.repeat(pointers[1:] - pointers[:-1])
    return matrix


def _factors(square: sparse.spmatrix) -> SuperLU:
    matrix = sparse.csc_matrix(square)
    matrix.eliminate_zeros()
    try:
        return splu(matrix)
    except RuntimeError:  # At a limit point the equilibrium has no derivative; that of a neighbour serves.
        return splu(sparse.csc_matrix(matrix + 1e-9 * sparse.identity(len(matrix.indptr) - 1)))


def _tangent(equations: sparse.csr_matrix, variables: int, vectors: Floats) -> Floats:
    """(p + s, ...) vectors projected on the equations' null space, in a metric in which the unknowns cost little."""
    height, width = equations.shape  # pyright: ignore[reportGeneralTypeIssues]
    metric = sparse.diags(np.where(np.arange(width) < variables, 1.0, 1e-6))
    kkt = sparse.bmat([[metric, equations.T], [equations, -1e-12 * sparse.identity(height)]])
    right = np.concatenate([vectors, np.zeros((height, *vectors.shape[1:]))])
    return _factors(sparse.csc_matrix(kkt)).solve(right)[:width]


class FiniteDifferences(Jacobian):
    """One form-finding for each design variable. The model is the reduced Jacobian itself, so s is 0."""

    def __init__(self, objective: Objective, step_size: float) -> None:
        self.objective = objective
        self.unknowns = self.equations = np.zeros(0, int)
        self._step_size = step_size

    def of(self, objective: Objective) -> Jacobian:
        return FiniteDifferences(objective, self._step_size)

    def __call__(self, iterate: Iterate) -> sparse.csr_matrix:
        design = self.objective.design
        if len(design) * len(iterate.residuals) > MOST_DENSE_ENTRIES:
            raise CEMError("This problem is too large for finite differences. Use grad='AD'.", code=Code.TOO_LARGE)
        # Forward differences, or backward ones at an upper bound
        steps = np.where(iterate.x + self._step_size > design.upper, -self._step_size, self._step_size)
        columns = []
        for variable, step in enumerate(steps):
            x = iterate.x.copy()
            x[variable] += step
            moved = self.objective(x) or iterate
            columns.append((moved.residuals - iterate.residuals) / step)
        dense = np.column_stack(columns) * design.scales / self.objective.residuals.scales[:, None]
        # Zeros are stored too, so that the pattern never changes.
        height, width = dense.shape
        pattern = np.tile(np.arange(width), height), width * np.arange(height + 1)
        return sparse.csr_matrix((dense.ravel(), *pattern), shape=dense.shape)


class ExactJacobian(Jacobian):
    """The formulas' small blocks, scattered into a pattern that is worked out once."""

    def __init__(self, objective: Objective, with_all_equations: bool = False) -> None:
        """By default it leaves out the equations that no residual depends on, if the system is determinate."""
        self.objective = objective
        design, residuals, system = objective.design, objective.residuals, objective.system
        residual_rows, residual_slots = residuals.pattern
        equation_slots, variable_slots = system.equations.pattern
        self._with_all_equations = with_all_equations
        is_pruned = not with_all_equations and system.is_determinate
        self._is_needed = _needed_slots(objective) if is_pruned else np.ones(len(system.scales), bool)
        self.unknowns = system.equations.unknowns[self._is_needed[system.equations.unknowns]]
        is_dropped = np.zeros(len(system.equations.rows), bool)
        is_dropped[: len(system.equations.unknowns)] = ~self._is_needed[system.equations.unknowns]
        self.equations = system.equations.rows[~is_dropped]
        height, width = len(residuals) + len(self.equations), len(design) + len(self.unknowns)

        # Each slot's row and column in the model, or -1
        row_of, column_of = np.full((2, len(system.scales)), -1)
        row_of[self.equations] = np.arange(len(residuals), height)
        column_of[design.freedoms.slots] = design.variable_of
        column_of[self.unknowns] = np.arange(len(design), width)

        # Of all derivatives, those that have both
        slots = np.concatenate([residual_slots, variable_slots])
        rows, columns = np.concatenate([residual_rows, row_of[equation_slots]]), column_of[slots]
        self._kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        slots, rows, columns = slots[self._kept], rows[self._kept], columns[self._kept]

        # The factor that takes the units out of each
        column_scales = system.scales.copy()
        column_scales[design.freedoms.slots] = design.factors * design.scales[design.variable_of]
        row_scales = np.concatenate([residuals.scales, system.scales[self.equations]])
        self._factors = column_scales[slots] / row_scales[rows]

        # The entry of the compressed rows that each adds to
        self._entry_of, indices, pointers = patterns.compressed(rows, columns, height, width)
        self._pattern = sparse.csr_matrix((np.zeros(len(indices)), indices, pointers), shape=(height, width))

    def of(self, objective: Objective) -> Jacobian:
        return ExactJacobian(objective, self._with_all_equations)

    def __call__(self, iterate: Iterate) -> sparse.csr_matrix:
        with np.errstate(all="ignore"):
            of_residuals = self.objective.residuals.derivatives(iterate.state)
            of_equations = self.objective.system.equations.derivatives(iterate.state, self._is_needed)
        derivatives = np.concatenate([of_residuals, of_equations])
        model = copy(self._pattern)  # SciPy's constructor would check the pattern again.
        model.data = patterns.scattered(derivatives, self._kept, self._factors, self._entry_of, len(model.data))
        return model


def _needed_slots(objective: Objective) -> Bools:
    """(size,) whether some residual depends on a slot, directly or through the equations. Only those take part."""
    _, residual_slots = objective.residuals.pattern
    equations = objective.system.equations
    equation_slots, variable_slots = equations.pattern
    decided_by = np.arange(len(objective.system.scales))
    decided_by[equations.rows] = equations.unknowns
    return patterns.reached(residual_slots, decided_by[equation_slots], variable_slots, len(decided_by))
