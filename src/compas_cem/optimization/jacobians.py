"""The linear model of a problem at a point: exact by implicit differentiation, or by finite differences.

A model is one sparse matrix, without units. Its columns are the p parameters and then s unknowns of the state;
its rows are the r residuals and then the s equilibrium equations that tie those unknowns to the parameters:

    [ dg/dx  dg/ds ]
    [ dF/dx  dF/ds ]
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from compas_cem.notes import CEMError
from compas_cem.optimization.objective import Objective, Point

MOST_DENSE = 10**7  # entries


class Jacobian:
    """Finite differences: no unknowns of the state, and one form-finding for each parameter."""

    def __init__(self, objective: Objective, step_size: float = 0.0) -> None:
        self.objective, self._step_size = objective, step_size
        self.unknowns = np.zeros(0, int)  # places in the state

    def __call__(self, point: Point) -> sparse.csr_matrix:
        design, columns = self.objective.design, []
        if len(design) * len(point.residuals) > MOST_DENSE:
            raise CEMError("This problem is too large for finite differences. Use grad='AD'.")
        for index, step in enumerate(
            np.where(point.x + self._step_size > design.up, -self._step_size, self._step_size)
        ):
            x = point.x.copy()
            x[index] += step
            moved = self.objective(x) or point
            columns.append((moved.residuals - point.residuals) / step)
        dense = np.column_stack(columns) * design.scales / self.objective.residuals.scales[:, None]
        height, width = dense.shape
        pattern = np.tile(np.arange(width), height), width * np.arange(height + 1)
        return sparse.csr_matrix((dense.ravel(), *pattern), shape=dense.shape)

    def of(self, objective: Objective) -> Jacobian:
        """The same kind of Jacobian, of another objective."""
        return type(self)(objective, self._step_size)

    def pull_back(self, matrix: sparse.csr_matrix, forces: np.ndarray) -> np.ndarray:
        """(dg/dx)' forces, with the state following the parameters: one adjoint solve. In the user's units."""
        rows, columns = len(forces), len(self.objective.design)
        padded = np.concatenate([forces * self.objective.residuals.scales, np.zeros(len(self.unknowns))])
        if len(self.unknowns):
            padded[rows:] = -_solve(matrix[rows:, columns:].T, (matrix.T @ padded)[columns:])
        return (matrix.T @ padded)[:columns] / self.objective.design.scales

    def push_forward(self, matrix: sparse.csr_matrix, changes: np.ndarray) -> np.ndarray:
        """(dg/dx) changes, with the state following the parameters. Without units; one column for each trial."""
        rows, columns = len(self.objective.residuals.owners), len(changes)
        padded = np.vstack([changes, np.zeros((len(self.unknowns), changes.shape[1]))])
        if len(self.unknowns):
            padded[columns:] = -_solve(matrix[rows:, columns:], (matrix @ padded)[rows:])
        return (matrix @ padded)[:rows]

    def gradient(self, point: Point, matrix: sparse.csr_matrix | None = None) -> np.ndarray:
        matrix, residuals = self(point) if matrix is None else matrix, self.objective.residuals
        return self.pull_back(matrix, residuals.weights * residuals.errors(point.residuals))


def _solve(square: sparse.spmatrix, right: np.ndarray) -> np.ndarray:
    square = sparse.csc_matrix(square)
    square.eliminate_zeros()
    try:
        return splu(square).solve(right)
    except RuntimeError:  # At a limit point the equilibrium has no derivative; that of a neighbour serves.
        return splu(sparse.csc_matrix(square + 1e-9 * sparse.identity(len(right)))).solve(right)


class ExactJacobian(Jacobian):
    """Autograd's blocks, scattered into a pattern that is worked out once."""

    def __init__(self, objective: Objective, step_size: float = 0.0) -> None:
        super().__init__(objective)
        structure, design, residuals = objective.structure, objective.design, objective.residuals
        equations, size = objective.solver.equations, len(structure.start.flat)
        (residual_rows, residual_slots), (equation_slots, slots) = residuals.pattern, equations.pattern

        # Only the unknowns that some residual depends on take part: not the feet of auxiliary trails, for one.
        links = (
            np.concatenate([np.full(len(residual_slots), size), equation_slots]),
            np.concatenate([residual_slots, slots]),
        )
        graph = sparse.csr_matrix((np.ones(len(links[0])), links), shape=(size + 1, size + 1))
        is_reached = self._is_reached = np.zeros(size + 1, bool)
        is_reached[breadth_first_order(graph, size, return_predecessors=False)] = True
        self.unknowns = equations.unknowns[is_reached[equations.unknowns]]

        height, width = len(residuals.owners) + len(self.unknowns), len(design) + len(self.unknowns)
        row_of, column_of = np.full((2, size), -1)
        row_of[self.unknowns] = np.arange(len(residuals.owners), height)
        column_of[design.driven_slots], column_of[self.unknowns] = design.columns, np.arange(len(design), width)
        column_scales = structure.scales.copy()
        column_scales[design.driven_slots] = design.factors * design.scales[design.columns]
        rows, columns = np.concatenate([residual_rows, row_of[equation_slots]]), column_of[links[1]]
        self._kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        rows, columns = rows[self._kept], columns[self._kept]
        row_scales = np.concatenate([residuals.scales, structure.scales[self.unknowns]])
        self._factors = column_scales[links[1][self._kept]] / row_scales[rows]
        cells, self._cell_of = np.unique(rows * width + columns, return_inverse=True)
        self._indices = (cells % width).astype(np.int32)
        self._pointers = np.searchsorted(cells, width * np.arange(height + 1)).astype(np.int32)
        self._shape = height, width

    def __call__(self, point: Point) -> sparse.csr_matrix:
        objective = self.objective
        with np.errstate(all="ignore"):
            parts = (
                objective.residuals.derivatives(point.state),
                objective.solver.equations.derivatives(point.state, self._is_reached),
            )
        data = np.bincount(self._cell_of, np.concatenate(parts)[self._kept] * self._factors, len(self._indices))
        data[~np.isfinite(data)] = 0.0
        return sparse.csr_matrix((data, self._indices, self._pointers), shape=self._shape)
