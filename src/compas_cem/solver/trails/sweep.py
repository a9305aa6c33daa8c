"""Algorithm 1 of the paper, compiled. It is the same machine code for every topology, and is cached on disk."""

from __future__ import annotations

import math
from typing import NamedTuple

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.trails.structure import NEGLIGIBLE, PARALLEL, Structure


# Numba's cache refers to this class by name, and fails to load if it is gone. To rename it, rename this module too.
class SweepTables(NamedTuple):
    """What a sweep looks up at each of n nodes, with m edges of which d are deviation edges."""

    order: Ints  # (n,) the nodes by sequence
    sequence: Ints  # (n,)
    predecessor: Ints  # (n,) -1 at an origin
    successor: Ints  # (n,) -1 at a support
    trail_edge: Ints  # (n,) the edge to the successor
    first_deviation: Ints  # (n + 1,) a node's entries in the next two are those from its own first to the next node's
    deviation_edge: Ints  # (2d,)
    deviation_node: Ints  # (2d,) the far end
    planes: Floats  # (m, 2, 3) the normal is zero where there is no plane
    given_values: Floats  # (m,)
    unloaded_directions: Floats  # (m, 3)
    is_auxiliary: Bools  # (m,)
    negligible: float  # a force


def sweep_tables(structure: Structure) -> SweepTables:
    """The tables of a structure. Their types never vary, so that nothing is compiled twice."""
    nodes, trails, deviations = len(structure.xyz), structure.trail_edges, structure.deviation_edges
    tails, heads = structure.tails, structure.heads
    predecessor, successor, trail_edge = np.full((3, nodes), -1, np.int64)
    predecessor[heads[trails]] = tails[trails]
    successor[tails[trails]] = heads[trails]
    trail_edge[tails[trails]] = trails

    near = np.concatenate([tails[deviations], heads[deviations]])
    far = np.concatenate([heads[deviations], tails[deviations]])
    by_node = np.argsort(near, kind="stable")
    planes = np.zeros((len(tails), 2, 3))
    planes[structure.planar] = structure.planes
    return SweepTables(
        order=np.argsort(structure.sequence, kind="stable").astype(np.int64),
        sequence=structure.sequence,
        predecessor=predecessor,
        successor=successor,
        trail_edge=trail_edge,
        first_deviation=np.searchsorted(near[by_node], np.arange(nodes + 1)).astype(np.int64),
        deviation_edge=np.tile(deviations, 2)[by_node].astype(np.int64),
        deviation_node=far[by_node],
        planes=planes,
        given_values=structure.values,
        unloaded_directions=structure.unloaded_directions,
        is_auxiliary=structure.is_auxiliary,
        negligible=NEGLIGIBLE * structure.force_scale,
    )


@numba.njit(cache=True, nogil=True, error_model="numpy")
def sweep(tables: SweepTables, xyz: Floats, t: Floats, loads: Floats, values: Floats, with_indirect: bool) -> float:
    """Visit the nodes once, in sequence, under (n, 3) loads. Returns how far they moved, in sum.

    Writes positions into the (n, 3) ``xyz``, trail vectors into the (n, 3) ``t``, and the lengths that planes decide
    into the (m,) ``values``.
    """
    movement = 0.0
    direction = np.empty(3)
    for i in tables.order:
        # t_i = t_h - q_i - sum of f_im * unit(p_m - p_i)
        h = tables.predecessor[i]
        for axis in range(3):
            t[i, axis] = (t[h, axis] if h >= 0 else 0.0) - loads[i, axis]
        for entry in range(tables.first_deviation[i], tables.first_deviation[i + 1]):
            m = tables.deviation_node[entry]
            if not with_indirect and tables.sequence[m] != tables.sequence[i]:
                continue
            force = values[tables.deviation_edge[entry]]
            dx, dy, dz = xyz[m, 0] - xyz[i, 0], xyz[m, 1] - xyz[i, 1], xyz[m, 2] - xyz[i, 2]
            distance = math.sqrt(dx * dx + dy * dy + dz * dz)
            if distance > 0:
                t[i, 0] -= force * dx / distance
                t[i, 1] -= force * dy / distance
                t[i, 2] -= force * dz / distance

        j, edge = tables.successor[i], tables.trail_edge[i]
        if j < 0:
            continue
        size = math.sqrt(t[i, 0] ** 2 + t[i, 1] ** 2 + t[i, 2] ** 2)
        for axis in range(3):
            direction[axis] = tables.unloaded_directions[edge, axis] if size <= tables.negligible else t[i, axis] / size

        # On a plane, length_ij = n.(o - p_i) / n.unit(t_i)
        gap, cosine, has_plane = 0.0, 0.0, False
        for axis in range(3):
            normal = tables.planes[edge, 1, axis]
            gap += normal * (tables.planes[edge, 0, axis] - xyz[i, axis])
            cosine += normal * direction[axis]
            has_plane = has_plane or normal != 0
        if has_plane:
            values[edge] = gap / cosine if abs(cosine) > PARALLEL else tables.given_values[edge]

        # p_j = p_i + length_ij * unit(t_i)
        squared_move = 0.0
        for axis in range(3):
            position = xyz[i, axis] + values[edge] * direction[axis]
            squared_move += (position - xyz[j, axis]) ** 2
            xyz[j, axis] = position
        # The foot of an unloaded auxiliary trail swings about with round-off, and nothing depends on it.
        if not tables.is_auxiliary[edge]:
            movement += math.sqrt(squared_move)
    return movement


@numba.njit(cache=True, nogil=True, error_model="numpy")
def repeat_sweeps(
    tables: SweepTables, xyz: Floats, t: Floats, loads: Floats, values: Floats, tmax: int, eta: float
) -> float:
    """Sweep until the nodes move no more than ``eta``, at most ``tmax`` times. Returns the last movement."""
    movement = math.inf
    for _ in range(tmax):
        movement = sweep(tables, xyz, t, loads, values, True)
        if not movement > eta:
            break
    return movement
