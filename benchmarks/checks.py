"""Measures ``statics`` and ``load_case`` on forms of 10,000 nodes, each in a process of its own."""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from threading import Thread

import numpy as np
import psutil
from generator import tower

from compas_cem import static_equilibrium
from compas_cem.diagrams import FormDiagram, build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import load_case, statics
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport


def grid(steps, side=100):
    """A hanging net on its four edges, with a bar from each node along each of the steps."""
    places = list(product(range(side), repeat=2))
    is_inside = {place: min(place) > 0 and max(place) < side - 1 for place in places}
    pairs = [((x, y), (x + dx, y + dy)) for x, y in places for dx, dy in steps if (x + dx, y + dy) in is_inside]
    bars = [Bar([*start, 0], [*end, 0], density=1.0) for start, end in pairs]
    loads = [NodeLoad([*place, 0], [0, 0, -0.03]) for place in places if is_inside[place]]
    supports = [NodeSupport([*place, 0]) for place in places if not is_inside[place]]
    return static_equilibrium(build_topology(bars, loads, supports))


def quads():
    return grid([(1, 0), (0, 1)])


def triangles():
    return grid([(1, 0), (0, 1), (1, 1)])


def warren_truss(bays=5000):
    points = [[step / 2, 0, step % 2] for step in range(2 * bays + 1)]
    bars = [Bar(start, end) for reach in (1, 2) for start, end in zip(points, points[reach:])]
    supports = [NodeSupport(points[0]), NodeSupport(points[-1], free=[[1, 0, 0]])]
    return FormDiagram.from_topology_diagram(build_topology(bars, [], supports))


def tower_of_trails():
    return static_equilibrium(tower(100, 100).topology)


def measure(make):
    warnings.simplefilter("ignore")
    form, process, memory = make(), psutil.Process(), [0]

    def watch():
        while True:
            memory[0] = max(memory[0], process.memory_info().rss)
            time.sleep(0.01)

    Thread(target=watch, daemon=True).start()
    nodes = form.real_nodes()
    clock = [time.process_time()]
    found = statics(form)
    clock.append(time.process_time())
    case = load_case(form, [NodeLoad(nodes[len(nodes) // 2 + 50])], added=True)
    clock.append(time.process_time())
    cells = [make.__name__.replace("_", " ").capitalize(), f"{len(form.bars()):,}", f"{found.mechanisms:,}"]
    cells += [f"{found.self_stresses:,}", "yes" if case.carried else "no"]
    cells += [*(f"{seconds:.1f}" for seconds in np.diff(clock)), f"{memory[0] / 1e6:.0f}"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| Form | Bars | Mechanisms | Self-stresses | Carried | `statics`, s | `load_case`, s | Peak MB |")
    print("|---" * 8 + "|")
    for make in (quads, triangles, warren_truss, tower_of_trails):
        if make.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with ProcessPoolExecutor(1) as pool:
                print(pool.submit(measure, make).result(), flush=True)
