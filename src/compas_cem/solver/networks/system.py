"""A network as the optimizer sees it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from compas_cem.arrays import Floats, Ints, norms, typical
from compas_cem.solver.least_squares.design_space import DesignSpace, Freedoms
from compas_cem.solver.networks.equations import Equations, add_pulls, bound_curvature
from compas_cem.solver.networks.laplacian import Laplacian
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.views import follower_loads

TOLERANCE = 1e-10  # of the typical force or length, on each equation
MOST_LOAD_UPDATES = 200
# With no range of its own, a marked bar keeps the first share of the typical force. With the second, it is taut.
LEAST_SHARE, TAUT_SHARE = 1e-7, 5e-3
# A force density's scale is this share of its size at the start, or of the typical one if that can be zero.
SCALE_SHARE = 0.3
# A start keeps this share of each force density away from its bounds.
MARGIN = 1e-2


class NetworkSystem:
    """A ``least_squares.system.System`` around a shape to start from, which need not be in equilibrium."""

    def __init__(self, network: Network, start: Shape) -> None:
        self.network = network
        self._follower_loads = follower_loads(network)
        self.force_scale = typical(np.abs(start.densities * network.drawn_lengths))
        self._typical = self.force_scale / network.drawn_lengths  # (m,) force densities

        # (m,) the bounds on each force density
        least = np.where(network.least > 0, network.least, LEAST_SHARE * np.minimum(self._typical, network.greatest))
        self._lower = np.where(network.states > 0, least, -network.greatest)
        self._upper = np.where(network.states < 0, -least, network.greatest)

        given = network.layout(network.given.copy())
        given.xyz[:] = start.xyz
        given.densities[:] = np.where(
            network.is_open, np.clip(start.densities, self._lower, self._upper), network.densities
        )
        self.given = self.with_reactions(given.flat)
        scales = network.layout(network.scales_for(self.force_scale))
        floor = np.where(network.states == 0, 1.0, 1e-2) * self._typical
        scales.densities[:] = SCALE_SHARE * np.maximum(np.abs(given.densities), floor)
        self.scales = scales.flat
        # Far from the origin, coordinates have fewer digits.
        self._tolerance = max(TOLERANCE, 1e-14 * np.abs(network.xyz).max() / network.drawn_lengths.min())

    @classmethod
    def inside(cls, network: Network, start: Shape) -> NetworkSystem:
        """The system around a shape whose force densities have been moved off their bounds."""
        return cls(network, start._replace(densities=cls(network, start).off_the_bounds(start.densities)))

    def design(self, own: Freedoms | None = None, keeps_states: bool = False, keeps_taut: bool = False) -> DesignSpace:
        """The user's own freedoms, and then each open force density as an interior variable.

        With ``keeps_states``, an unmarked bar that carries force at the start does not pass through zero. With
        ``keeps_taut``, no such bar goes slack either, marked or not.
        """
        edges = np.flatnonzero(self.network.is_open)
        start, lower, upper = self.network.shape(self.given).densities[edges], self._lower[edges], self._upper[edges]
        if keeps_states or keeps_taut:
            least = np.minimum((TAUT_SHARE if keeps_taut else LEAST_SHARE) * self._typical[edges], np.abs(start) / 2)
            states = np.sign(start) * (np.abs(start) > 1e-4 * self._typical[edges])
            lower, upper = (
                np.where(states > 0, np.maximum(least, lower), lower),
                np.where(states < 0, np.minimum(-least, upper), upper),
            )
        groups = np.arange(len(edges)) + (0 if own is None else own.groups.max(initial=-1) + 1)
        freedoms = Freedoms(
            self.network.slots.densities[edges], groups, np.ones(len(edges)), lower - start, upper - start
        )
        if own is not None:
            freedoms = Freedoms._make(np.concatenate(pair) for pair in zip(own, freedoms))
        return DesignSpace(freedoms, self.given, self.scales, interior=len(edges))

    def off_the_bounds(self, densities: Floats) -> Floats:
        """(m,) force densities that are at least a margin inside their bounds, as an interior point needs them."""
        inside = np.clip(densities, self._lower, self._upper)
        margins = MARGIN * np.minimum(np.maximum(np.abs(inside), MARGIN * self._typical), self._upper - self._lower)
        return np.where(self.network.is_open, np.clip(inside, self._lower + margins, self._upper - margins), densities)

    @property
    def groups(self) -> tuple[Ints, Ints]:
        """A node's position and its balance are eliminated together."""
        slots, nodes = self.network.slots, np.full(len(self.scales), -1)
        nodes[slots.xyz] = nodes[slots.reactions] = np.arange(len(slots.xyz))[:, None]
        return nodes, nodes

    @cached_property
    def laplacian(self) -> Laplacian:
        """The force density method."""
        return Laplacian(self.network)

    @cached_property
    def equations(self) -> Equations:
        """What holds in equilibrium."""
        return Equations(self.network)

    @cached_property
    def is_definite(self) -> bool:
        """Whether all force densities with the states of the start give exactly one form, as in a net of one state."""
        network, densities = self.network, self.network.shape(self.given).densities
        states = np.unique(np.sign(densities[~network.is_between_pins & (network.is_open | (densities != 0))]))
        # Under pressure, the force densities of a shallow cap are those of a deep balloon too.
        return len(states) == 1 and states[0] != 0 and not network.is_inflated and self.is_determinate

    @cached_property
    def is_determinate(self) -> bool:
        """Whether the force densities decide the form, at the start at least."""
        if self.network.has_conditions or not self.laplacian.is_anchored:
            return False
        solve = self.laplacian.solver(self.network.shape(self.given).densities)
        if solve is None:
            return False
        # A matrix that is singular but for round-off shows in its response to a push.
        push = np.random.default_rng(0).normal(size=(len(self.laplacian.free), 1))
        return bool(np.abs(solve(push)).max(initial=0.0) * self._typical.mean() < 1e7)

    def magnitudes(self, state: Floats) -> Floats:
        """(size,) each number's size over its scale. A position has none: its zero is arbitrary."""
        sizes = np.abs(state) / self.scales
        self.network.shape(sizes).xyz[:] = 0.0
        reactions = self.network.reactions_in(sizes)
        reactions[:] = norms(reactions)[:, None]
        return sizes

    def curvature(self, multipliers: Floats, sizes: Floats) -> Floats:
        """(size,) for the product of a force density and a position, which is all the curvature of the balance."""
        network, bound = self.network, np.zeros(len(sizes))
        of_nodes, steps = network.reactions_in(multipliers), network.shape(sizes).densities
        bound_curvature(network.shape(bound), of_nodes, steps, network.length_scale, network.tails, network.heads)
        return bound

    def loads(self, state: Floats) -> Floats:
        """(n, 3) the loads in a flat state, with those that follow the form."""
        loads = self.network.loads_in(state)
        return loads + self._follower_loads.at_nodes(state, len(loads)) if self.network.follower_loads else loads.copy()

    def with_reactions(self, state: Floats) -> Floats:
        """The same flat state, in which each support now takes whatever comes to it."""
        is_support = self.network.is_support
        self.network.reactions_in(state)[is_support] = -self._unbalanced(state)[is_support]
        return state

    def solve(self, given: Floats) -> Floats | None:
        """The flat state in which the free nodes balance, by the force density method. Conditions are ignored."""
        network, state, free = self.network, given.copy(), self.laplacian.free
        xyz, densities = network.shape(state)
        with np.errstate(all="ignore"):
            moves_for = self.laplacian.solver(densities)
            if moves_for is None:
                return None
            at_free, allowed = self._unbalanced(state).take(free, 0), self._tolerance * self._force_level(state)
            # Loads that follow the form are updated until they settle. Otherwise a second pass only refines.
            for _ in range(MOST_LOAD_UPDATES if network.follower_loads else 3):
                xyz[free] = xyz.take(free, 0) + moves_for(at_free)
                unbalanced = self._unbalanced(state)
                at_free = unbalanced.take(free, 0)
                left = np.abs(at_free).max(initial=0.0)
                if left <= allowed:
                    np.negative(unbalanced, out=network.reactions_in(state), where=network.is_support[:, None])
                    return state
                if not np.isfinite(left):
                    break
        return None

    def is_balanced(self, state: Floats, looseness: float = 1.0) -> bool:
        """Whether every equation holds, within so many times the tolerance. It is this state's forces that count."""
        network, force_level = self.network, self._force_level(state)
        with np.errstate(all="ignore"):
            if network.has_conditions:
                errors = self.equations(state) / network.scales_for(force_level)
            else:  # The equations need not be set up for this.
                reactions = network.reactions_in(state) * network.is_support[:, None]
                errors = (self._unbalanced(state) + reactions) / force_level
            return bool(np.abs(errors).max() <= looseness * self._tolerance)

    def _force_level(self, state: Floats) -> float:
        sizes = np.abs(self.network.shape(state).densities)
        return max(float(sizes @ self.network.drawn_lengths) / len(sizes), self.network.typical_load, 1e-300)

    def _unbalanced(self, state: Floats) -> Floats:
        network, forces = self.network, self.loads(state)
        add_pulls(forces, *network.shape(state), network.tails, network.heads)
        return forces
