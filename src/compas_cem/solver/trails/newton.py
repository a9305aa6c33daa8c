"""Where sweeps don't settle, Newton's method solves the same equations, with a backtracking line search."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.arrays import Floats
from compas_cem.solver.trails.equations import Equations
from compas_cem.solver.trails.structure import State

MOST_STEPS = 20  # from one start
STEP_LENGTHS = 0.5 ** np.arange(7)
SUFFICIENT_DECREASE = 0.1
STEP_TOLERANCE = 1e-8


class Newton:
    """It has one budget of steps, over all the starts that it is given."""

    def __init__(self, equations: Equations, steps: int) -> None:
        self._equations = equations
        self._steps_left = steps
        structure = equations.structure
        # Nothing depends on the foot of an auxiliary trail, and an unloaded one has no derivative.
        feet = structure.slots.xyz[structure.heads[structure.is_auxiliary]]
        self._unknowns = np.setdiff1d(equations.unknowns, feet)  # (s,)
        self._scales = structure.scales[self._unknowns]

        index_of = np.full(len(structure.scales), -1)
        index_of[self._unknowns] = np.arange(len(self._unknowns))
        rows, columns = (index_of[slots] for slots in equations.pattern)
        self._is_kept = (rows >= 0) & (columns >= 0)
        self._rows, self._columns = rows[self._is_kept], columns[self._is_kept]

    def solve(self, start: State) -> State | None:
        """A root near a state, or None."""
        structure = self._equations.structure
        state, errors = start, self._errors(start)
        for _ in range(min(MOST_STEPS, self._steps_left)):
            self._steps_left -= 1
            step = self._step(state, errors)
            if step is None:
                return None
            largest_force = np.abs(state.trail_vectors).max() / structure.force_scale
            if np.abs(step).max() < STEP_TOLERANCE * max(1.0, largest_force):
                return self._moved(state, step)
            for length in STEP_LENGTHS:
                trial = self._moved(state, length * step)
                trial_errors = self._errors(trial)
                if trial_errors @ trial_errors < (1 - SUFFICIENT_DECREASE * length) * (errors @ errors):
                    state, errors = trial, trial_errors
                    break
            else:
                return None
        return None

    def _errors(self, state: State) -> Floats:
        """(s,) F, without units."""
        return self._equations(state.flat)[self._unknowns] / self._scales

    def _step(self, state: State, errors: Floats) -> Floats | None:
        """(s,) without units; None where the Jacobian is singular."""
        derivatives = self._equations.derivatives(state.flat)[self._is_kept]
        entries = derivatives * self._scales[self._columns] / self._scales[self._rows]
        if not np.isfinite(entries).all():
            return None
        jacobian = sparse.csc_matrix((entries, (self._rows, self._columns)), shape=(len(errors),) * 2)
        try:
            return -splu(jacobian).solve(errors)
        except RuntimeError:
            return None

    def _moved(self, state: State, step: Floats) -> State:
        flat = state.flat.copy()
        flat[self._unknowns] += step * self._scales
        return self._equations.structure.state(flat)
