"""The forces that balance a drawing as it is."""

from __future__ import annotations

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import norms
from compas_cem.loads import BarLoad

BALANCED = 1e-4  # Of the typical force. Drawings are rounded, some to single precision.
EXACT, DAMPED = 1e-6, 3e-2  # Below such a singular value, a set of forces counts as a self-stress.
MOST_STEPS = 300


@dataclass(frozen=True)
class Truss:
    xyz: np.ndarray  # (n, 3)
    tails: np.ndarray  # (m,)
    heads: np.ndarray  # (m,)
    is_free: np.ndarray  # (n,) whether the node has no support
    node_loads: np.ndarray  # (n, 3)
    bar_loads: tuple[BarLoad, ...]

    @property
    def vectors(self) -> np.ndarray:
        return self.xyz[self.heads] - self.xyz[self.tails]

    def spread(self, vectors: np.ndarray) -> Any:
        """(3 * free nodes, m) puts each bar's vector on its tail, and the opposite on its head."""
        rows = 3 * np.stack([self.tails, self.heads])[:, :, None] + np.arange(3)
        columns = np.broadcast_to(np.arange(len(vectors))[:, None], rows.shape)
        entries = np.stack([vectors, -vectors]).ravel(), (rows.ravel(), columns.ravel())
        matrix = sparse.csr_matrix(entries, (self.xyz.size, len(vectors)))
        return matrix[np.flatnonzero(np.repeat(self.is_free, 3))]

    def equilibrium_matrix(self) -> Any:
        return self.spread(self.vectors / norms(self.vectors)[:, None])

    def loads(self, forces: np.ndarray) -> np.ndarray:
        """(n, 3)"""
        loads = self.node_loads.copy()
        bars: Any = SimpleNamespace(vector=self.vectors, length=norms(self.vectors), force=forces)
        for load in self.bar_loads:
            for ends in (self.tails, self.heads):
                np.add.at(loads, ends, 0.5 * load.on(bars))
        return loads

    def unbalanced(self, forces: np.ndarray) -> np.ndarray:
        """(3 * free nodes,)"""
        return self.equilibrium_matrix() @ forces + self.loads(forces)[self.is_free].ravel()

    def least_balanced(self, forces: np.ndarray) -> tuple[int, float]:
        """The place of the node at which most force is left, and that force."""
        left = norms(self.unbalanced(forces).reshape(-1, 3))
        return int(np.flatnonzero(self.is_free)[left.argmax()]), float(left.max())

    def is_balanced(self, forces: np.ndarray) -> bool:
        loads = norms(self.loads(forces)[self.is_free])
        scale = loads[loads > 0].mean() if loads.any() else np.abs(forces).mean()
        return bool(np.abs(self.unbalanced(forces)).max(initial=0.0) <= BALANCED * scale)


def _balancer(truss: Truss, is_open: np.ndarray, damping: float) -> Callable[[np.ndarray], np.ndarray]:
    """A function that changes the open forces as little as it takes to balance the nodes as well as can be."""
    whole = truss.equilibrium_matrix()
    matrix, (rows, size) = whole[:, np.flatnonzero(is_open)], (whole.shape[0], int(is_open.sum()))
    if not rows or not size:
        return np.copy
    blocks = [[damping * sparse.identity(size), matrix.T], [matrix, -damping * sparse.identity(rows)]]
    factors = splu(sparse.csc_matrix(sparse.bmat(blocks)))

    def balance(forces: np.ndarray) -> np.ndarray:
        forces = forces.copy()
        for _ in range(12 if truss.bar_loads else 4):  # Each pass undoes more of the damping.
            left = whole @ forces + truss.loads(forces)[truss.is_free].ravel()
            forces[is_open] -= factors.solve(np.concatenate([np.zeros(size), left]))[:size]
        return forces

    return balance


def drawn_forces(truss: Truss, given: np.ndarray, states: np.ndarray) -> np.ndarray:
    """The least forces that balance the drawing, with as much self-stress as the wanted states need.

    ``given`` is NaN where a force is open. ``states`` is 1 for tension, -1 for compression and 0 for either.
    """
    is_held = ~truss.is_free[truss.tails] & ~truss.is_free[truss.heads] & (states == 0)
    is_open, known = np.isnan(given) & ~is_held, np.nan_to_num(given)
    forces = _with_states(truss, _balancer(truss, is_open, EXACT), known, is_open, states)
    if not truss.is_balanced(forces):  # An exact fit would use huge forces for a small gain.
        forces = _with_states(truss, _balancer(truss, is_open, DAMPED), known, is_open, states)
    return forces


def _with_states(truss: Truss, balance: Any, known: np.ndarray, is_open: np.ndarray, states: np.ndarray) -> np.ndarray:
    forces, loads = balance(known), norms(truss.loads(known)[truss.is_free])
    typical = max(np.abs(forces).mean(), loads.sum() / max(int((~truss.is_free).sum()), 1), loads.max(initial=0.0))
    if np.abs(forces).max() <= 1e-9 * typical:  # Unloaded, or flat: only a self-stress can give it a form.
        seed = np.where(states, states, -1.0) * is_open
        for guess in (seed, seed * np.random.default_rng(0).uniform(-1, 2, len(seed))):
            if np.abs(stress := balance(guess)).max() > 1e-3:
                forces = stress / np.abs(stress[is_open]).mean()
                break
        else:
            forces = seed
        forces = forces * (typical or 1.0)
    least = 0.05 * np.abs(forces).mean()
    for _ in range(MOST_STEPS if (states * forces * is_open)[states != 0].min(initial=1.0) < 1e-6 * least else 0):
        wanted = np.where(is_open & (states != 0) & (states * forces < least), 2 * least * states - forces, forces)
        forces, before = balance(wanted), forces
        if np.abs(forces - before).max() < 1e-6 * least:
            break
    return balance(balance(forces))
