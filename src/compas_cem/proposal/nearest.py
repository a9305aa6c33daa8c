"""The equilibrium nearest to a drawing. In positions and force densities the equations are bilinear."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import norms
from compas_cem.proposal.balance import Truss

SLACKS = [1e2, 1e1, 1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6]  # one over the penalty on unbalanced forces
STEPS_PER_SLACK, LAST_STEPS = 15, 40


def nearest_balanced(truss: Truss, forces: np.ndarray) -> tuple[Truss, np.ndarray] | None:
    """The least sum of squared moves, by a penalty that tightens, and then Newton steps to exact balance."""
    if not truss.is_free.any():
        return truss, forces
    search = _Search(truss, forces)
    unknowns = search.start
    for slack in () if truss.is_balanced(forces) else SLACKS:
        unknowns = search.relaxed(unknowns, slack)
    for _ in range(LAST_STEPS):
        worst = np.abs(search.unbalanced(unknowns)).max()
        if worst < 1e-13 * max(1.0, np.abs(unknowns).max()) or not np.isfinite(worst):
            break
        unknowns = unknowns + search.step(unknowns, 0.0, np.maximum(search.weights, 1e-2), unknowns)
    return search.shaped(unknowns) if np.abs(search.unbalanced(unknowns)).max() < 1e-9 else None


class _Search:
    """The unknowns are the free nodes' moves and the bars' force densities, in units of the typical bar."""

    def __init__(self, truss: Truss, forces: np.ndarray) -> None:
        self._truss, self._lengths, self._moves = truss, norms(truss.vectors), 3 * int(truss.is_free.sum())
        self._length, self._force = self._lengths.mean(), np.abs(forces).mean() or 1.0
        self._links = sparse.csr_matrix(truss.spread(np.ones((len(forces), 3))))[::3]
        self.start = np.concatenate([np.zeros(self._moves), forces / self._force])
        self.weights = np.concatenate([np.ones(self._moves), np.full(len(forces), self._force_weight(forces))])

    def _force_weight(self, forces: np.ndarray) -> float:
        """Forces are nearly free, except where they would vanish, or grow without limit to keep a flat net flat."""
        spans, loads = (self._truss.xyz - self._truss.xyz[0]) / self._length, self._truss.loads(forces) / self._force
        loads = loads[self._truss.is_free]
        leave_it = np.linalg.matrix_rank(np.vstack([spans, loads]), 1e-6) > np.linalg.matrix_rank(spans, 1e-6)
        return 1e2 if leave_it else 1e-4 if loads.any() else 1e-1

    def shaped(self, unknowns: np.ndarray) -> tuple[Truss, np.ndarray]:
        xyz = self._truss.xyz.copy()
        xyz[self._truss.is_free] += self._length * unknowns[: self._moves].reshape(-1, 3)
        moved = replace(self._truss, xyz=xyz)
        return moved, self._force * unknowns[self._moves :] * norms(moved.vectors) / self._lengths

    def unbalanced(self, unknowns: np.ndarray) -> np.ndarray:
        moved, forces = self.shaped(unknowns)
        return moved.unbalanced(forces) / self._force

    def step(self, unknowns: np.ndarray, slack: float, metric: np.ndarray, goal: np.ndarray) -> np.ndarray:
        """The change that comes nearest to a goal, with the linearized balance as a penalty."""
        densities = sparse.diags(unknowns[self._moves :] * self._length / self._lengths)
        stiffness = sparse.kron(self._links @ densities @ self._links.T, sparse.identity(3))
        by_density = self._truss.spread(self.shaped(unknowns)[0].vectors / self._lengths[:, None])
        jacobian = sparse.csr_matrix(sparse.hstack([-stiffness, by_density]))
        dual = jacobian @ sparse.diags(1 / metric) @ jacobian.T
        dual = dual + (slack + 1e-14 * dual.diagonal().max() + 1e-300) * sparse.identity(self._moves)
        factors = splu(sparse.csc_matrix(dual), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        wish = goal - unknowns
        return wish - jacobian.T @ factors.solve(self.unbalanced(unknowns) + jacobian @ wish) / metric

    def relaxed(self, unknowns: np.ndarray, slack: float) -> np.ndarray:
        """Levenberg-Marquardt steps on moves and unbalanced forces together."""

        def cost(values: np.ndarray) -> float:
            return self.weights @ (values - self.start) ** 2 + (self.unbalanced(values) ** 2).sum() / slack

        best, damping = cost(unknowns), 1e-4
        for _ in range(STEPS_PER_SLACK):
            metric = self.weights + damping
            trial = unknowns + self.step(
                unknowns, slack, metric, unknowns + self.weights / metric * (self.start - unknowns)
            )
            found = cost(trial)
            if not found < best:
                damping *= 10
                continue
            unknowns, best, gain, damping = trial, found, best - found, damping / 4
            if gain < 1e-3 * best:
                break
        return unknowns
