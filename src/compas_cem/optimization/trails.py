"""One optimization of a topology of trails."""

from __future__ import annotations

from collections.abc import Iterable

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.forms import form_diagram
from compas_cem.equilibrium.messages import form_warnings, no_equilibrium
from compas_cem.keys import NodeKey
from compas_cem.optimization.from_arrays import Review
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.solver.least_squares.minimize import Solution
from compas_cem.solver.least_squares.monitor import Callback
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.problem import WarmPoint
from compas_cem.solver.trails.collapse import collapsed_forces
from compas_cem.solver.trails.optimization import NoStartingEquilibrium, TrailProblem
from compas_cem.solver.trails.review import changed_state, collapsed_bars
from compas_cem.solver.trails.structure import Structure


class TrailSteering:
    """A ``from_arrays.Steering``."""

    def __init__(self, arrays: ProblemArrays, settings: Settings) -> None:
        self._compiled: Compiled[Structure] = arrays.compiled
        terms, batches = arrays.constraints.terms, arrays.constraints.batches
        self._problem = TrailProblem(self._compiled.structure, arrays.parameters.design, terms, batches, settings)
        self.objective = self._problem.objective

    def solve(self, callback: Callback, warm: WarmPoint | None) -> Solution:
        try:
            return self._problem.solve(callback, warm)
        except NoStartingEquilibrium as failure:
            raise no_equilibrium(self._compiled, failure.attempt) from None

    def form(self, iterate: Iterate) -> FormDiagram:
        return form_diagram(self._compiled, self._compiled.structure.state(iterate.state))

    def review(self, solution: Solution, steered: Iterable[NodeKey]) -> Review:
        structure = self._compiled.structure
        state = structure.state(solution.best.state)
        return Review(
            warnings=form_warnings(self._compiled, state, steered),
            has_lost_force=collapsed_forces(structure, structure.state(solution.start.state), state),
            has_collapsed=collapsed_bars(structure, state),
            has_changed_state=changed_state(structure, state),
        )

    def write_into(self, topology: TopologyDiagram, iterate: Iterate) -> None:
        """The parameters are all there is to know of the form."""
