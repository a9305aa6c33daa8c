"""A logarithmic barrier, which keeps a design's interior variables inside their bounds.

Each of k bounds adds ``mu * log((s + c)^2 / s)`` for the distance s to it. That is least at c, the distance at the
start, so it also draws the variables lightly to their start. Nothing here has units, and a step has w entries.
"""

from __future__ import annotations

import numba
import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.least_squares.design_space import DesignSpace

TO_BOUNDARY = 0.9  # A step goes at most this share of the way to a bound.

_kernel = numba.njit(cache=True, nogil=True, error_model="numpy")
# Each (k,): a bound's variable, how its distance changes with that, the distance, and c
Bounds = tuple[Ints, Floats, Floats, Floats]


class Barrier:
    """The barrier of one design space, with its dual variables."""

    def __init__(self, design: DesignSpace, width: int) -> None:
        is_interior = np.arange(len(design)) >= len(design) - design.interior
        below, above = (np.flatnonzero(is_interior & np.isfinite(bounds)) for bounds in (design.lower, design.upper))
        self._width = width
        self._variables = np.concatenate([below, above])
        self._sides = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._places = np.concatenate([design.lower[below], design.upper[above]])
        self._rates = self._sides / design.scales[self._variables]
        self._centres = np.maximum(-self._places * self._rates, 1.0)
        self._duals = np.zeros(len(self._places))
        self.weight = 0.0  # of all bounds together: k * mu
        self.move_to(np.zeros(len(design)))

    @property
    def _mu(self) -> float:
        return float(self.weight) / max(len(self._places), 1)

    def move_to(self, x: Floats) -> None:
        """Have all that follows be about steps from (p,) design variables."""
        self._distances = np.maximum((x.take(self._variables) - self._places) * self._rates, 1e-12)
        self._bounds = self._variables, self._sides, self._distances, self._centres

    def restart(self, weight: float) -> None:
        """Begin on the central path."""
        self.weight = weight
        self._duals = self._mu / self._distances

    def stiffened(self, metric: Floats) -> Floats:
        """A (w,) metric in which no variable's distance to a bound is shorter than 1."""
        return _stiffened(self._bounds, metric)

    def model(self) -> tuple[Floats, Floats]:
        """Its (w,) gradient, and the (w,) diagonal of its primal-dual Hessian."""
        return _model(self._bounds, self._duals, self._mu, self._width)

    def inside(self, step: Floats) -> tuple[Floats, float]:
        """The (w,) step with each entry cut short of its bounds, and how much the barrier grows by that step."""
        return _inside(self._bounds, step, self._mu)

    def follow(self, step: Floats) -> None:
        """Update the dual variables for a (w,) step, as it was before it was cut."""
        _follow(self._bounds, self._duals, step, self._mu)


@_kernel
def _stiffened(bounds: Bounds, metric: Floats) -> Floats:
    stiffened = metric.copy()
    for variable, _, distance, _ in zip(*bounds):
        stiffened[variable] = max(stiffened[variable], 1 / distance**2)
    return stiffened


@_kernel
def _model(bounds: Bounds, duals: Floats, mu: float, width: int) -> tuple[Floats, Floats]:
    gradient, hessian = np.zeros(width), np.zeros(width)
    for bound, (variable, side, distance, centre) in enumerate(zip(*bounds)):
        gradient[variable] += mu * side * (2 / (distance + centre) - 1 / distance)
        hessian[variable] += duals[bound] / distance
    return gradient, hessian


@_kernel
def _inside(bounds: Bounds, step: Floats, mu: float) -> tuple[Floats, float]:
    cut, growth = step.copy(), 0.0
    for variable, side, distance, _ in zip(*bounds):
        if side * cut[variable] < -TO_BOUNDARY * distance:
            cut[variable] = -side * TO_BOUNDARY * distance
    for variable, side, distance, centre in zip(*bounds):
        change = side * cut[variable]
        growth += np.log((1 + change / (distance + centre)) ** 2 / (1 + change / distance))
    return cut, mu * growth


@_kernel
def _follow(bounds: Bounds, duals: Floats, step: Floats, mu: float) -> None:
    for bound, (variable, side, distance, _) in enumerate(zip(*bounds)):
        newton = (mu - duals[bound] * side * step[variable]) / distance
        duals[bound] = max(newton, (1 - TO_BOUNDARY) * duals[bound])
