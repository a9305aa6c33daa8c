"""The rank of a truss's equilibrium matrix. A form that is solved to some accuracy is singular only to that."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from compas_cem.solver.statics.factors import count_above
from compas_cem.solver.statics.fronts import Front
from compas_cem.solver.statics.truss import Truss

LEAST_TOLERANCE = 1e-9
# More than the ratio of a slender truss's least singular values, which is 4 for a beam and 6.3 for a cantilever
GAP = 8.0


class Spectrum:
    """Tells the singular values that are zero, but for what a solver has left over, from those that are merely small.

    A self-stress that is out of balance by a share ``inaccuracy`` of its forces shows as a singular value of that size.
    A long truss has values as small, but in a series that runs up to the large ones. So only those below a gap count as
    zero, and the least of all if the form ``is_self_stressed``.
    """

    def __init__(self, truss: Truss, fronts: list[Front], inaccuracy: float, is_self_stressed: bool) -> None:
        self.truss, self.fronts = truss, fronts
        self._inaccuracy = inaccuracy
        self._is_self_stressed = is_self_stressed
        self._counts: dict[float, int] = {}

    @cached_property
    def tolerance(self) -> float:
        """The singular values up to this are zero."""
        tolerance, stretchable = 2 * self._inaccuracy, self.truss.compatibility.any(axis=(1, 2)).sum()
        while tolerance > LEAST_TOLERANCE:
            if self._count_above(tolerance) == self._count_above(GAP * tolerance):
                return tolerance
            if self._is_self_stressed and self._count_above(tolerance / GAP) == stretchable:
                return tolerance
            tolerance /= GAP
        return LEAST_TOLERANCE

    @property
    def rank(self) -> int:
        """How many singular values are not zero."""
        return self._count_above(self.tolerance)

    def _count_above(self, tolerance: float) -> int:
        if tolerance not in self._counts:
            self._counts[tolerance] = count_above(self.fronts, self.truss.compatibility, tolerance)
        return self._counts[tolerance]


def rounding_of(truss: Truss) -> float:
    """By how much the rounding of its coordinates turns a truss's bars, which counts far from the origin."""
    return float(2 * np.spacing(np.abs(truss.xyz).max()) / np.median(truss.lengths))
