"""A problem as numbers: the objective for any vector of parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.equilibrium.compile import compile_topology
from compas_cem.equilibrium.forms import require_equilibrium
from compas_cem.equilibrium.solve import Solver
from compas_cem.equilibrium.structure import State
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.design import Design
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.residuals import Residuals
from compas_cem.optimization.settings import Settings


class Point(NamedTuple):
    x: np.ndarray  # the parameters' changes
    state: State
    residuals: np.ndarray  # unweighted
    objective: float


class Objective:
    def __init__(self, problem: Problem, settings: Settings, auxiliary: bool = True) -> None:
        self.compiled = compile_topology(problem.topology)
        self.structure = self.compiled.structure
        faults = Faults()
        self.design = Design(self.compiled, problem.parameters, settings.keep_states, faults)
        self.residuals = Residuals(self.compiled, problem.constraints, auxiliary, faults)
        faults.raise_any()
        # Derivatives need an equilibrium that is much closer than a picture does.
        self.solver = Solver(self.structure, settings.tmax, min(settings.eta, 1e-9))
        self._keep_states = settings.keep_states
        self._planar_signs: np.ndarray | None = None

    def first_point(self) -> Point:
        """The equilibrium of the topology as it is given, or an error that says why there is none."""
        x = np.zeros(len(self.design))
        point = self.point(x, require_equilibrium(self.compiled, self.solver(self.design.state(x))))
        if not np.isfinite(point.objective):
            kind, key, *_ = self.residuals.terms[
                self.residuals.owners[np.argmax(np.nan_to_num(point.residuals, nan=np.inf) ** 2)]
            ]
            raise CEMError(f"The residual of {kind}({key}) is not finite. Check its target and its formula.")
        if self._keep_states:
            # An edge that its plane has turned over already may stay so, or turn back.
            given, found = (values[self.structure.planar] for values in (self.structure.values, point.state.values))
            self._planar_signs = np.where(given * found < 0, 0.0, np.sign(found))
        return point

    def point(self, x: np.ndarray, state: State) -> Point:
        with np.errstate(all="ignore"):
            residuals = self.residuals(state)
            return Point(x, state, residuals, 0.5 * float(self.residuals.weights @ residuals**2))

    def __call__(self, x: np.ndarray) -> Point | None:
        """None where there is no equilibrium, or none that keeps the states."""
        state, settled = self.solver(self.design.state(x))
        if not settled:
            return None
        if self._planar_signs is not None and (self._planar_signs * state.values[self.structure.planar] < 0).any():
            return None
        point = self.point(x, state)
        return point if np.isfinite(point.objective) else None
