"""Structures with known answers under other loads. They are in m and kN, and a bar of 1 mm2 has an EA of 200 kN."""

import numpy as np

from compas_cem.diagrams import FormDiagram
from compas_cem.engineering import Material

STEEL = Material("Steel", 1e6, 200_000, 8000)  # too strong ever to be overstressed


def form_of(points, bars, supports, loads=None, rollers=None):
    """A form as it is given. Each bar is two keys and a force, and is marked as tension if that is positive."""
    form = FormDiagram()
    for key, (x, y, z) in enumerate(np.array(points, float).tolist()):
        qx, qy, qz = map(float, (loads or {}).get(key, (0, 0, 0)))
        form.add_node(key, x=x, y=y, z=z, qx=qx, qy=qy, qz=qz, type="support" if key in supports else None)
    for key, directions in (rollers or {}).items():
        form.node_attribute(key, "_free", directions)
    for u, v, force in bars:
        form.add_edge(u, v, force=float(force), type="bar", state=int(np.sign(force)))
    return form


def taut_cable(length=10.0, force=10.0):
    return form_of([(0, 0, 0), (length / 2, 0, 0), (length, 0, 0)], [(0, 1, force), (1, 2, force)], [0, 2])


def two_bars(rise=0.1):
    """An unloaded truss with a half-span of 1."""
    return form_of([(-1, 0, 0), (0, 0, rise), (1, 0, 0)], [(0, 1, 0), (1, 2, 0)], [0, 2])


def snap_load(rise, rigidity):
    """The greatest load on that truss, which it has where its bars' length cubed is their first length."""
    first = np.hypot(1, rise)
    length = first ** (1 / 3)
    return 2 * rigidity * (1 / length - 1 / first) * np.sqrt(length**2 - 1)


def braced_post(load=1.0):
    """A post of height 2, whose top is held by a bar of length 4 along x, and by one of length 8 along y."""
    points = [(0, 0, 0), (0, 0, 2), (4, 0, 2), (0, 8, 2)]
    return form_of(points, [(0, 1, -load), (1, 2, 0), (1, 3, 0)], [0, 2, 3], {1: (0, 0, -load)})


def bar_forces(form):
    return np.array([form.edge_force(edge) for edge in form.bars()])


def free_nodes(form):
    return [node for node in form.real_nodes() if not form.is_node_support(node)]
