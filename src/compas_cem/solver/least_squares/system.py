"""All that the optimizer needs to know of a structure. Its numbers, given or found, are one flat vector: the state."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

from compas_cem.arrays import Bools, Floats, Ints


class Equations(Protocol):
    """Equilibrium as F(state) = 0. Each equation is filed at a slot of the state, whose scale it has."""

    @property
    def unknowns(self) -> Ints:
        """(s,) the slots of the state that equilibrium decides."""
        ...

    @property
    def rows(self) -> Ints:
        """(s + c,) the equations' slots: one for each unknown, then conditions that restrict the design variables."""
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

    @property
    def groups(self) -> tuple[Ints, Ints] | None:
        """Each (size,), for the variables and for the equations: one number for those to eliminate together, or -1.

        None if the structure is too small to gain by that.
        """
        ...

    @cached_property
    def equations(self) -> Equations:
        """The equations that ``solve`` solves."""
        ...

    @cached_property
    def is_determinate(self) -> bool:
        """Whether any design variables decide one state. If not, ``solve`` is of no use, and descents are relaxed."""
        ...

    def solve(self, given: Floats) -> Floats | None:
        """The state in equilibrium that has the given numbers of this one, or None if none is found."""
        ...

    def magnitudes(self, state: Floats) -> Floats:
        """(size,) how large each number has become, over its scale. A large one may change by more in one step."""
        ...


class CurvedSystem(System, Protocol):
    """One that can also bound the second derivatives of its equations."""

    def curvature(self, multipliers: Floats, sizes: Floats) -> Floats:
        """(size,) a diagonal that bounds the Hessian of ``multipliers . F``, tightly for steps of these sizes."""
        ...
