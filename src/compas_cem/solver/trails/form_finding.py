"""The equilibrium of a structure: sweeps, repeated where edges are indirect or loads follow the form."""

from __future__ import annotations

from functools import cached_property
from typing import Callable

import numpy as np

from compas_cem.geometry import LARGEST, as_number
from compas_cem.keys import is_key
from compas_cem.notes import CEMError
from compas_cem.solver.trails.equations import BarLoads, Equations
from compas_cem.solver.trails.structure import Equilibrium, State, Structure
from compas_cem.solver.trails.sweep import plan_route, repeat_sweeps, sweep


def equilibrate(
    structure: Structure,
    design: State | None = None,
    tmax: int = 100,
    eta: float = 1e-6,
    callback: Callable[[], object] | None = None,
) -> Equilibrium:
    return Solver(structure, tmax, eta)(design or structure.start, callback)


class Solver:
    """Solves one structure for any origins, loads, lengths and forces. The answer depends on nothing else."""

    def __init__(self, structure: Structure, tmax: int, eta: float) -> None:
        if not is_key(tmax) or not 1 <= tmax <= 10**6:
            raise CEMError(f"tmax is {tmax!r}. Give a whole number of sweeps, from 1 to a million.")
        if as_number(eta, "eta") < 0:
            raise CEMError(f"eta is {eta}. Give a small positive distance, such as 1e-6.")
        self.structure, self.tmax = structure, int(tmax)
        self._route, self._bar_loads = plan_route(structure), BarLoads(structure)
        # Small units must not make the tolerance loose, nor far coordinates make it unreachable.
        round_off = 1e-15 * len(structure.xyz) * (np.abs(structure.xyz).max() + 10 * structure.length_scale)
        self.eta = max(float(eta) * min(1.0, structure.length_scale), float(round_off))

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.structure)

    def __call__(self, design: State, callback: Callable[[], object] | None = None) -> Equilibrium:
        with np.errstate(all="ignore"):
            state = self._first_sweep(design)
            if callback:
                callback()
            if self.structure.is_indirect.any() or self.structure.bar_loads:
                settled = self._settle(state, self.tmax - 1, callback)
                if not settled and (root := self._find_root(design, state)):
                    state, settled = root, True
            else:
                settled = True
            return Equilibrium(state, settled and bool(np.abs(state.flat).max() < LARGEST))

    def _first_sweep(self, design: State) -> State:
        state = self.structure.state(design.flat.copy())
        loads = state.loads + self._bar_loads(self._as_drawn(design)) if self.structure.bar_loads else state.loads
        sweep(self._route, state.xyz, state.trail_vectors, loads, state.values, float(self.structure.starts_as_drawn))
        return state

    def _as_drawn(self, design: State) -> State:
        drawn = self.structure.state(self.structure.start.flat.copy())
        drawn.values[self.structure.deviation_edges] = design.values[self.structure.deviation_edges]
        return drawn

    def _settle(self, state: State, sweeps: int, callback: Callable[[], object] | None = None) -> bool:
        route, (_, xyz, t, given_loads, values) = self._route, state
        if not callback and not self.structure.bar_loads:
            return repeat_sweeps(route, xyz, t, given_loads, values, sweeps, self.eta) <= self.eta
        loads = given_loads + self._bar_loads(state)
        for _ in range(sweeps):
            movement = sweep(route, xyz, t, loads, values, 1.0)
            if callback:
                callback()
            applied, loads = loads, given_loads + self._bar_loads(state)
            # A bar's weight can change while no node moves.
            if movement <= self.eta and np.abs(loads - applied).max() <= 1e-12 * np.abs(t).max():
                return True
        return False

    def _find_root(self, design: State, last: State) -> State | None:
        """Sweeps that overshoot come near a root once they are damped, and Newton's method does the rest."""
        from compas_cem.solver.trails.newton import RootFinder

        finder = RootFinder(self.equations, self.tmax - 1)
        for share in (0.3, 0.1, None):
            root = finder.solve(last if share is None else self._damped_sweeps(design, share))
            # One sweep confirms it, and places the feet of the auxiliary trails.
            if root and self._settle(root, 1):
                return root
        return None

    def _damped_sweeps(self, design: State, share: float) -> State:
        state = self._first_sweep(design)
        for _ in range(min(self.tmax - 1, 100)):
            before = state.xyz.copy()
            self._settle(state, 1)
            state.xyz[:] = before + share * (state.xyz - before)
        return state
