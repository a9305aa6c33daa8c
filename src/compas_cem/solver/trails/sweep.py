"""Algorithm 1 of the paper, compiled. It is the same machine code for every topology, and is cached on disk."""

from __future__ import annotations

import math
from typing import NamedTuple

import numba
import numpy as np

from compas_cem.solver.trails.structure import NEGLIGIBLE, PARALLEL, Structure


class Route(NamedTuple):
    """What a sweep looks up at each node."""

    order: np.ndarray  # (n,) the nodes by sequence
    sequence: np.ndarray  # (n,)
    predecessor: np.ndarray  # (n,) -1 at an origin
    successor: np.ndarray  # (n,) -1 at a support
    trail_edge: np.ndarray  # (n,) the edge to the successor
    first_deviation: np.ndarray  # (n + 1,) a node's deviation edges are those from its entry to the next
    deviation_edge: np.ndarray  # (2d,)
    deviation_node: np.ndarray  # (2d,) the far end
    planes: np.ndarray  # (m, 2, 3) the normal is zero where there is no plane
    given_values: np.ndarray  # (m,)
    idle_directions: np.ndarray  # (m, 3)
    is_auxiliary: np.ndarray  # (m,)
    negligible: float


def plan_route(structure: Structure) -> Route:
    count, trails, deviations = len(structure.xyz), structure.trail_edges, structure.deviation_edges
    tails, heads = structure.tails, structure.heads
    predecessor, successor, trail_edge = np.full((3, count), -1, np.int64)
    predecessor[heads[trails]], successor[tails[trails]], trail_edge[tails[trails]] = (
        tails[trails],
        heads[trails],
        trails,
    )
    near = np.concatenate([tails[deviations], heads[deviations]])
    far = np.concatenate([heads[deviations], tails[deviations]])
    by_node = np.argsort(near, kind="stable")
    planes = np.zeros((len(tails), 2, 3))
    planes[structure.planar] = structure.planes
    return Route(
        np.argsort(structure.sequence, kind="stable").astype(np.int64),
        structure.sequence,
        predecessor,
        successor,
        trail_edge,
        np.searchsorted(near[by_node], np.arange(count + 1)).astype(np.int64),
        np.tile(deviations, 2)[by_node].astype(np.int64),
        far[by_node],
        planes,
        structure.values,
        structure.idle_directions,
        structure.is_auxiliary,
        NEGLIGIBLE * structure.force_scale,
    )


@numba.njit(cache=True, nogil=True, error_model="numpy")
def sweep(
    route: Route, xyz: np.ndarray, t: np.ndarray, loads: np.ndarray, values: np.ndarray, indirect: float
) -> float:
    """Visit the nodes once, in sequence, with indirect forces times ``indirect``. Returns the summed movement.

    Writes positions into ``xyz``, trail vectors into ``t``, and the lengths that planes decide into ``values``.
    """
    movement = 0.0
    u = np.empty(3)
    for i in route.order:
        # t_i = t_h - q_i - sum of f_im * unit(p_m - p_i)
        h = route.predecessor[i]
        for axis in range(3):
            t[i, axis] = (t[h, axis] if h >= 0 else 0.0) - loads[i, axis]
        for entry in range(route.first_deviation[i], route.first_deviation[i + 1]):
            m = route.deviation_node[entry]
            force = values[route.deviation_edge[entry]]
            if route.sequence[m] != route.sequence[i]:
                force *= indirect
            dx, dy, dz = xyz[m, 0] - xyz[i, 0], xyz[m, 1] - xyz[i, 1], xyz[m, 2] - xyz[i, 2]
            distance = math.sqrt(dx * dx + dy * dy + dz * dz)
            if distance > 0:
                t[i, 0] -= force * dx / distance
                t[i, 1] -= force * dy / distance
                t[i, 2] -= force * dz / distance

        j, edge = route.successor[i], route.trail_edge[i]
        if j < 0:
            continue
        size = math.sqrt(t[i, 0] ** 2 + t[i, 1] ** 2 + t[i, 2] ** 2)
        for axis in range(3):
            u[axis] = route.idle_directions[edge, axis] if size <= route.negligible else t[i, axis] / size

        # On a plane, length_ij = n.(o - p_i) / n.unit(t_i)
        gap, slope, has_plane = 0.0, 0.0, False
        for axis in range(3):
            normal = route.planes[edge, 1, axis]
            gap += normal * (route.planes[edge, 0, axis] - xyz[i, axis])
            slope += normal * u[axis]
            has_plane = has_plane or normal != 0
        if has_plane:
            values[edge] = gap / slope if abs(slope) > PARALLEL else route.given_values[edge]

        # p_j = p_i + length_ij * unit(t_i)
        moved = 0.0
        for axis in range(3):
            position = xyz[i, axis] + values[edge] * u[axis]
            moved += (position - xyz[j, axis]) ** 2
            xyz[j, axis] = position
        # The foot of an unloaded auxiliary trail swings about with round-off, and nothing depends on it.
        if not route.is_auxiliary[edge]:
            movement += math.sqrt(moved)
    return movement


@numba.njit(cache=True, nogil=True, error_model="numpy")
def repeat_sweeps(
    route: Route, xyz: np.ndarray, t: np.ndarray, loads: np.ndarray, values: np.ndarray, tmax: int, eta: float
) -> float:
    """Sweep until the nodes move no more than ``eta``, at most ``tmax`` times. Returns the last movement."""
    movement = math.inf
    for _ in range(tmax):
        movement = sweep(route, xyz, t, loads, values, 1.0)
        if not movement > eta:
            break
    return movement
