"""The design variables x, their bounds, and the numbers of the state that they drive."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints

# A variable is on a bound within this share of its scale; an interior one, within the second.
BOUND_TOLERANCE, NEAR_BOUND = 1e-10, 1e-2


class Freedoms(NamedTuple):
    """The f numbers of the state that may change. Those of one group change together, each by its factor."""

    slots: Ints  # (f,) no slot twice
    groups: Ints  # (f,)
    factors: Floats  # (f,)
    lower: Floats  # (f,) the least change, 0 or less
    upper: Floats  # (f,) the greatest change, 0 or more

    def stopped_at(self, furthest: Floats) -> Freedoms:
        """The same, with (f,) further bounds: a lower one where negative, an upper one where positive, none at 0."""
        return self._replace(
            lower=np.where(furthest < 0, np.maximum(self.lower, furthest), self.lower),
            upper=np.where(furthest > 0, np.minimum(self.upper, furthest), self.upper),
        )


class DesignSpace:
    """There is one variable for each group of freedoms: the change of its first member. So the start is x = 0."""

    def __init__(self, freedoms: Freedoms, given: Floats, scales: Floats, interior: int = 0) -> None:
        """``given`` and ``scales`` are (size,): the state at the start, and the typical size of each number.

        The last ``interior`` freedoms are variables by themselves, which only come near their bounds.
        """
        self.interior = interior
        self.freedoms = freedoms
        self._given = given
        self._freedom_scales = scales[freedoms.slots]
        # (p,) each variable's first freedom, and (f,) each freedom's variable
        _, self.leaders, self.variable_of = np.unique(freedoms.groups, return_index=True, return_inverse=True)
        self.factors = freedoms.factors / freedoms.factors[self.leaders][self.variable_of]  # (f,) change over x
        self.slots = freedoms.slots[self.leaders]  # (p,)
        self.scales = scales[self.slots]  # (p,)

        # (2, f) the values of its variable at which each freedom reaches its two bounds
        self._limits = np.array([freedoms.lower, freedoms.upper]) / self.factors
        self.lower = np.full(len(self), -np.inf)  # (p,)
        self.upper = np.full(len(self), np.inf)  # (p,)
        np.maximum.at(self.lower, self.variable_of, self._limits.min(axis=0))
        np.minimum.at(self.upper, self.variable_of, self._limits.max(axis=0))

    def __len__(self) -> int:
        return len(self.leaders)

    def clip(self, x: Floats) -> Floats:
        """(p,) the nearest point within the bounds."""
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def changes(self, x: Floats) -> Floats:
        """(f,) how far each freedom is from its start."""
        return self.factors * x[self.variable_of]

    def given_at(self, x: Floats) -> Floats:
        """(size,) the given state with the freedoms changed. It is not yet in equilibrium."""
        state = self._given.copy()
        state[self.freedoms.slots] += self.changes(x)
        return state

    def projected(self, x: Floats, gradient: Floats) -> Floats:
        """(p,) the projected gradient: without the parts by which a descent would cross an active bound."""
        tolerance = (
            np.where(np.arange(len(self)) < len(self) - self.interior, BOUND_TOLERANCE, NEAR_BOUND) * self.scales
        )
        is_blocked = (x <= self.lower + tolerance) & (gradient > 0) | (x >= self.upper - tolerance) & (gradient < 0)
        return np.where(is_blocked, 0.0, gradient)

    def on_bounds(self, x: Floats) -> tuple[Bools, Bools]:
        """Each (f,): whether a freedom is on its lower bound, and whether on its upper."""
        changes, tolerance = self.changes(x), BOUND_TOLERANCE * self._freedom_scales
        return changes <= self.freedoms.lower + tolerance, changes >= self.freedoms.upper - tolerance

    def binding_freedom(self, x: Floats, variable: int) -> int:
        """The freedom whose bound is nearest to stopping a variable."""
        members = np.flatnonzero(self.variable_of == variable)
        gaps = np.abs(self._limits[:, members] - x[variable]).min(axis=0)
        return int(members[gaps.argmin()])
