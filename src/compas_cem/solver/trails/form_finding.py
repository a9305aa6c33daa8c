"""The equilibrium of a structure: sweeps, repeated where edges are indirect or loads follow the form."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.geometry import LARGEST, as_number
from compas_cem.keys import is_key
from compas_cem.notes import CEMError
from compas_cem.solver.trails.equations import Equations, Scope
from compas_cem.solver.trails.newton import Newton
from compas_cem.solver.trails.structure import Equilibrium, State, Structure
from compas_cem.solver.trails.sweep import repeat_sweeps, sweep, sweep_tables
from compas_cem.solver.trails.views import follower_loads

# Where plain sweeps overshoot, each moves the nodes by only such a share.
UNDER_RELAXATION = (0.3, 0.1)
MOST_RELAXED_SWEEPS = 100
FEW_BARS = 500  # With fewer, a step is factorized faster one unknown at a time.

AfterSweep = Callable[[], object]


def equilibrate(
    structure: Structure, tmax: int = 100, eta: float = 1e-6, callback: AfterSweep | None = None
) -> Equilibrium:
    """Form-find a structure as it is given, by at most ``tmax`` sweeps, until its nodes move ``eta`` in sum."""
    return TrailSystem(structure, tmax, eta).equilibrate(structure.given, callback)


class TrailSystem:
    """Solves one structure for any origins, loads, lengths and forces. The answer depends on nothing else.

    To the optimizer it is a ``least_squares.system.System``.
    """

    def __init__(self, structure: Structure, tmax: int, eta: float) -> None:
        if not is_key(tmax) or not 1 <= tmax <= 10**6:
            raise CEMError(f"tmax is {tmax!r}. Give a whole number of sweeps, from 1 to a million.")
        if as_number(eta, "eta") < 0:
            raise CEMError(f"eta is {eta}. Give a small positive distance, such as 1e-6.")
        self.structure = structure
        self._scope: Scope | None = None
        self._tmax = int(tmax)
        self._tables = sweep_tables(structure)
        self._follower_loads = follower_loads(structure)
        # Small units must not make the tolerance loose, nor far coordinates make it unreachable.
        round_off = 1e-15 * len(structure.xyz) * (np.abs(structure.xyz).max() + 10 * structure.length_scale)
        self._eta = max(float(eta) * min(1.0, structure.length_scale), float(round_off))

    @property
    def scales(self) -> Floats:
        """(9n + m,) the typical size of each number of a state."""
        return self.structure.scales

    @property
    def groups(self) -> tuple[Ints, Ints] | None:
        """A position, a trail vector and the equations of each have different neighbours, so each is a group."""
        nodes = len(self.structure.xyz)
        if np.count_nonzero(~self.structure.is_auxiliary) < FEW_BARS:
            return None
        slots = np.arange(len(self.structure.given))
        vectors = np.where(slots < 6 * nodes, slots // 3, -1)
        return vectors, np.where(vectors < 0, -1, vectors + 2 * nodes)

    @cached_property
    def equations(self) -> Equations:
        """What a sweep solves, for derivatives."""
        return Equations(self.structure, self._scope)

    def narrow_to(self, scope: Scope) -> None:
        """From now on, it serves one optimization alone."""
        self._scope = scope
        vars(self).pop("equations", None)

    @cached_property
    def is_determinate(self) -> bool:
        """The sweep gives one form for any lengths and forces."""
        return True

    def magnitudes(self, state: Floats) -> Floats:
        """(9n + m,) each length's and force's size over its scale. A position has none: its zero is arbitrary."""
        sizes = self.structure.state(np.abs(state) / self.scales)
        sizes.xyz[:] = 0.0
        sizes.trail_vectors[:] = norms(sizes.trail_vectors)[:, None]
        return sizes.flat

    def solve(self, given: Floats) -> Floats | None:
        """The flat state in equilibrium, or None if none is found."""
        state, settled = self.equilibrate(given)
        return state.flat if settled else None

    def equilibrate(self, given: Floats, callback: AfterSweep | None = None) -> Equilibrium:
        """Form-find with the origins, loads, lengths and forces of a (9n + m,) flat state."""
        with np.errstate(all="ignore"):
            state = self._first_sweep(given)
            if callback:
                callback()
            is_exact = not self.structure.is_indirect.any() and not self.structure.follower_loads
            settled = is_exact or self._sweep_until_settled(state, self._tmax - 1, callback)
            if not settled and (root := self._find_root(given, state)):
                state, settled = root, True
            return Equilibrium(state, settled and bool(np.abs(state.flat).max() < LARGEST))

    def _first_sweep(self, given: Floats) -> State:
        """As in the paper, it leaves the indirect edges out. Loads that follow the form are those of the drawing."""
        structure = self.structure
        state = structure.state(given.copy())
        loads = state.loads
        if structure.follower_loads:
            drawn = structure.state(structure.given.copy())
            drawn.values[structure.deviation_edges] = state.values[structure.deviation_edges]
            loads = loads + self._follower_loads.at_nodes(drawn.flat, len(loads))
        sweep(self._tables, state.xyz, state.trail_vectors, loads, state.values, structure.starts_as_drawn)
        return state

    def _sweep_until_settled(self, state: State, sweeps: int, callback: AfterSweep | None = None) -> bool:
        """Changes the state in place. Returns whether it has settled."""
        flat, xyz, t, node_loads, values = state
        if not callback and not self.structure.follower_loads:
            return repeat_sweeps(self._tables, xyz, t, node_loads, values, sweeps, self._eta) <= self._eta
        loads = node_loads + self._follower_loads.at_nodes(flat, len(xyz))
        for _ in range(sweeps):
            movement = sweep(self._tables, xyz, t, loads, values, True)
            if callback:
                callback()
            applied, loads = loads, node_loads + self._follower_loads.at_nodes(flat, len(xyz))
            # A bar's weight can change while no node moves.
            if movement <= self._eta and np.abs(loads - applied).max() <= 1e-12 * np.abs(t).max():
                return True
        return False

    def _find_root(self, given: Floats, last: State) -> State | None:
        """Sweeps that overshoot come near a root once they are under-relaxed, and Newton's method does the rest."""
        newton = Newton(self.equations, self._tmax - 1)
        for share in (*UNDER_RELAXATION, None):
            root = newton.solve(last if share is None else self._relaxed_sweeps(given, share))
            # One sweep confirms it, and places the feet of the auxiliary trails.
            if root and self._sweep_until_settled(root, 1):
                return root
        return None

    def _relaxed_sweeps(self, given: Floats, share: float) -> State:
        state = self._first_sweep(given)
        for _ in range(min(self._tmax - 1, MOST_RELAXED_SWEEPS)):
            before = state.xyz.copy()
            self._sweep_until_settled(state, 1)
            state.xyz[:] = before + share * (state.xyz - before)
        return state
