"""Measures form-finding, warm starts, the first solve, growth with size, and how many random problems are solved."""

import argparse
import statistics
from functools import partial

import psutil
from generator import random_problem, tower
from peer import time_peer
from timing import timed

from compas_cem import demos, optimize, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.drawing import draw
from compas_cem.elements import DeviationEdge, TrailEdge
from compas_cem.rpc import Client
from compas_cem.supports import NodeSupport


def form_finding(peer):
    problem = tower()
    with Client() as client:
        client.status()
        first, second = (timed(partial(client.optimize, demos.staircase()), most=1)[0] for _ in range(2))
        print(f"A new service's first solve takes {first / second:.2f} times as long as its second.")
        ways = {
            "in process": lambda: static_equilibrium(problem.topology),
            "through the service, with the drawing": lambda: draw(client.static_equilibrium(problem.topology)),
        }
        for name, work in ways.items():
            rounds = [(timed(work, 0.3)[0], time_peer(peer, problem)[0] if peer else 0) for _ in range(5)]
            ours, theirs = map(statistics.median, zip(*rounds))
            print(
                f"Form-finding 1,000 nodes {name}: {1000 * ours:.1f} ms"
                + f", {theirs / ours:.0f} times 0.8.6" * bool(peer)
            )


def warm_start():
    earlier, problem = optimize(demos.staircase()), demos.staircase()
    problem.constraints[1] = type(problem.constraints[1])(problem.constraints[1].key(), 35.5)
    cold, warm = optimize(problem), optimize(problem, start=earlier)
    print(f"The staircase, from 35 to 35.5 kN: {cold.iterations} steps cold, {warm.iterations} warm.")


def weld(topology):
    edges = [
        (TrailEdge if topology.is_trail_edge(edge) else DeviationEdge)(*map(topology.node_xyz, edge), -1.0)
        for edge in topology.edges()
    ]
    return build_topology(edges, [], [NodeSupport(topology.node_xyz(node)) for node in topology.support_nodes()])


def growth():
    print("\n| Trails x levels | Building, ms | Steps | ms a step | Times the first | Peak MB |\n" + "|---" * 6 + "|")
    first, process, memory = None, psutil.Process(), []
    for trails, levels in ((40, 25), (400, 25), (40, 250), (100, 100)):
        problem = tower(trails, levels)
        seconds, result = timed(
            partial(optimize, problem, callback=lambda _: memory.append(process.memory_info().rss)), 4
        )
        assert result.converged
        step, building = seconds / result.iterations, timed(partial(weld, problem.topology))[0]
        first = first or step
        cells = f"{1000 * building:.0f} | {result.iterations} | {1000 * step:.0f} | {step / first:.1f}"
        print(f"| {trails} x {levels} | {cells} | {max(memory) / 1e6:.0f} |", flush=True)


def robustness(count):
    solved, wrong, steps = 0, 0, []
    for problem in map(random_problem, range(count)):
        result = optimize(problem)
        again = type(problem)(result.topology, problem.constraints)
        solved, wrong = solved + result.converged, wrong + (result.converged and optimize(again).objective > 1e-6)
        steps.append(result.iterations)
    print(f"\n{solved} of {count} random problems solved, {wrong} wrongly reported as solved.")
    print(f"Median {statistics.median(steps):.0f} steps, at most {max(steps)}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has compas-cem 0.8.6")
    parser.add_argument("--problems", type=int, default=500)
    options = parser.parse_args()
    form_finding(options.peer)
    warm_start()
    growth()
    robustness(options.problems)
