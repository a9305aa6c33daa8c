"""The equilibrium nearest to a drawing. In positions and force densities the equations are bilinear.

The truss has f free nodes and m bars, so there are u = 3f + m unknowns.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats, norms
from compas_cem.proposal.balance import Truss

COMPLIANCES = [1e2, 1e1, 1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6]  # one over the penalty on unbalanced forces
STEPS_PER_COMPLIANCE = 15
NEWTON_STEPS = 40


def nearest_balanced(truss: Truss, forces: Floats) -> tuple[Truss, Floats] | None:
    """The least sum of squared moves, by a penalty that tightens, and then Newton steps to exact balance.

    It starts from ``forces`` (m,), and returns the moved truss with its forces (m,), or None if it finds no balance.
    """
    if not truss.is_free.any():
        return truss, forces
    problem = _PenaltyProblem(truss, forces)
    unknowns = problem.start
    if not truss.is_balanced(forces):
        for compliance in COMPLIANCES:
            unknowns = problem.minimize(unknowns, compliance)
    for _ in range(NEWTON_STEPS):
        worst = np.abs(problem.unbalanced(unknowns)).max()
        if worst < 1e-13 * max(1.0, np.abs(unknowns).max()) or not np.isfinite(worst):
            break
        unknowns = unknowns + problem.step(unknowns, 0.0, np.maximum(problem.weights, 1e-2), unknowns)
    is_balanced = np.abs(problem.unbalanced(unknowns)).max() < 1e-9
    return problem.truss_and_forces(unknowns) if is_balanced else None


class _PenaltyProblem:
    """The ``unknowns`` (u,) are the free nodes' moves and the bars' force densities, in units of the typical bar."""

    def __init__(self, truss: Truss, forces: Floats) -> None:
        self._truss = truss
        self._lengths = norms(truss.vectors)  # (m,) as drawn
        self._move_count = 3 * int(truss.is_free.sum())
        self._length_scale = self._lengths.mean()
        self._force_scale = np.abs(forces).mean() or 1.0
        self._incidence = sparse.csr_matrix(truss.assemble(np.ones((len(forces), 3))))[::3]  # (f, m)
        # Each (u,): the unknowns of the drawing, and the weights on the squares of their changes
        self.start = np.concatenate([np.zeros(self._move_count), forces / self._force_scale])
        self.weights = np.concatenate([np.ones(self._move_count), np.full(len(forces), self._force_weight(forces))])

    def _force_weight(self, forces: Floats) -> float:
        """Forces (m,) are nearly free, except where they would vanish, or grow without limit to keep a net flat."""
        spans = (self._truss.xyz - self._truss.xyz[0]) / self._length_scale
        loads = (self._truss.loads(forces) / self._force_scale)[self._truss.is_free]
        is_loaded_across = np.linalg.matrix_rank(np.vstack([spans, loads]), 1e-6) > np.linalg.matrix_rank(spans, 1e-6)
        if is_loaded_across:
            return 1e2
        return 1e-4 if loads.any() else 1e-1

    def truss_and_forces(self, unknowns: Floats) -> tuple[Truss, Floats]:
        """The moved truss and its forces (m,), in the model's units."""
        xyz = self._truss.xyz.copy()
        xyz[self._truss.is_free] += self._length_scale * unknowns[: self._move_count].reshape(-1, 3)
        moved = replace(self._truss, xyz=xyz)
        return moved, self._force_scale * unknowns[self._move_count :] * norms(moved.vectors) / self._lengths

    def unbalanced(self, unknowns: Floats) -> Floats:
        """(3f,) the forces that are left on the free nodes."""
        moved, forces = self.truss_and_forces(unknowns)
        return moved.unbalanced(forces) / self._force_scale

    def step(self, unknowns: Floats, compliance: float, metric: Floats, goal: Floats) -> Floats:
        """The change that comes nearest to a goal, with the linearized balance as a penalty. All arrays are (u,)."""
        densities = sparse.diags(unknowns[self._move_count :] * self._length_scale / self._lengths)
        stiffness = sparse.kron(self._incidence @ densities @ self._incidence.T, sparse.identity(3))
        moved, _ = self.truss_and_forces(unknowns)
        by_density = self._truss.assemble(moved.vectors / self._lengths[:, None])
        jacobian = sparse.csr_matrix(sparse.hstack([-stiffness, by_density]))
        dual = jacobian @ sparse.diags(1 / metric) @ jacobian.T
        dual = dual + (compliance + 1e-14 * dual.diagonal().max() + 1e-300) * sparse.identity(self._move_count)
        factors = splu(sparse.csc_matrix(dual), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        to_goal = goal - unknowns
        multipliers = factors.solve(self.unbalanced(unknowns) + jacobian @ to_goal)
        return to_goal - jacobian.T @ multipliers / metric

    def minimize(self, unknowns: Floats, compliance: float) -> Floats:
        """(u,) after Levenberg-Marquardt steps on moves and unbalanced forces together."""

        def cost(values: Floats) -> float:
            return float(self.weights @ (values - self.start) ** 2 + (self.unbalanced(values) ** 2).sum() / compliance)

        best = cost(unknowns)
        damping = 1e-4
        for _ in range(STEPS_PER_COMPLIANCE):
            metric = self.weights + damping
            goal = unknowns + self.weights / metric * (self.start - unknowns)
            trial = unknowns + self.step(unknowns, compliance, metric, goal)
            trial_cost = cost(trial)
            if not trial_cost < best:
                damping *= 10
                continue
            gain = best - trial_cost
            unknowns = trial
            best = trial_cost
            damping /= 4
            if gain < 1e-3 * best:
                break
        return unknowns
