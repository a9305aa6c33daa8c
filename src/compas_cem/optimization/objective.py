"""A problem as numbers: the objective for any vector of parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.equilibrium.compile import compile_topology
from compas_cem.equilibrium.forms import require_equilibrium
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.constraints.base import Start
from compas_cem.optimization.design import Design
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.residuals import HOLDS, Residuals
from compas_cem.optimization.settings import Settings
from compas_cem.solver.trails.form_finding import Solver
from compas_cem.solver.trails.structure import State


class Point(NamedTuple):
    x: np.ndarray  # the parameters' changes
    state: State
    residuals: np.ndarray  # unweighted
    objective: float
    miss: float  # the objective without the aims
    breach: float  # of the hard constraints, without units

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better. Hard constraints come first."""
        return max(self.breach, HOLDS), self.objective


class Objective:
    def __init__(self, problem: Problem, settings: Settings, auxiliary: bool = True) -> None:
        self.compiled = compile_topology(problem.topology)
        self.structure = self.compiled.structure
        faults = Faults()
        self.design = Design(self.compiled, problem.parameters, settings.keep_states, faults)
        # Derivatives need an equilibrium that is much closer than a picture does.
        self.solver = Solver(self.structure, settings.tmax, min(settings.eta, 1e-9))
        self._first = self.solver(self.structure.start)
        start = Start(self.compiled, self._first.state)
        self.residuals = Residuals(start, problem.constraints, auxiliary, settings.keep_states, faults)
        faults.raise_any()
        self._eps = settings.eps

    def first_point(self) -> Point:
        """The equilibrium of the topology as it is given, or an error that says why there is none."""
        x = np.zeros(len(self.design))
        point = self.point(x, require_equilibrium(self.compiled, self._first))
        if not np.isfinite(point.objective):
            kind, key, *_ = self.residuals.terms[
                self.residuals.owners[np.argmax(np.nan_to_num(point.residuals, nan=np.inf) ** 2)]
            ]
            raise CEMError(f"The residual of {kind}({key}) is not finite. Check its target and its formula.")
        return point

    def point(self, x: np.ndarray, state: State) -> Point:
        residuals = self.residuals
        with np.errstate(all="ignore"):
            found = residuals(state)
            squares = residuals.errors(found) ** 2
            shares = 0.5 * residuals.weights * squares
            breach = np.sqrt((squares / residuals.scales**2)[residuals.is_hard].sum())
            return Point(x, state, found, float(shares.sum()), float(shares[~residuals.is_aim].sum()), float(breach))

    def __call__(self, x: np.ndarray) -> Point | None:
        """None where there is no equilibrium."""
        state, settled = self.solver(self.design.state(x))
        point = self.point(x, state) if settled else None
        return point if point and np.isfinite(point.objective) else None

    def is_met(self, point: Point) -> bool:
        return point.miss <= self._eps and point.breach <= HOLDS

    def is_solved(self, point: Point) -> bool:
        """Whether nothing is left to do. An aim is never known to be reached from one point alone."""
        return self.is_met(point) and not self.residuals.is_aim.any()
