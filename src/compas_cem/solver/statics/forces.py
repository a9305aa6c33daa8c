"""The forces in the m bars of a truss under loads on its d degrees of freedom."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.statics.factors import DampedFactor, count_above
from compas_cem.solver.statics.rank import GAP, Spectrum

_MOST_STEPS = 40
_ROUNDING = 1e-16


class ElasticTruss:
    """A truss whose bars have some (m,) stiffnesses, in any one unit."""

    def __init__(self, spectrum: Spectrum, stiffnesses: Floats) -> None:
        self._truss = spectrum.truss
        weights = np.sqrt(stiffnesses / stiffnesses.max())
        self._plain = _Pseudoinverse(spectrum, np.ones_like(weights), spectrum.tolerance)
        self._weighted = _Pseudoinverse(spectrum, weights, _weighted_tolerance(spectrum, weights))

    def carried(self, loads: Floats) -> Floats:
        """(d,) the part of (d,) loads that is orthogonal to all mechanisms."""
        return self._plain.in_range(loads)

    def forces(self, carried: Floats) -> Floats:
        """(m,) the forces of least strain energy that balance (d,) loads which are carried."""
        forces = self._weighted.forces(carried)
        # Near the tolerance, the weights may hide a little of the load. Equilibrium does not depend on them.
        return forces + self._plain.forces(carried - self._truss.balanced_by(forces))


def _weighted_tolerance(spectrum: Spectrum, weights: Floats) -> float:
    """The tolerance at which the rank stays the same with (m,) weights on the bars, which are at most 1."""
    matrix, tolerance = weights[:, None, None] * spectrum.truss.compatibility, spectrum.tolerance
    lowest = max(GAP / 2 * weights.min() * tolerance, 1e3 * _ROUNDING)
    while tolerance > lowest and count_above(spectrum.fronts, matrix, tolerance) < spectrum.rank:
        tolerance /= GAP / 2
    return tolerance


class _Pseudoinverse:
    """That of the equilibrium matrix with (m,) weights on its bars, without the singular values up to a tolerance."""

    def __init__(self, spectrum: Spectrum, weights: Floats, tolerance: float) -> None:
        self._truss, self._weights, self._tolerance = spectrum.truss, weights, tolerance
        self._factor = DampedFactor(spectrum.fronts, weights[:, None, None] * self._truss.compatibility, tolerance)

    def in_range(self, loads: Floats) -> Floats:
        """(d,) the part of (d,) loads along the singular vectors that are kept.

        With t the tolerance, t^2 / (B'B + t^2) has the eigenvalue t^2 / (s^2 + t^2) for each singular value s. That is
        below 1/2 for those that are kept, and nearly always close to 0 or 1, so a few of Lanczos's steps part them.
        """
        size = np.linalg.norm(loads)
        if not size:
            return loads
        basis, images, error = (loads / size)[None], [], 1.0
        while True:
            images.append(self._tolerance**2 * self._factor.solve(basis[-1]))
            onward = images[-1] - basis.T @ (basis @ images[-1])
            onward -= basis.T @ (basis @ onward)
            length = np.linalg.norm(onward)
            error *= 4 * length
            if error < _ROUNDING or len(basis) == min(_MOST_STEPS, len(loads)):
                break
            basis = np.vstack([basis, onward / length])
        values, vectors = np.linalg.eigh(basis @ np.transpose(images))
        kept = vectors[:, values < 0.5]
        return size * (kept @ kept[0]) @ basis

    def forces(self, loads: Floats) -> Floats:
        """(m,) the forces that balance the part in range of (d,) loads, with the least sum of (force / weight)^2."""
        loads = self.in_range(loads)
        forces, left = np.zeros(len(self._weights)), loads
        # Each step of refinement takes out at least half of what the damping and the rounding have left.
        for _ in range(_MOST_STEPS):
            refined = forces + self._weights**2 * self._truss.elongations(self._factor.solve(left))
            still_left = loads - self._truss.balanced_by(refined)
            if forces.any() and np.linalg.norm(still_left) >= 0.6 * np.linalg.norm(left) or not refined.any():
                break
            forces, left = refined, still_left
        return forces
