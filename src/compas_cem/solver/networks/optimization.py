"""Constrained form-finding on a network, from arrays to arrays. Every open force density is a design variable."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.notes import CEMError
from compas_cem.solver.least_squares.design_space import Freedoms
from compas_cem.solver.least_squares.jacobians import ExactJacobian
from compas_cem.solver.least_squares.minimize import Solution, minimize
from compas_cem.solver.least_squares.monitor import Callback, Monitor
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.residuals import Residuals, blocks_of
from compas_cem.solver.least_squares.subproblem import constraints_alone
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import NetworkDescent, Restoration
from compas_cem.solver.networks.form_finding import expected_shape
from compas_cem.solver.networks.nearest import Attempt
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.search import LEAST_REDUCTION, search
from compas_cem.solver.networks.system import NetworkSystem
from compas_cem.solver.options import GAUSS_NEWTON, Options
from compas_cem.solver.problem import Batch, Term, WarmPoint


class NoStartingShape(Exception):
    """The network has no form to start from."""

    def __init__(self, attempt: Shape) -> None:
        self.attempt = attempt


class NetworkProblem:
    """A network, with what is asked of it. Its design variables are the user's own, and then the force densities'."""

    def __init__(
        self,
        network: Network,
        unconstrained: Attempt,
        freedoms: Freedoms,
        terms: Sequence[Term],
        batches: Sequence[Batch],
        options: Options,
    ) -> None:
        """``unconstrained`` is the network's form with no constraints, as ``find_shape`` gives it."""
        self._network, self._freedoms, self._options = network, freedoms, options
        self._terms, self._batches = terms, batches
        self._unconstrained = unconstrained
        start = unconstrained.shape if unconstrained.is_balanced else expected_shape(network)
        self.system, self.objective = self._around(start)
        if network.is_scale_free and (factor := self._best_force_level()) != 1:
            self.system, self.objective = self._around(network.within_ranges(start.scaled(factor)))

    def _around(self, start: Shape) -> tuple[NetworkSystem, Objective]:
        system = NetworkSystem(self._network, start)
        blocks = blocks_of(self._network, self._batches, start.xyz)
        residuals = Residuals(self._terms, blocks, self._network.length_scale, system.force_scale)
        design = system.design(self._freedoms, self._options.keep_states)
        return system, Objective(system, design, residuals, self._options.eps)

    def _best_force_level(self) -> float:
        """A self-stress may have any size. This is the factor on it that suits the constraints, to within a third."""
        residuals = self.objective.residuals
        is_counted = np.array([term.dimension[1] != 0 and not term.is_aim for term in self._terms], bool)
        if not is_counted.any():
            return 1.0
        state = self._network.layout(self.system.given.copy())
        base = state.densities.copy(), state.reactions.copy()

        def misfit(factor: float) -> float:
            state.densities[:], state.reactions[:] = factor * base[0], factor * base[1]
            return float(np.linalg.norm(residuals.errors(residuals(state.flat))[is_counted[residuals.term_of]]))

        best = 1.0
        with np.errstate(all="ignore"):
            for factors in (10.0 ** np.arange(-9, 13), 10.0 ** np.linspace(-1, 1, 9)):
                # Of those that are as good, the one that changes least
                best = min(sorted(best * factors, key=lambda factor: abs(np.log(factor))), key=misfit)
        # Wishes for no force at all must not shrink the start.
        return float(best) if best > 1e-9 else 1.0

    @property
    def force_scale(self) -> float:
        """The typical force at the start."""
        return self.system.force_scale

    def shape(self, iterate: Iterate) -> Shape:
        """An iterate's positions and force densities."""
        return self._network.shape(iterate.state)

    def solve(self, callback: Callback | None = None, warm: WarmPoint | None = None) -> Solution:
        """The best iterate that the options' algorithm finds."""
        options, objective = self._options, self.objective
        if (options.algorithm != GAUSS_NEWTON or options.grad != "AD") and not self.system.is_determinate:
            raise CEMError(
                "NLopt and finite differences need force densities that decide the form by themselves. With rollers, "
                "given forces or lengths, or a self-stress they don't. Use the default algorithm and gradient."
            )
        start = self._start()
        monitor = Monitor(start, options.iters, callback, self._rank)
        if warm and warm.shape:
            monitor.warm_start(self._warm_iterate(warm.x, Shape(*warm.shape)), warm.was_met)
        solution = minimize(objective, monitor, partial(search, self.system), options)
        return solution._replace(best=self._with_unit_stress(solution.best))

    def _with_unit_stress(self, iterate: Iterate) -> Iterate:
        """A self-stress whose size no constraint has a say in gets a mean force of 1."""
        state = self._network.layout(iterate.state.copy())
        if not self._network.is_scale_free or state.loads[~self._network.is_pinned].any():
            return iterate
        state.densities[:] = self._network.with_unit_stress(self.shape(iterate)).densities
        scaled = self.objective.iterate(iterate.x, self.system.with_reactions(state.flat))
        return scaled if np.array_equal(scaled.residuals, iterate.residuals) else iterate

    def _start(self) -> Iterate:
        """The form with no constraints. If there is none, the constraints and the user's parameters may lead to one."""
        start = self.objective.iterate(np.zeros(len(self.objective.design)), self.system.given)
        if self._unconstrained.is_balanced:
            return start
        if len(self.objective.design):
            descent = NetworkDescent(self.system, ExactJacobian(self.objective), Monitor(start))
            with np.errstate(all="ignore"):
                found = descent.relaxed(
                    start, constraints_alone(self.objective)._replace(least_reduction=LEAST_REDUCTION)
                )
            if found and self._is_whole(found):
                return found
        raise NoStartingShape(self._unconstrained.shape)

    def _rank(self, iterate: Iterate) -> tuple[float, ...]:
        """Of two forms that meet the constraints, a sound one is better, however closely the other meets them."""
        is_good = self.objective.is_solved(iterate) and review.is_sound(self._network, self.shape(iterate))
        # An aim that makes bars vanish has its minimum there, and the user must see that.
        is_usable = self.objective.residuals.has_aims or self._is_whole(iterate)
        return not is_usable, not is_good, *self.objective.rank(iterate)

    def _is_whole(self, iterate: Iterate) -> bool:
        """Whether no bar has vanished. Such a form would meet some constraints, and be of no use."""
        return not review.collapsed_bars(self._network, self.shape(iterate), review.VANISHED).any()

    def _warm_iterate(self, own: Floats, earlier: Shape) -> Iterate | None:
        """The equilibrium that is nearest to an earlier result, with its (p,) changes of the user's parameters."""
        network, system, design = self._network, self.system, self.objective.design
        if earlier.xyz.shape != network.xyz.shape or earlier.densities.shape != network.densities.shape:
            return None
        changes = earlier.densities - network.shape(system.given).densities
        x = design.clip(np.concatenate([own, changes[network.is_open]]))
        state = network.layout(design.given_at(x))
        state.xyz[~network.is_support] = earlier.xyz[~network.is_support]
        with np.errstate(all="ignore"):
            if system.is_definite:
                warm = self.objective(x)
            else:
                warm = Restoration(system, self.objective)(self.objective.iterate(x, system.with_reactions(state.flat)))
        return warm
