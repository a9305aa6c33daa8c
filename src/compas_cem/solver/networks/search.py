"""The default algorithm on a network: towards the constraints, other ways if that stalls, and a last descent."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.solver.least_squares.augmented_lagrangian import minimize_objective
from compas_cem.solver.least_squares.design_space import Freedoms
from compas_cem.solver.least_squares.jacobians import ExactJacobian, Jacobian
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.least_squares.subproblem import Subproblem, constraints_alone
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import NetworkDescent
from compas_cem.solver.networks.starts import Starts
from compas_cem.solver.networks.system import NetworkSystem
from compas_cem.solver.options import Options

# A descent on the constraints is given up if a few steps reduce its cost by less than this share, or after so many.
LEAST_REDUCTION, STEPS_PER_DESCENT = 0.05, 40
# The last descent ends when a few steps reduce the objective by less than this share. No designer would see more.
LEAST_VISIBLE_REDUCTION, LEAST_REDUCTION_IF_HARD = 1e-3, 1e-5

# Other starts are tried on a network of up to so many bars, or if a bar has shrunk to this share of its length.
FEW_BARS, SHRUNK = 400, 0.2
# With more bars than this, another start takes too long, unless at most this share of the cost is left.
MANY_BARS, PROMISING = 5000, 0.1
AS_DRAWN = 0.4  # No bar has changed its vector by more than this share.
FEW_UNMET = 0.5  # residuals at the start, for each design variable. More leave little to choose.
SAME_MINIMUM = 0.03  # two descents whose costs differ by less than this share
RIVALS = 1.2, 3.0  # other minima, whose costs are between these factors of the least
WORTH_LETTING_GO = 0.01  # of the cost


def search(system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
    """Given its system, this is a ``least_squares.minimize.Algorithm``."""
    with np.errstate(all="ignore"):
        _Search(system, jacobian, monitor, options).run()


class _Search:
    def __init__(self, system: NetworkSystem, jacobian: Jacobian, monitor: Monitor, options: Options) -> None:
        self._system, self._monitor, self._options = system, monitor, options
        self._network, self._objective = system.network, jacobian.objective
        self._start = system.network.shape(monitor.start.state)
        errors = constraints_alone(self._objective).errors(self._objective.residuals, monitor.start)
        self._has_freedom = bool(np.count_nonzero(np.abs(errors) > 1e-3) < FEW_UNMET * len(self._objective.design))
        constraints = constraints_alone(self._objective, keeps_proportions=not self._has_freedom)
        self._constraints = constraints._replace(least_reduction=LEAST_REDUCTION, most_steps=STEPS_PER_DESCENT)
        self._is_small = len(self._network.tails) <= FEW_BARS
        self._may_change = self._network.is_open & (self._network.states == 0) & (not options.keep_states)  # (m,)
        self._has_aims = self._objective.residuals.has_aims

        # Bars first stay taut, in the states that they start with. They are let go only if that is in the way.
        design = self._objective.design
        own = Freedoms._make(field[: len(field) - design.interior] for field in design.freedoms)
        self._free = jacobian
        held = replace(self._objective, design=system.design(own, keeps_taut=True))
        is_relaxed = not system.is_definite and options.grad == "AD"
        self._held = ExactJacobian(held, with_all_equations=True) if is_relaxed else jacobian.of(held)
        self._use(self._held, system.is_definite)

    def _use(self, jacobian: Jacobian, is_definite: bool) -> None:
        self._jacobian = jacobian
        self._is_reduced = is_definite or self._options.grad != "AD"
        self._descent = NetworkDescent(self._system, jacobian, self._monitor)
        self._starts = Starts(self._system, jacobian, self._monitor, self._constraints, self._is_reduced)

    def run(self) -> None:
        monitor, held = self._monitor, self._held.objective.design
        if (held.clip(monitor.best.x) != monitor.best.x).any():  # An earlier result had let them go.
            self._use(self._free, is_definite=False)
        if not self._constraints.is_reached(monitor.best) and (monitor.warm_was_met or not monitor.warm):
            self._try_starts()
        if self._may_change.any():
            self._let_go(self._try_other_states)
        self._finish()
        if self._is_held_back():
            self._let_go(partial(self._finish, is_patient=False))

    def _is_held_back(self) -> bool:
        """Whether a bar is near a bound that only the first descents have."""
        held, free, x = self._held.objective.design, self._objective.design, self._monitor.best.x
        is_near_lower = (held.lower > free.lower) & (x - held.lower < 0.1 * held.scales)
        return bool((is_near_lower | (held.upper < free.upper) & (held.upper - x < 0.1 * held.scales)).any())

    def _let_go(self, descend: Callable[[], None]) -> None:
        """Descend without those bounds, if the constraints need it. Slack bars and new states must gain enough."""
        monitor, held_best = self._monitor, self._monitor.best
        if self._jacobian is self._free or self._objective.is_met(held_best):
            return
        self._use(self._free, self._system.is_definite and not self._may_change.any())
        descend()
        is_worth_it = self._cost(monitor.best) < (1 - WORTH_LETTING_GO) * self._cost(held_best)
        if not is_worth_it and not self._objective.is_met(monitor.best):
            monitor.go_back_to(held_best)
            self._use(self._held, self._system.is_definite)

    def _try_other_states(self) -> None:
        monitor, held_best = self._monitor, self._monitor.best
        # A vault may be meant to hang, or a net to stand.
        if self._system.is_definite and (turned := self._starts.turned_over(self._may_change)):
            self._descend(self._starts.smoothly(turned))
        if not self._is_done():
            self._descend(held_best)
        if not self._is_done() and self._is_small and not monitor.warm:
            self._try_starts()

    def _cost(self, iterate: Iterate) -> float:
        return float(np.sum(self._constraints.errors(self._objective.residuals, iterate) ** 2))

    def _is_done(self) -> bool:
        best = self._monitor.best
        return self._objective.is_met_closely(best) and (
            self._has_aims or review.is_sound(self._network, self._network.shape(best.state))
        )

    def _try_starts(self) -> None:
        """Descend from one start after another, until the constraints are met or their minimum is trusted."""
        monitor, costs = self._monitor, []
        for start in self._starts.in_turn(self._has_freedom, self._jacobian is self._held, self._is_small):
            end = self._descend(start)
            if self._is_done() or monitor.iterations_left < self._options.iters / 2:
                return
            if end:
                costs.append(self._cost(end))
                if self._is_trusted(np.array(costs) / min(costs), end):
                    return

    def _is_trusted(self, costs: Floats, end: Iterate) -> bool:
        """Whether the least minimum has been found often enough. The costs are multiples of its own."""
        # Where other minima are nearly as deep, a deeper one is likely too.
        has_rivals = bool(((costs > RIVALS[0]) & (costs < RIVALS[1])).any())
        is_promising = self._cost(end) < PROMISING * self._cost(self._monitor.start)
        is_trapped = self._has_shrunk(end) and (is_promising or len(self._network.tails) <= MANY_BARS)
        doubts = [self._is_small and not self._is_as_drawn(end), self._is_small and has_rivals, is_trapped]
        return bool(np.count_nonzero(costs < 1 + SAME_MINIMUM) > sum(doubts))

    def _is_as_drawn(self, end: Iterate) -> bool:
        """Whether it is a sound net of one state that looks like its drawing, which is then the form that was meant."""
        network, shape = self._network, self._network.shape(end.state)
        changes = norms(network.edge_vectors(shape.xyz - network.xyz)) / network.drawn_lengths
        return self._is_reduced and changes.max() < AS_DRAWN and review.is_sound(network, shape)

    def _has_shrunk(self, end: Iterate) -> bool:
        lengths = norms(self._network.edge_vectors(self._network.shape(end.state).xyz))
        return bool((lengths < SHRUNK * norms(self._network.edge_vectors(self._start.xyz))).any())

    def _descend(self, start: Iterate) -> Iterate | None:
        """On the constraints alone, to an equilibrium."""
        if not self._is_reduced:
            return self._descent.relaxed(start, self._constraints)
        self._monitor.offer(start)
        return self._descent.reduced(start, self._constraints)

    def _finish(self, is_patient: bool = True) -> None:
        """Minimize the objective itself."""
        is_hard = bool(self._objective.residuals.is_hard.any())
        # A compromise depends on the user's weights, so it may be far from where the descents so far have ended.
        is_settled = self._objective.is_met(self._monitor.best) or not self._has_freedom
        is_near = is_hard or self._monitor.warm is not None or (is_settled and not self._has_aims)

        def descend(start: Iterate, subproblem: Subproblem) -> Iterate:
            least = LEAST_REDUCTION_IF_HARD if is_hard else LEAST_VISIBLE_REDUCTION
            subproblem = subproblem._replace(
                least_reduction=max(subproblem.least_reduction, least), is_patient=is_patient
            )
            if subproblem.is_reached(start):
                return start
            if not self._is_reduced:
                return self._descent.relaxed(start, subproblem, loosest=1e-4 if is_near else 1.0) or start
            return self._descent.reduced(start, subproblem, is_near)

        minimize_objective(descend, self._objective, self._monitor, 10 * LEAST_REDUCTION_IF_HARD)
