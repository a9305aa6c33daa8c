"""Measures networks of bars: beside jax_fdm and compas_fd, and as they grow."""

import argparse
import statistics
from functools import partial

import bar_designs as designs
import numpy as np
import psutil
from bar_peers import time_compas_fd, time_jax_fdm
from timing import timed

from compas_cem import Problem, optimize, static_equilibrium
from compas_cem.solver.factorization.analysis import forget_analyses

DESIGNS = {
    "Truss": designs.truss,
    "Barrel vault": designs.barrel_vault,
    "Cable net, 10 x 10": partial(designs.cable_net, 10),
    "Tent": designs.tent,
    "Dome": designs.dome,
    "Shell, 20 x 20": partial(designs.shell, 20),
    "Cable net, 30 x 30": partial(designs.cable_net, 30),
    "Shell, 32 x 32": partial(designs.shell, 32),
}


def solved(problem, **options):
    """As if its topology were new."""
    forget_analyses()
    return optimize(problem, **options)


def objective_of(problem, densities):
    """Another solver's force densities, judged by our objective."""
    topology = problem.topology.copy()
    for edge, density in densities.items():
        topology.edge_attributes(edge, ["density", "least_density", "greatest_density"], [density, None, None])
    return optimize(Problem(topology, problem.constraints)).objective


def beside_jax_fdm(peer):
    print("| Design | Nodes | Objective | ms | jax_fdm's objective | Its ms | Times as fast |\n" + "|---" * 7 + "|")
    ratios = []
    for name, make in DESIGNS.items():
        design = make()
        problem, cells = design.problem(), "| |"
        theirs, densities = time_jax_fdm(peer, design) if peer else (0, {})
        seconds, result = timed(partial(solved, problem), 3)
        if peer:
            ratios.append(theirs / seconds)
            cells = f"{objective_of(problem, densities):.3g} | {1000 * theirs:,.0f} | {ratios[-1]:.1f}"
        nodes = problem.topology.number_of_nodes()
        print(f"| {name} | {nodes:,} | {result.objective:.3g} | {1000 * seconds:,.0f} | {cells} |", flush=True)
    if peer:
        print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.0f}")


def beside_compas_fd(peer):
    print("\n| Nodes | Ours, ms | `fd_numpy` on a graph, ms | `fd_numpy` on lists, ms |\n" + "|---" * 4 + "|")
    for cells in (31, 99):
        topology, rounds = designs.of_given_densities(cells), []
        for _ in range(3):
            seconds, form = timed(partial(static_equilibrium, topology))
            ours = form.nodes_array("xyz")
            on_lists, on_graph, theirs = time_compas_fd(peer, topology) if peer else (np.nan, np.nan, ours)
            assert np.allclose(ours, theirs)
            rounds.append((seconds, on_graph, on_lists))
        times = " | ".join(f"{1000 * statistics.median(column):.1f}" for column in zip(*rounds))
        print(f"| {(cells + 1) ** 2:,} | {times} |", flush=True)


def growth():
    print("\n| Shell | Nodes | Steps | Objective | Seconds | Times the first | Peak MB |\n" + "|---" * 7 + "|")
    first, process, memory = None, psutil.Process(), []
    for cells in (32, 100):
        problem = designs.shell(cells).problem()
        work = partial(solved, problem, callback=lambda _: memory.append(process.memory_info().rss))
        seconds, result = timed(work, 3)
        first = first or seconds
        row = f"{problem.topology.number_of_nodes():,} | {result.iterations} | {result.objective:.3g} | {seconds:.2f}"
        print(f"| {cells} x {cells} | {row} | {seconds / first:.0f} | {max(memory) / 1e6:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has jax_fdm 0.14.1 and compas_fd")
    options = parser.parse_args()
    solved(designs.barrel_vault().problem())  # This loads the compiled code.
    beside_jax_fdm(options.peer)
    beside_compas_fd(options.peer)
    growth()
