"""Descents on a network whose every end is in equilibrium.

In a net of one state the force densities decide the form, so each trial is the force density method. Mixed states,
rollers and self-stress make that singular or nearly so. Steps then move nodes and force densities together, with
equilibrium as a quadratic penalty that tightens (N&W 17.1), and Newton steps of least norm restore it exactly.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from compas_cem.solver.least_squares.interior_point import InteriorPoint
from compas_cem.solver.least_squares.jacobians import ExactJacobian, Jacobian
from compas_cem.solver.least_squares.levenberg_marquardt import FIRST_DAMPING
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.residuals import Residuals
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem

RELAXATIONS, HALFWAY = (1.0, 1e-1, 1e-2, 1e-4, 1e-6), 1e-2
STEPS_PER_RELAXATION, RESTORATION_STEPS = 40, 40
RELAXED_STATE_DAMPING, NEAR_DAMPING = 3.0, 1e-3
_NO_RESIDUALS = Residuals([], [], 1.0, 1.0)


class Restoration:
    """Finds an equilibrium near an iterate, within the bounds."""

    def __init__(self, system: NetworkSystem, objective: Objective, state_damping: float = 1.0) -> None:
        """The greater ``state_damping``, the more it changes force densities rather than positions."""
        self._system, self._objective, self._state_damping = system, objective, state_damping
        self._bare = replace(objective, residuals=_NO_RESIDUALS)
        self.last: Iterate | None = None  # where the last attempt ended, in equilibrium or not

    @cached_property
    def _descent(self) -> InteriorPoint:
        start = self._bare.iterate(np.zeros(len(self._bare.design)), self._system.given)
        monitor = Monitor(start)
        return InteriorPoint(ExactJacobian(self._bare, with_all_equations=True), monitor, False, self._state_damping)

    def __call__(self, iterate: Iterate) -> Iterate | None:
        """The iterate in equilibrium, or None if none is found."""
        end = self._bare.iterate(iterate.x, iterate.state)
        if not self._is_balanced(end):
            subproblem = Subproblem(
                np.zeros(0), self._is_balanced, least_reduction=1e-3, most_steps=RESTORATION_STEPS, relaxation=1.0
            )
            end = self._descent.descend(end, subproblem, damping=1e-6)
        self.last = self._objective.iterate(end.x, end.state)
        return self.last if self._system.is_balanced(end.state, 100) and np.isfinite(self.last.objective) else None

    def _is_balanced(self, iterate: Iterate) -> bool:
        return self._system.is_balanced(iterate.state)


def restored(network: Network, shape: Shape, state_damping: float = 1.0) -> Shape | None:
    """An equilibrium near a shape, as ``Restoration`` finds it."""
    system = NetworkSystem(network, shape)
    objective = Objective(system, system.design(), _NO_RESIDUALS, eps=0.0)
    end = Restoration(system, objective, state_damping)(
        objective.iterate(np.zeros(len(objective.design)), system.given)
    )
    return None if end is None else network.shape(end.state)


class NetworkDescent:
    """It offers its monitor only iterates that are in equilibrium."""

    def __init__(
        self, system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, offers_iterates: bool = True
    ) -> None:
        """``offers_iterates`` is False if only a descent's end matters to the monitor."""
        self._system, self._jacobian, self._monitor = system, jacobian, monitor
        self._offers_iterates = offers_iterates
        self.restore = Restoration(system, jacobian.objective)

    @cached_property
    def _reduced(self) -> InteriorPoint:
        return InteriorPoint(self._jacobian, self._monitor, self._offers_iterates)

    @cached_property
    def _full(self) -> InteriorPoint:
        jacobian = self._jacobian
        if len(jacobian.equations) < len(self._system.equations.rows):
            jacobian = ExactJacobian(jacobian.objective, with_all_equations=True)
        return InteriorPoint(jacobian, self._monitor, state_damping=RELAXED_STATE_DAMPING)

    def reduced(self, start: Iterate, subproblem: Subproblem, is_near: bool = False) -> Iterate:
        """From an equilibrium, which may be near the minimum, by steps in the force densities alone."""
        return self._reduced.descend(start, subproblem, NEAR_DAMPING if is_near else FIRST_DAMPING)

    def penalized(self, start: Iterate, subproblem: Subproblem, relaxation: float, is_near: bool = False) -> Iterate:
        """From any iterate, to one that is only as near to equilibrium as the relaxation makes it."""
        return self._full.descend(
            start, subproblem._replace(relaxation=relaxation), NEAR_DAMPING if is_near else FIRST_DAMPING
        )

    def relaxed(self, start: Iterate, subproblem: Subproblem, loosest: float = RELAXATIONS[0]) -> Iterate | None:
        """From any iterate, with relaxations from ``loosest`` down. None if it ends near no equilibrium."""

        def is_reached(iterate: Iterate) -> bool:
            return subproblem.is_reached(iterate) and self._system.is_balanced(iterate.state, 1e3)

        iterate, restored, halfway = start, None, None
        relaxations = [relaxation for relaxation in RELAXATIONS if relaxation <= loosest]
        for relaxation in relaxations:
            is_last = relaxation == relaxations[-1]
            stage = subproblem._replace(
                is_reached=is_reached,
                least_reduction=subproblem.least_reduction
                if relaxation < 1e-3
                else max(subproblem.least_reduction, 1e-2),
                most_steps=min(subproblem.most_steps, STEPS_PER_RELAXATION),
                gradient_tolerance=0.0,
            )
            iterate = self.penalized(iterate, stage, relaxation, is_near=loosest < RELAXATIONS[0])
            # Restoring between stages gives the monitor something to show, should the solve be cancelled.
            if is_last or is_reached(iterate) or (relaxation == HALFWAY and self._offers_iterates):
                restored = self.restore(iterate) or restored
                self._monitor.offer(restored)
                if restored and (subproblem.is_reached(restored) or self._is_as_good(restored, iterate, subproblem)):
                    break
            elif relaxation == HALFWAY:
                halfway = iterate
        return restored or (halfway and Restoration(self._system, self._jacobian.objective)(halfway))

    def _is_as_good(self, restored: Iterate, relaxed: Iterate, subproblem: Subproblem) -> bool:
        """No equilibrium nearby costs less than the relaxed minimum. If one costs little more, the descent may end."""
        residuals = self._jacobian.objective.residuals
        cost, least = (np.sum(subproblem.errors(residuals, iterate) ** 2) for iterate in (restored, relaxed))
        return cost <= (1 + subproblem.least_reduction) * least
