"""All that the optimizer needs to know of a structure. Its numbers, given or found, are one flat vector: the state."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

from compas_cem.arrays import Bools, Floats, Ints


class Equations(Protocol):
    """Equilibrium as F(state) = 0. There is one equation for each unknown, filed at that unknown's slot."""

    @property
    def unknowns(self) -> Ints:
        """(s,) the slots of the state that equilibrium decides."""
        ...

    @cached_property
    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, the slot of its equation and of its variable. Entries at one place add up."""
        ...

    def __call__(self, state: Floats) -> Floats:
        """(size,) F, which is zero at the slots of what is given."""
        ...

    def derivatives(self, state: Floats, is_wanted: Bools | None = None) -> Floats:
        """The entries of dF/dstate. Those of an equation whose slot is not wanted may be left at zero."""
        ...


class System(Protocol):
    """A structure that can be brought into equilibrium."""

    @property
    def scales(self) -> Floats:
        """(size,) the typical size of each number of a state. Dividing by it removes the units."""
        ...

    @cached_property
    def equations(self) -> Equations:
        """The equations that ``solve`` solves."""
        ...

    def solve(self, given: Floats) -> Floats | None:
        """The state in equilibrium that has the given numbers of this one, or None if none is found."""
        ...

    def magnitudes(self, state: Floats) -> Floats:
        """(size,) how large each number has become, over its scale. A large one may change by more in one step."""
        ...
