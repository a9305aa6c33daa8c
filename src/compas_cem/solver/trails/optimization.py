"""Constrained form-finding on trails, from arrays to arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from compas_cem.arrays import Floats
from compas_cem.solver.formulas import Formula
from compas_cem.solver.least_squares.design_space import DesignSpace
from compas_cem.solver.least_squares.minimize import Solution, minimize
from compas_cem.solver.least_squares.monitor import Callback
from compas_cem.solver.least_squares.objective import Objective
from compas_cem.solver.least_squares.residuals import Block, Residuals
from compas_cem.solver.options import Options
from compas_cem.solver.problem import Batch, Term, WarmPoint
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
        blocks = [_block(structure, batch, self._start.state.xyz) for batch in batches]
        residuals = Residuals(terms, blocks, structure.length_scale, structure.force_scale)
        self.objective = Objective(system, design, residuals, options.eps)

    def solve(self, callback: Callback | None = None, warm: WarmPoint | None = None) -> Solution:
        """The best iterate that the options' algorithm finds."""
        if not is_balanced(self._structure, self._start):
            raise NoStartingEquilibrium(self._start)
        algorithm = partial(search, self._structure)
        return minimize(self.objective, self._start.state.flat, algorithm, self._options, callback, warm)


def _block(structure: Structure, batch: Batch, start_xyz: Floats) -> Block:
    targets = start_xyz[batch.picks] if batch.targets is None else batch.targets
    return Block(Formula(structure, batch.view, batch.picks, batch.function, targets), batch.terms)
