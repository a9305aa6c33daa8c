"""The forces that balance a drawing as it is. It has n nodes, f of them free, and m bars. Positive is tension."""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Callable, cast

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Bools, Floats, Ints, norms
from compas_cem.loads import BarLoad
from compas_cem.solver.views import Edges

BALANCED = 1e-4  # Of the typical force. Drawings are rounded, some to single precision.
# Tikhonov regularizations: below such a singular value, a set of forces counts as a self-stress.
EXACT = 1e-6
DAMPED = 3e-2
# Each pass of iterative refinement undoes more of the damping, and lets loads that follow the forces catch up.
_PASSES = 4
_PASSES_WITH_BAR_LOADS = 12
MOST_STEPS = 300
_LEAST_SHARE = 0.05  # of the mean force, in a bar whose state is given

Projection = Callable[[Floats], Floats]  # from forces (m,) to the nearest that are balanced (m,)


@dataclass(frozen=True)
class Truss:
    """A drawing's bars and loads, on pinned supports."""

    xyz: Floats  # (n, 3)
    tails: Ints  # (m,) the index of each bar's first node
    heads: Ints  # (m,) and of its second
    is_free: Bools  # (n,) whether the node has no support
    node_loads: Floats  # (n, 3)
    bar_loads: tuple[BarLoad, ...]

    @property
    def vectors(self) -> Floats:
        """(m, 3) from tail to head."""
        return self.xyz[self.heads] - self.xyz[self.tails]

    def assemble(self, vectors: Floats) -> sparse.csr_matrix:
        """(3f, m) puts each of the ``vectors`` (m, 3) on its bar's tail, and its opposite on the head."""
        rows = 3 * np.stack([self.tails, self.heads])[:, :, None] + np.arange(3)
        columns = np.broadcast_to(np.arange(len(vectors))[:, None], rows.shape)
        entries = np.stack([vectors, -vectors]).ravel()
        matrix = sparse.csr_matrix((entries, (rows.ravel(), columns.ravel())), (self.xyz.size, len(vectors)))
        return matrix[np.flatnonzero(np.repeat(self.is_free, 3))]

    def equilibrium_matrix(self) -> sparse.csr_matrix:
        """(3f, m) the forces on the free nodes from a unit tension in each bar."""
        return self.assemble(self.vectors / norms(self.vectors)[:, None])

    def loads(self, forces: Floats) -> Floats:
        """(n, 3) all loads, some of which may depend on the bars' ``forces`` (m,)."""
        loads = self.node_loads.copy()
        bars = cast(Edges, SimpleNamespace(vector=self.vectors, length=norms(self.vectors), force=forces))
        for load in self.bar_loads:
            for ends in (self.tails, self.heads):
                np.add.at(loads, ends, 0.5 * load.on(bars))
        return loads

    def unbalanced(self, forces: Floats) -> Floats:
        """(3f,) what the bars' ``forces`` (m,) leave of the loads on the free nodes."""
        return self.equilibrium_matrix() @ forces + self.loads(forces)[self.is_free].ravel()

    def least_balanced(self, forces: Floats) -> tuple[int, float]:
        """The index of the node at which the bars' ``forces`` (m,) leave most force, and the size of that."""
        sizes = norms(self.unbalanced(forces).reshape(-1, 3))
        return int(np.flatnonzero(self.is_free)[sizes.argmax()]), float(sizes.max())

    def is_balanced(self, forces: Floats) -> bool:
        """Whether the bars' ``forces`` (m,) balance the nodes as well as a drawing's rounding allows."""
        loads = norms(self.loads(forces)[self.is_free])
        scale = loads[loads > 0].mean() if loads.any() else np.abs(forces).mean()
        return bool(np.abs(self.unbalanced(forces)).max(initial=0.0) <= BALANCED * scale)


def _projection(truss: Truss, is_unknown: Bools, damping: float) -> Projection:
    """A function that changes the unknown forces (m,) as little as it takes to balance the nodes as well as can be."""
    whole = truss.equilibrium_matrix()
    equations = 3 * int(truss.is_free.sum())
    unknowns = int(is_unknown.sum())
    if not equations or not unknowns:
        return np.copy
    # The augmented system of damped least squares
    matrix = whole[:, np.flatnonzero(is_unknown)]
    blocks = [[damping * sparse.identity(unknowns), matrix.T], [matrix, -damping * sparse.identity(equations)]]
    factors = splu(sparse.csc_matrix(sparse.bmat(blocks)))

    def project(forces: Floats) -> Floats:
        forces = forces.copy()
        for _ in range(_PASSES_WITH_BAR_LOADS if truss.bar_loads else _PASSES):
            unbalanced = whole @ forces + truss.loads(forces)[truss.is_free].ravel()
            forces[is_unknown] -= factors.solve(np.concatenate([np.zeros(unknowns), unbalanced]))[:unknowns]
        return forces

    return project


def drawn_forces(truss: Truss, given: Floats, states: Floats) -> Floats:
    """(m,) the least forces that balance the drawing, with as much self-stress as the wanted states need.

    ``given`` (m,) is NaN where a force is unknown. ``states`` (m,) is 1 for tension, -1 for compression, 0 for either.
    """
    # A bar between two supports stays at zero, unless a state is wanted of it.
    is_idle = ~truss.is_free[truss.tails] & ~truss.is_free[truss.heads] & (states == 0)
    is_unknown = np.isnan(given) & ~is_idle
    known = np.nan_to_num(given)
    forces = _with_states(truss, _projection(truss, is_unknown, EXACT), known, is_unknown, states)
    if not truss.is_balanced(forces):  # An exact fit would use huge forces for a small gain.
        forces = _with_states(truss, _projection(truss, is_unknown, DAMPED), known, is_unknown, states)
    return forces


def _with_states(truss: Truss, project: Projection, known: Floats, is_unknown: Bools, states: Floats) -> Floats:
    """Alternate between balancing the forces and reflecting them into their wanted states. All arrays are (m,)."""
    forces = project(known)
    loads = norms(truss.loads(known)[truss.is_free])
    supports = max(int((~truss.is_free).sum()), 1)
    typical = max(np.abs(forces).mean(), loads.sum() / supports, loads.max(initial=0.0))
    if np.abs(forces).max() <= 1e-9 * typical:  # Unloaded, or flat: only a self-stress can give it a form.
        forces = _self_stress(project, is_unknown, states) * (typical or 1.0)

    least = _LEAST_SHARE * np.abs(forces).mean()
    has_wrong_state = (states * forces * is_unknown)[states != 0].min(initial=1.0) < 1e-6 * least
    if has_wrong_state:
        for _ in range(MOST_STEPS):
            before = forces
            is_too_small = is_unknown & (states != 0) & (states * forces < least)
            forces = project(np.where(is_too_small, 2 * least * states - forces, forces))
            if np.abs(forces - before).max() < 1e-6 * least:
                break
    return project(project(forces))


def _self_stress(project: Projection, is_unknown: Bools, states: Floats) -> Floats:
    """A self-stress of mean size 1 near the wanted states, or else those states themselves. All arrays are (m,)."""
    wanted = np.where(states, states, -1.0) * is_unknown
    # Symmetry can make the first guess orthogonal to every self-stress.
    for guess in (wanted, wanted * np.random.default_rng(0).uniform(-1, 2, len(wanted))):
        stress = project(guess)
        if np.abs(stress).max() > 1e-3:
            return stress / np.abs(stress[is_unknown]).mean()
    return wanted
