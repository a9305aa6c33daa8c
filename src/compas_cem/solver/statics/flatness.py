"""An optimizer leaves the n nodes of a flat or straight truss a little off their plane or line.

Taken at their word, those offsets would stiffen its mechanisms, undo its self-stresses, and turn a part of every load
out of the plane. So they are removed.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.solver.statics.truss import Truss

# A truss is thin along an axis if its nodes stay within either distance of their middle, and its bars within the slope.
_THIN_OF_BAR, _THIN_OF_SIZE = 3e-3, 1e-5
_STEEPEST = 0.05
_LOADED = 1e-2  # With more than this share of the loads along it, a thin axis is the sag that carries them.


class PrincipalAxes(NamedTuple):
    """Those of a truss's nodes, the longest first."""

    axes: Floats  # (3, 3) in rows
    is_thin: Bools  # (3,)


def principal_axes(truss: Truss, loads: Floats) -> PrincipalAxes:
    """The (n, 3) loads decide the plane of a straight truss."""
    arms = truss.xyz - truss.xyz.mean(axis=0)
    most = max(_THIN_OF_BAR * truss.lengths.mean(), _THIN_OF_SIZE * np.ptp(arms, axis=0).max())
    axes = _axes_of(arms)
    is_thin = (np.abs(arms @ axes.T) <= most).all(axis=0) & (np.abs(truss.directions @ axes.T) <= _STEEPEST).all(axis=0)
    if is_thin[1:].all() and _is_loaded(axes, loads)[1:].any():
        axes[1:] = _axes_of(loads @ axes[1:].T) @ axes[1:]
    return PrincipalAxes(axes, is_thin)


def flattened(truss: Truss, loads: Floats) -> Truss:
    """The truss with no thickness along its thin axes, but for those along which it has (n, 3) loads."""
    axes, is_thin = principal_axes(truss, loads)
    normals = axes[is_thin & ~_is_loaded(axes, loads)]
    arms = truss.xyz - truss.xyz.mean(axis=0)
    return replace(truss, xyz=arms - arms @ normals.T @ normals) if len(normals) else truss


def _axes_of(vectors: Floats) -> Floats:
    """(k, k) the principal axes of (n, k) vectors, in rows."""
    return np.linalg.svd(np.linalg.qr(vectors, mode="r"))[2]


def _is_loaded(axes: Floats, loads: Floats) -> Bools:
    """(3,) for (3, 3) axes and (n, 3) loads."""
    return np.linalg.norm(loads @ axes.T, axis=0) > _LOADED * np.linalg.norm(loads)
