"""The motions as a whole that neither a support nor a load resists, such as the six of a tensegrity.

They say nothing about stability, and would make every stiffness matrix singular. A turn that the supports allow and
the loads resist or drive, as that of an arch about the line through its two pins, is not among them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.elastic.frame import Frame

_NO_MOTION = 1e-5  # of a unit motion
_NO_FORCE = 1e-5  # of the largest


class RigidMotions(NamedTuple):
    """r such motions, and a statically determinate way to stop them."""

    basis: sparse.csr_matrix  # (r, d) orthonormal rows
    held: Ints  # (r,) degrees of freedom
    others: Ints  # (d - r,) the rest

    def part_of(self, vector: Floats) -> Floats:
        """(d,) the part of a (d,) motion or load that is along them."""
        return self.basis.T @ (self.basis @ vector)

    def without_held(self, matrix: sparse.csc_matrix) -> sparse.csc_matrix:
        """From (d, d) to (d - r, d - r)."""
        return sparse.csc_matrix(matrix[self.others][:, self.others]) if len(self.held) else matrix

    def padded(self, vector: Floats) -> Floats:
        """From (d - r,) to (d,), with zero at those that are held."""
        whole = np.zeros(len(self.held) + len(self.others))
        whole[self.others] = vector
        return whole


def rigid_motions(frame: Frame) -> RigidMotions:
    """Those of each connected part of a frame."""
    truss, size = frame.truss, len(frame.movers)
    joints = sparse.csr_matrix((np.ones(len(truss.tails)), (truss.tails, truss.heads)), (len(truss.xyz),) * 2)
    count, parts = connected_components(joints, directed=False)
    # The loads and reactions, in a unit below which a force is as good as none
    external = -truss.pulls(frame.forces) / (_NO_FORCE * np.abs(frame.forces).max() + 3 * frame.left_over or 1.0)

    rows, held = [sparse.csr_matrix((0, size))], []
    for part in range(count):
        nodes, own = np.flatnonzero(parts == part), np.flatnonzero(parts[frame.movers] == part)
        freedoms = sparse.csr_matrix(frame.freedoms[own][:, (3 * nodes[:, None] + np.arange(3)).ravel()])
        basis = _neutral_motions(truss.xyz[nodes], external[nodes], freedoms) if len(own) else np.zeros((0, 0))
        if len(basis):
            places = np.repeat(np.arange(len(basis)), len(own)), np.tile(own, len(basis))
            rows.append(sparse.csr_matrix((basis.ravel(), places), (len(basis), size)))
            held += own[linalg.qr(basis, mode="r", pivoting=True)[-1][: len(basis)]].tolist()
    return RigidMotions(sparse.csr_matrix(sparse.vstack(rows)), np.array(held, int), np.delete(np.arange(size), held))


def _neutral_motions(xyz: Floats, external: Floats, freedoms: sparse.csr_matrix) -> Floats:
    """(r, d) those of one part, whose (n, 3) ``external`` forces are its loads and reactions."""
    arms = (xyz - xyz.mean(axis=0)) / (np.ptp(xyz, axis=0).max() or 1.0)
    shifts = np.tile(np.eye(3), (len(xyz), 1))
    turns = np.column_stack([np.cross(axis, arms).ravel() for axis in np.eye(3)])
    fields = np.hstack([shifts, turns])  # (3n, 6)
    moved = freedoms @ fields
    # A turn takes the bars' forces with it, and leaves the loads as they are.
    upset = np.column_stack([0 * shifts, *(np.cross(axis, external).ravel() for axis in np.eye(3))])
    obstacles = np.vstack([(fields - freedoms.T @ moved) / _NO_MOTION, freedoms @ upset, np.zeros((6, 6))])
    _, resistances, combinations = np.linalg.svd(obstacles, full_matrices=False)

    # Some of those move no node at all, such as a straight structure's turn about itself.
    basis, sizes, _ = np.linalg.svd(moved @ combinations[resistances < 1].T, full_matrices=False)
    return basis[:, sizes > _NO_MOTION].T
