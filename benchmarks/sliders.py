"""Times a slider's steps: the round trip through the service with the drawing, and a drag past what can be reached.

Each checkout runs in a process of its own, with its own service, and they take turns.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from runpy import run_path

ROOT = Path(__file__).parent.parent
PAPER = {"wheel": [256], "bridge": [], "tree": [], "staircase": []}
MODELS = {**PAPER, "vault": [19]}  # the arguments of each demo; the vault has 400 nodes
ROUNDS, STEPS = 8, 6
DRAG_STEPS = 25
REFRESH_MILLISECONDS = 200  # between solutions, in a checkout whose stand-in does not tell


# In the process of a checkout


def scale_loads(problem, factor, most=None):
    topology = problem.topology
    for node in list(topology.loaded_nodes())[:most]:
        topology.node_attribute(node, "qz", factor * topology.node_load(node)[2])


def scale_a_force(problem, factor):
    edge = next(problem.topology.deviation_edges())
    problem.topology.edge_attribute(edge, "force", factor * problem.topology.edge_force(edge))


def scale_the_target_force(problem, factor):
    given = problem.constraints[1]
    problem.constraints[1] = type(given)(given.key(), factor * given.target())


# What each model's slider does. Its constraints stay within reach.
SLIDERS = {
    "wheel": scale_a_force,
    "bridge": scale_loads,
    "tree": scale_loads,
    "staircase": scale_the_target_force,
    "vault": scale_loads,
}


@cache
def client():
    from compas_cem.rpc import Client

    return Client()


def round_trips(name, call):
    """The seconds of each step of a small drag there and back; none if this release has no such demo."""
    from compas_cem import demos, optimize
    from compas_cem.drawing import draw

    if not hasattr(demos, name):
        return []
    problem, times = getattr(demos, name)(*MODELS[name]), []
    solve = optimize if call == "in process" else client().optimize
    result = None if call == "static_equilibrium" else solve(problem)
    slide = SLIDERS[name] if result or name == "wheel" else scale_loads
    for step in range(STEPS + 1):
        slide(problem, 1.01 if step < STEPS / 2 else 1 / 1.01)
        began = time.perf_counter()
        if result:
            result = solve(problem, start=result)
        draw(result.form if result else client().static_equilibrium(problem.topology))
        times.append(time.perf_counter() - began)
        assert not result or result.converged
    return times[1:]


def drag(root):
    """Raise one load of the tree by 1% a step, into Grasshopper's Optimize on the tests' stand-in for the canvas.

    The next step comes as soon as one has a form to show.
    """
    from compas_cem import demos

    placed = run_path(f"{root}/tests/grasshopper.py")["Placed"].from_user_object
    problem = demos.tree()

    def until_form(solver, is_final=False):
        began = time.perf_counter()
        while True:
            outputs = solver.solve(topology=problem.topology, parameters=problem.parameters)
            if outputs.result or (outputs.form and not is_final):
                return time.perf_counter() - began, outputs.result is None
            time.sleep(getattr(solver, "delay", REFRESH_MILLISECONDS) / 1000)

    solvers = [placed(Path(root, "ghuser/cem_optimize.ghuser").read_bytes()) for _ in range(6)]
    cold = [until_form(solver, is_final=True)[0] for solver in solvers][1:]
    steps = []
    for _ in range(DRAG_STEPS):
        problem.topology = problem.topology.copy()
        scale_loads(problem, 1.01, most=1)
        steps.append(until_form(solvers[-1]))
    until_form(solvers[-1], is_final=True)
    return {"cold": cold, "steps": [seconds for seconds, _ in steps], "unfinished": sum(flag for _, flag in steps)}


def work():
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps({"round_trips": round_trips, "drag": drag}[name](*arguments)), flush=True)


# In the first process


class Checkout:
    def __init__(self, root, stack):
        self.root = str(Path(root).resolve())
        environment = {**os.environ, "PYTHONPATH": os.path.join(self.root, "src")}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._worker = stack.enter_context(
            subprocess.Popen([sys.executable, __file__, "--worker"], env=environment, **pipes)
        )

    def ask(self, *request):
        print(json.dumps(request), file=self._worker.stdin, flush=True)
        return json.loads(self._worker.stdout.readline())


def milliseconds(times, summary=statistics.median):
    return f"{1000 * summary(times):.1f}" if times else "-"


def print_round_trips(now, before):
    print("| Model | Call | Before, ms | Now, ms | Times as fast | Now in process, ms |\n" + "|---" * 6 + "|")
    for call in ("optimize", "static_equilibrium"):
        ratios = {}
        for name in MODELS:
            ours, theirs, local = [], [], []
            for _ in range(ROUNDS if name in PAPER else 2):
                ours += now.ask("round_trips", name, call)
                theirs += before.ask("round_trips", name, call) if before else []
                local += now.ask("round_trips", name, "in process") if call == "optimize" else []
            if theirs:
                ratios[name] = statistics.median(theirs) / statistics.median(ours)
            ratio = f"{ratios[name]:.1f}" if theirs else "-"
            cells = [name, f"`{call}`", milliseconds(theirs), milliseconds(ours), ratio, milliseconds(local)]
            print(f"| {' | '.join(cells)} |", flush=True)
        if before:
            mean = statistics.geometric_mean(ratios[name] for name in PAPER)
            print(f"| Geometric mean of the first four | `{call}` | | | {mean:.1f} | |")


def print_drags(now, before):
    print(f"\nOne load of the tree, raised {DRAG_STEPS} times by 1%. Milliseconds until Optimize has a form.\n")
    print("| | Cold solve | Median step | Longest step | Times a cold solve | Steps left unfinished |")
    print("|---" * 6 + "|")
    for label, checkout in (("Before", before), ("Now", now)):
        if checkout:
            found = checkout.ask("drag", checkout.root)
            cold, steps = found["cold"], found["steps"]
            times = [milliseconds(cold), milliseconds(steps), milliseconds(steps, max)]
            ratio = max(steps) / statistics.median(cold)
            print(f"| {label} | {' | '.join(times)} | {ratio:.1f} | {found['unfinished']} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--before", metavar="PATH", help="a checkout of an earlier release")
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.worker:
        sys.exit(work())
    with ExitStack() as stack:
        checkouts = Checkout(ROOT, stack), options.before and Checkout(options.before, stack)
        print_round_trips(*checkouts)
        print_drags(*checkouts)
