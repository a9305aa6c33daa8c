"""A logarithmic barrier, which keeps a design's interior variables inside their bounds."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.least_squares.design_space import DesignSpace

TO_BOUNDARY = 0.9  # A step goes at most this share of the way to a bound.


class Barrier:
    """``mu * log((s + c)^2 / s)`` for the distance s to each of k bounds. It is least at c, the distance at the start.

    So it also draws the variables lightly to their start. Nothing here has units, and a step has w entries.
    """

    def __init__(self, design: DesignSpace, width: int) -> None:
        is_interior = np.arange(len(design)) >= len(design) - design.interior
        below, above = (np.flatnonzero(is_interior & np.isfinite(bounds)) for bounds in (design.lower, design.upper))
        self._width, self._below, self._above = width, below, above
        # (k,) each bound's variable, how its distance changes with that, and its place
        self._variables = np.concatenate([below, above])
        self._sides = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._bounds = np.concatenate([design.lower[below], design.upper[above]])
        self._rates = self._sides / design.scales[self._variables]
        self.move_to(np.zeros(len(design)))
        self._centres = np.maximum(self._distances, 1.0)
        self._duals = np.zeros(len(self._bounds))
        self._count = max(len(self._bounds), 1)
        self.weight = 0.0  # of all bounds together: k * mu

    def move_to(self, x: Floats) -> None:
        """Have all that follows be about steps from (p,) design variables."""
        self._distances = np.maximum((x.take(self._variables) - self._bounds) * self._rates, 1e-12)
        self._room_below, self._room_above = np.full((2, self._width), np.inf)
        self._room_below[self._below] = self._distances[: len(self._below)]
        self._room_above[self._above] = self._distances[len(self._below) :]

    @property
    def room(self) -> Floats:
        """(w,) the distance to the nearest bound."""
        return np.minimum(self._room_below, self._room_above)

    def restart(self, weight: float) -> None:
        """Begin on the central path."""
        self.weight = weight
        self._duals = weight / self._count / self._distances

    def value(self, step: Floats | None = None) -> float:
        """Its part of the merit function, here or after a (w,) step that is inside."""
        distances = self._distances if step is None else self._distances + self._sides * step.take(self._variables)
        return self.weight / self._count * float(np.log((distances + self._centres) ** 2 / distances).sum())

    def model(self) -> tuple[Floats, Floats]:
        """Its (w,) gradient, and the (w,) diagonal of its primal-dual Hessian."""
        distances = self._distances
        slopes = self.weight / self._count * self._sides * (2 / (distances + self._centres) - 1 / distances)
        return self._by_variable(slopes), self._by_variable(self._duals / distances)

    def _by_variable(self, of_bounds: Floats) -> Floats:
        return np.bincount(self._variables, of_bounds, self._width).astype(float, copy=False)

    def inside(self, step: Floats) -> Floats:
        """The (w,) step, with each entry cut short of its bounds."""
        return np.minimum(np.maximum(step, -TO_BOUNDARY * self._room_below), TO_BOUNDARY * self._room_above)

    def follow(self, step: Floats) -> None:
        """Update the dual variables for a (w,) step, as it was before it was cut."""
        duals = (self.weight / self._count - self._duals * self._sides * step.take(self._variables)) / self._distances
        self._duals = np.maximum(duals, (1 - TO_BOUNDARY) * self._duals)
