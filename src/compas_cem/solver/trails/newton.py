"""Where sweeps don't settle, Newton's method solves the same equations."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compas_cem.solver.trails.equations import Equations
from compas_cem.solver.trails.structure import State

MOST_STEPS = 20


class RootFinder:
    """It counts its steps, over all the searches that it is asked for."""

    def __init__(self, equations: Equations, steps: int) -> None:
        self._equations, self.steps_left = equations, steps
        structure = equations.structure
        # Nothing depends on the foot of an auxiliary trail, and an unloaded one has no derivative.
        feet = structure.slots.xyz[structure.heads[structure.is_auxiliary]]
        self._unknowns = np.setdiff1d(equations.unknowns, feet)
        self._scales = structure.scales[self._unknowns]
        place = np.full(len(structure.scales), -1)
        place[self._unknowns] = np.arange(len(self._unknowns))
        rows, columns = (place[slots] for slots in equations.pattern)
        self._kept = (rows >= 0) & (columns >= 0)
        self._rows, self._columns = rows[self._kept], columns[self._kept]

    def _errors(self, state: State) -> np.ndarray:
        return self._equations(state)[self._unknowns] / self._scales

    def _newton_step(self, state: State, errors: np.ndarray) -> np.ndarray | None:
        entries = (
            self._equations.derivatives(state)[self._kept] * self._scales[self._columns] / self._scales[self._rows]
        )
        if not np.isfinite(entries).all():
            return None
        try:
            return -splu(sparse.csc_matrix((entries, (self._rows, self._columns)), shape=(len(errors),) * 2)).solve(
                errors
            )
        except RuntimeError:
            return None

    def solve(self, start: State) -> State | None:
        """A root near a state, by steps that are halved until they help."""
        structure, state, errors = self._equations.structure, start, self._errors(start)
        for _ in range(min(MOST_STEPS, self.steps_left)):
            self.steps_left -= 1
            if (step := self._newton_step(state, errors)) is None:
                return None
            is_last = np.abs(step).max() < 1e-8 * max(1.0, np.abs(state.trail_vectors).max() / structure.force_scale)
            for share in 0.5 ** np.arange(7):
                trial = structure.state(state.flat.copy())
                trial.flat[self._unknowns] += share * step * self._scales
                if is_last:
                    return trial
                trial_errors = self._errors(trial)
                if trial_errors @ trial_errors < (1 - 0.1 * share) * (errors @ errors):
                    state, errors = trial, trial_errors
                    break
            else:
                return None
        return None
