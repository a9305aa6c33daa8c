"""The motions that stretch no bar of a truss, which has n nodes, m bars and d degrees of freedom."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.statics.factors import DampedFactor
from compas_cem.solver.statics.rank import Spectrum

_HELD = 1e-3  # A support that moves by less than this share of a node's typical motion is not in its way.
_SPARE_MODES = 40  # Iterating on more than are wanted makes those converge faster.
_ITERATIONS = 10


def rigid_body_motions(spectrum: Spectrum) -> Floats:
    """(d, r) an orthonormal basis of the r rigid-body motions that the supports allow."""
    truss = spectrum.truss
    arms = (truss.xyz - truss.xyz.mean(axis=0)) / np.ptp(truss.xyz, axis=0).max()
    rotation_axes = np.eye(3) if len(truss.axes) == 3 else [np.cross(truss.axes[0], truss.axes[1])]
    translations = [np.broadcast_to(axis, arms.shape) for axis in truss.axes]
    rotations = [np.cross(axis, arms) for axis in rotation_axes]
    # Some move no node at all, such as a straight structure's turn about itself.
    fields = _range_of(np.column_stack([field.ravel() for field in (*translations, *rotations)]).astype(float))

    held = np.column_stack([truss.held(field.reshape(-1, 3)).ravel() for field in fields.T])
    allowed = fields @ _null_space(held, _HELD / np.sqrt(len(arms)))
    if not allowed.size:
        return np.zeros((truss.freedoms, 0))
    motions = _range_of(np.column_stack([truss.to_freedoms(field.reshape(-1, 3)) for field in allowed.T]))
    # Supports that are only nearly in line may hold a motion after all, by stretching bars.
    return motions @ _null_space(np.column_stack(list(map(truss.elongations, motions.T))), spectrum.tolerance)


def smoothest_mechanisms(spectrum: Spectrum, rigid: Floats, most: int) -> Floats:
    """(at most ``most``, n, 3) the mechanisms that turn the bars least, orthogonal to the (d, r) rigid motions.

    They are the lowest modes of |elongations|^2 + weight^2 |differences|^2, where the weight is so small that every
    mechanism lies below every other motion. Inverse iteration finds them.
    """
    truss = spectrum.truss
    number = min(truss.freedoms - spectrum.rank - rigid.shape[1], most + _SPARE_MODES)
    if not number:
        return np.zeros((0, *truss.xyz.shape))
    weight = spectrum.tolerance / 4
    matrix = np.concatenate([truss.compatibility, weight * truss.differences], axis=1)
    factor = DampedFactor(spectrum.fronts, matrix, 1e-3 * weight)
    modes = np.random.default_rng(0).normal(size=(truss.freedoms, number))
    for _ in range(_ITERATIONS):
        modes = np.linalg.qr(np.hstack([rigid, factor.solve(modes)]))[0][:, rigid.shape[1] :]

    fields = np.array(list(map(truss.to_nodes, modes.T)))
    turning = (fields[:, truss.heads] - fields[:, truss.tails]).reshape(number, -1)
    _, combinations = np.linalg.eigh(turning @ turning.T)
    return np.tensordot(combinations.T[:most], fields, 1)


def _range_of(matrix: Floats) -> Floats:
    """(i, at most j) an orthonormal basis of the columns of an (i, j) matrix."""
    basis, values, _ = np.linalg.svd(matrix, full_matrices=False)
    return basis[:, values > 1e-8 * values.max()]


def _null_space(matrix: Floats, tolerance: float) -> Floats:
    """(j, at most j) an orthonormal basis of the vectors that an (i, j) matrix shrinks to within a tolerance."""
    _, values, basis = np.linalg.svd(np.linalg.qr(matrix, mode="r"))
    return basis[np.count_nonzero(values > tolerance) :].T
