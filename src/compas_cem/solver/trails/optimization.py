"""Constrained form-finding on trails, from arrays to arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from compas_cem.solver.least_squares.design_space import DesignSpace
from compas_cem.solver.least_squares.minimize import Solution, minimize
from compas_cem.solver.least_squares.monitor import Callback, Monitor
from compas_cem.solver.least_squares.objective import Objective
from compas_cem.solver.least_squares.residuals import Residuals, blocks_of
from compas_cem.solver.options import Options
from compas_cem.solver.problem import Batch, Term, WarmPoint
from compas_cem.solver.trails.equations import Scope
from compas_cem.solver.trails.form_finding import TrailSystem
from compas_cem.solver.trails.review import is_balanced
from compas_cem.solver.trails.search import search
from compas_cem.solver.trails.structure import Equilibrium, Structure

# Derivatives need an equilibrium that is much closer than a picture does.
LARGEST_ETA = 1e-9


class NoStartingEquilibrium(Exception):
    """The structure, as it is given, has no form to start from."""

    def __init__(self, attempt: Equilibrium) -> None:
        self.attempt = attempt


class TrailProblem:
    """A structure, with what may change and what is asked of it."""

    def __init__(
        self,
        structure: Structure,
        design: DesignSpace,
        terms: Sequence[Term],
        batches: Sequence[Batch],
        options: Options,
    ) -> None:
        self._structure, self._options = structure, options
        system = TrailSystem(structure, options.tmax, min(options.eta, LARGEST_ETA))
        self._start = system.equilibrate(structure.given)
        blocks = blocks_of(structure, batches, self._start.state.xyz)
        residuals = Residuals(terms, blocks, structure.length_scale, structure.force_scale)
        system.narrow_to(Scope(design.freedoms.slots, residuals.pattern[1]))
        self.objective = Objective(system, design, residuals, options.eps)

    def solve(self, callback: Callback | None = None, warm: WarmPoint | None = None) -> Solution:
        """The best iterate that the options' algorithm finds."""
        if not is_balanced(self._structure, self._start):
            raise NoStartingEquilibrium(self._start)
        objective, design = self.objective, self.objective.design
        start = objective.iterate(np.zeros(len(design)), self._start.state.flat)
        monitor = Monitor(start, self._options.iters, callback, objective.rank)
        if warm:
            monitor.warm_start(objective(design.clip(warm.x)), warm.was_met)
        return minimize(objective, monitor, partial(search, self._structure), self._options)
