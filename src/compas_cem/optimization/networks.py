"""One optimization of a topology with bars."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.networks.forms import network_form, write_shape
from compas_cem.equilibrium.networks.messages import network_warnings, no_form, plain_obstacles
from compas_cem.keys import NodeKey
from compas_cem.notes import WARNING, EquilibriumError
from compas_cem.optimization.from_arrays import Review
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.starting_forms import starting_form
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.solver.least_squares.minimize import Solution
from compas_cem.solver.least_squares.monitor import Callback
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.networks import review
from compas_cem.solver.networks.network import Network
from compas_cem.solver.networks.optimization import NetworkProblem, NoStartingShape
from compas_cem.solver.problem import WarmPoint


class NetworkSteering:
    """A ``from_arrays.Steering``."""

    def __init__(self, arrays: ProblemArrays, settings: Settings, is_warm: bool) -> None:
        self._compiled: Compiled[Network] = arrays.compiled
        self._freedoms = arrays.parameters.design.freedoms
        network = self._compiled.structure
        if not np.isin(self._freedoms.slots, network.slots.loads).any() and (notes := plain_obstacles(self._compiled)):
            raise EquilibriumError(*notes)
        terms, batches = arrays.constraints.terms, arrays.constraints.batches
        self._problem = NetworkProblem(
            network, starting_form(network, is_warm), self._freedoms, terms, batches, settings
        )
        self.objective = self._problem.objective

    def solve(self, callback: Callback, warm: WarmPoint | None) -> Solution:
        try:
            return self._problem.solve(callback, warm)
        except NoStartingShape as failure:
            raise no_form(self._compiled, failure.attempt) from None

    def form(self, iterate: Iterate) -> FormDiagram:
        return network_form(self._compiled, self._problem.shape(iterate), self._problem.system.loads(iterate.state))

    def review(self, solution: Solution, steered: Iterable[NodeKey]) -> Review:
        compiled, network = self._compiled, self._compiled.structure
        start, shape = self._problem.shape(solution.start), self._problem.shape(solution.best)
        has_changed = review.changed_state(network, start, shape)
        warnings = network_warnings(compiled, shape)
        for text, sign in (("from compression to tension", 1), ("from tension to compression", -1)):
            edges = has_changed & (sign * shape.densities > 0)
            warnings += compiled.notes_on_edges(Code.STATE_CHANGED, f"Changed {text}: {{edges}}.", edges, WARNING)

        # The freedoms after the user's own are the open force densities.
        binding = np.array(solution.diagnosis.binding if solution.diagnosis else [], int) - len(self._freedoms.slots)
        is_bound = np.zeros(len(has_changed), bool)
        is_bound[np.flatnonzero(network.is_open)[binding[binding >= 0]]] = True
        if solution.diagnosis:
            is_bound |= review.slack_bars(network, shape)
        text = "The state or the range of the force density is in the way in {edges}. Widen the range, or unmark it."
        return Review(
            warnings=warnings,
            has_lost_force=np.full(
                len(has_changed), review.has_lost_its_stress(network, shape, self._problem.force_scale)
            ),
            has_collapsed=review.collapsed_bars(network, shape) | review.slack_bars(network, shape),
            has_changed_state=has_changed,
            limits=compiled.notes_on_edges(Code.BOUNDS_ACTIVE, text, is_bound, WARNING),
        )

    def write_into(self, topology: TopologyDiagram, iterate: Iterate) -> None:
        write_shape(topology, self._compiled, self._problem.shape(iterate))
