"""Topologies of bars that tests of several packages share."""

import numpy as np

from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

X, Y, Z = np.eye(3).tolist()


def grid(state=-1, bays=6, height=lambda i, j: 0.0, on_corners=False, load=1.0, place=np.array, **values):
    """A square grid, and its nodes' keys by (i, j). ``place`` maps each point and each load."""
    at = {(i, j): place([i, j, height(i, j)]) for i in range(bays + 1) for j in range(bays + 1)}
    bars = [Bar(at[i, j], at[k], state, **values) for i, j in at for k in ((i + 1, j), (i, j + 1)) if k in at]
    held = [k for k in at if (all if on_corners else any)(index in (0, bays) for index in k)]
    weight = place([0, 0, -load]) - place([0, 0, 0])
    loads = [NodeLoad(at[k], weight) for k in at if k not in held]
    topology = build_topology(bars, loads, [NodeSupport(at[k]) for k in held])
    return topology, np.reshape([topology.find_node(point) for point in at.values()], (bays + 1, -1)).tolist()


def sail(bays=6, lift=0.0, **values):
    def height(i, j):
        return (i - bays / 2) * (j - bays / 2) / bays + lift * (i == j == 0)

    return grid(1, bays, height, on_corners=True, load=0, **values)


def chain(state=-1, bays=8, loads=None, roller=(), more=(), **values):
    """A straight chain along x, whose nodes' keys are their x. By default each inner node has a unit load."""
    points = [[x, 0, 0] for x in range(bays + 1)]
    loads = [NodeLoad(point) for point in points[1:-1]] if loads is None else loads
    supports = [NodeSupport(points[0]), NodeSupport(points[-1], roller)]
    return build_topology([*Bar.from_polyline(points, state, **values), *more], loads, supports)


def prism(turn=135, strut=-1):
    """Three struts and nine cables. They balance at a turn of 150 degrees."""
    angles = np.radians([0, 120, 240])
    low, high = (np.c_[np.cos(angles + t), np.sin(angles + t), [z] * 3] for z, t in ((0, 0), (2, np.radians(turn))))
    cables = [Bar(a[i], b[i - 1], 1) for a, b in ((low, low), (high, high), (low, high)) for i in range(3)]
    return build_topology([Bar(foot, head, strut) for foot, head in zip(low, high)] + cables)


def heights(form, keys):
    return np.array([[form.node_xyz(key)[2] for key in row] for row in keys])


def forces(form):
    return np.array([form.edge_force(edge) for edge in form.edges()])
