"""Repeats section 4 of the paper on our own models, and draws time against the number of parameters."""

import argparse
import statistics
from functools import partial

from matplotlib.figure import Figure
from peer import time_peer
from timing import timed

from compas_cem import demos, optimize
from compas_cem.optimization.settings import ALGORITHMS

# Each family's models, the algorithm that the paper used on it, and its limit on evaluations
FAMILIES = {
    "Wheel": ([partial(demos.wheel, 2**power) for power in range(2, 9)], "LBFGS", 1000),
    "Bridge": ([partial(demos.bridge, hangers) for hangers in (4, 6, 8, 12, 16, 22)], "SLSQP", 100),
    "Tree": ([demos.tree], "LBFGS", 500),
}
STYLES = {"0.8.6": "#333333", "NLopt, FD": "#ff9b0f", "NLopt, AD": "#0c78b8", "GN, AD (default)": "#e3064b"}


def ours(problem, **options):
    # NLopt stops as in the paper. The default algorithm has its own, stricter test.
    eps = None if options.get("algorithm", "GN") == "GN" else 1e-6
    seconds, result = timed(partial(optimize, problem, eps=eps, **options))
    return seconds, result.objective


def cell(seconds, objective):
    return f"{1000 * seconds:,.0f}" + ("" if objective <= 1e-6 else f" (stops at {objective:.0e})")


def measure(peer):
    print("Milliseconds to an objective of 1e-6.\n")
    print("| Model | Parameters |", " | ".join(STYLES), "| 0.8.6 over default |\n" + "|---" * 7 + "|")
    rows = {}
    for family, (models, algorithm, iters) in FAMILIES.items():
        for problem in (model() for model in models):
            row = {"0.8.6": time_peer(peer, problem, algorithm, iters)} if peer else {}
            row |= {
                f"NLopt, {grad}": ours(problem, algorithm=algorithm, grad=grad, iters=iters) for grad in ("FD", "AD")
            }
            row["GN, AD (default)"] = default = ours(problem)
            rows[family, len(problem.parameters)] = row
            cells = [cell(*row[name]) if name in row else "" for name in STYLES]
            ratio = f"{row['0.8.6'][0] / default[0]:,.0f}" if peer else ""
            print(f"| {family} | {len(problem.parameters)} | {' | '.join(cells)} | {ratio} |", flush=True)

    print("\n| Algorithm, with AD | Wheel, 384 | Bridge, 72 | Tree, 186 |\n|---|---|---|---|")
    largest = [models[-1]() for models, _, _ in FAMILIES.values()]
    for algorithm in ALGORITHMS:
        print(
            f"| {algorithm} | {' | '.join(cell(*ours(problem, algorithm=algorithm)) for problem in largest)} |",
            flush=True,
        )
    return rows


def speed_up(peer):
    """On the largest model of each family. Ours is timed before and after the peer, as the machine's speed drifts."""
    print("| Model | 0.8.6, ms | Our default, ms | 0.8.6 over default |\n" + "|---" * 4 + "|")
    ratios = []
    for family, (models, algorithm, iters) in FAMILIES.items():
        problem = models[-1]()
        before, theirs, after = ours(problem), time_peer(peer, problem, algorithm, iters), ours(problem)
        seconds = (before[0] + after[0]) / 2
        ratios.append(theirs[0] / seconds)
        print(f"| {family} | {cell(*theirs)} | {1000 * seconds:.1f} | {ratios[-1]:,.0f} |", flush=True)
    print(f"\nThe geometric mean is {statistics.geometric_mean(ratios):,.0f}, and the least {min(ratios):,.0f}.")


def draw(rows, path):
    figure = Figure(figsize=(10, 3.9), dpi=130, layout="constrained")
    panels = figure.subplots(1, 3, sharey=True, width_ratios=[3, 3, 1])
    for axes, (family, (_, algorithm, _)) in zip(panels, FAMILIES.items()):
        sizes = [size for name, size in rows if name == family]
        for name in rows[family, sizes[0]]:
            times, objectives = zip(*(rows[family, size][name] for size in sizes))
            axes.loglog(sizes, times, color=STYLES[name], label=name)
            fills = [STYLES[name] if objective <= 1e-6 else "white" for objective in objectives]
            axes.scatter(sizes, times, c=fills, edgecolors=STYLES[name], zorder=3)
        axes.set(title=f"{family} ({algorithm})", xlabel="Parameters")
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.grid(axis="y", color="0.9")
    panels[0].set_ylabel("Seconds")
    panels[0].plot([], [], "o", color="0.4", mfc="white", label="Stopped short of 1e-6")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has compas-cem 0.8.6")
    parser.add_argument("-o", "--output", default="benchmark.png")
    parser.add_argument("--speed-up", action="store_true", help="only compare the largest models with 0.8.6")
    options = parser.parse_args()
    if options.speed_up and not options.peer:
        parser.error("--speed-up needs --peer")
    optimize(demos.bridge())
    if options.speed_up:
        speed_up(options.peer)
    else:
        draw(measure(options.peer), options.output)
