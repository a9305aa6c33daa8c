"""The time and the memory of the checks with the real stiffness, on structures of 10,000 nodes."""

import resource
import time

from compas_cem import static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import analyze, size_members, stability
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

SIDE = 100  # nodes
AREA = 300.0  # mm2
STIFF = 5000.0  # mm2, for a single layer in compression


def grid(density, height, load, braced=False):
    """A square grid in m and kN, on its whole boundary."""
    at = {(i, j): [i, j, height(2 * i / SIDE - 1, 2 * j / SIDE - 1)] for i in range(SIDE) for j in range(SIDE)}
    steps = [(1, 0), (0, 1), (1, 1)][: 2 + braced]
    pairs = [((i, j), (i + di, j + dj)) for i, j in at for di, dj in steps if (i + di, j + dj) in at]
    held = {key for key in at if {0, SIDE - 1} & set(key)}
    bars = [Bar(at[u], at[v], density=density) for u, v in pairs]
    loads = [NodeLoad(at[key], [0, 0, -load]) for key in at if load and key not in held]
    return static_equilibrium(build_topology(bars, loads, [NodeSupport(at[key]) for key in held]))


def snow(form, load):
    """On one half."""
    return [NodeLoad(node, [0, 0, -load]) for node in form.nodes() if form.node_xyz(node)[0] < SIDE / 2]


def timed(name, check):
    start = time.process_time()
    answer = str(check())
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {name} | {seconds:.1f} s | {peak:.0f} MB | {answer.splitlines()[0]} |", flush=True)


def main():
    net = grid(10.0, lambda x, y: 10 * x * y, 0.0)
    timed("Net, stability", lambda: stability(net, AREA, "kN", "S355"))
    timed("Net, snow", lambda: analyze(net, snow(net, 0.1), AREA, "kN", "S355"))
    saddle = grid(10.0, lambda x, y: 10 * (x * x - y * y), 0.0)
    timed("Saddle, snow", lambda: analyze(saddle, snow(saddle, 0.3), AREA, "kN", "S355"))
    vault = grid(-3.0, lambda x, y: 0.0, 0.1)
    timed("Vault of quads, sizing", lambda: size_members(vault, "S355", "m", "kN"))
    timed("Vault of quads, stability", lambda: stability(vault, AREA, "kN", "S355"))
    dome = grid(-1.0, lambda x, y: -10 * (x * x + y * y), 0.032, braced=True)
    timed("Dome of triangles, stability", lambda: stability(dome, STIFF, "kN", "S355"))
    timed("Dome of triangles, snow", lambda: analyze(dome, snow(dome, 0.005), STIFF, "kN", "S355", added=True))
    timed("Dome of triangles, overload", lambda: analyze(dome, snow(dome, 0.5), STIFF, "kN", "S355", added=True))


if __name__ == "__main__":
    main()
