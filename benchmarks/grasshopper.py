"""Times a Grasshopper definition from Assemble to the preview's lines, against the tests' stand-in for the canvas.

The components' own scripts run with rhino3dm geometry and the real service. Rhino does not run, so its wires, its
geometry and its drawing of the lines are not in these times.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import time
from itertools import product
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

ROOT = Path(__file__).parent.parent
SIZES = (100, 1000, 10_000)
STEPS = 5


def tower(stand_in, bars, load=1.0, value=1.0):
    """Trails around a circle, with a ring of deviation edges at each level. One gets the ``value``."""
    trails = round(math.sqrt(bars / 2))
    levels = round(bars / 2 / trails)
    angles = [2 * math.pi * trail / trails for trail in range(trails)]
    rings = [[[trails * math.cos(a), trails * math.sin(a), z] for a in angles] for z in range(levels, -1, -1)]
    hoops = [stand_in.curve(*ring, ring[0]) for ring in rings[:-1]]
    edges = stand_in.run("trail_edges", curves=[stand_in.curve(*line) for line in zip(*rings)]).edges
    edges += stand_in.run("deviation_edges", curves=hoops, force=[-0.1 * value, -0.1]).edges
    return {"edges": edges, **attached(stand_in, sum(rings[:-1], []), rings[-1], load)}


def net(stand_in, bars, load=1.0, value=1.0):
    """A square grid of bars with given force densities, held at its edges. One line of them gets the ``value``."""
    side = round(math.sqrt(bars / 2))
    rows = [[[x, y, 0.0] for x in range(side + 2)] for y in range(side + 2)]
    lines = [*rows[1:-1], *list(zip(*rows))[1:-1]]
    curves = [stand_in.curve(*line) for line in lines]
    edges = stand_in.run("bars", curves=curves, density=[-side * value, -side]).edges
    inner = [rows[y][x] for x, y in product(range(1, side + 1), repeat=2)]
    return {"edges": edges, **attached(stand_in, inner, [line[end] for line in lines for end in (0, -1)], load)}


def attached(stand_in, loaded, supported, load):
    vectors = [f"0, 0, {-load}", "0, 0, -1"]
    return {
        "loads": stand_in.run("loads", points=list(map(stand_in.point, loaded)), vector=vectors).loads,
        "supports": stand_in.run("supports", points=list(map(stand_in.point, supported))).supports,
    }


def load_stand_in():
    """By its path, because this file has the same name."""
    stand_in = SimpleNamespace(**run_path(str(ROOT / "tests" / "grasshopper.py")))
    stand_in.place = lambda key: stand_in.Placed.from_user_object((ROOT / f"ghuser/cem_{key}.ghuser").read_bytes())
    stand_in.run = lambda key, **wires: stand_in.place(key).solve(**wires)
    return stand_in


def chain(stand_in):
    """A new Assemble and Form-Find, as a function that gives the seconds of each for some wires."""
    assemble, form_find = stand_in.place("assemble"), stand_in.place("form_find")

    def solve(wires):
        began = time.perf_counter()
        topology = assemble.solve(**wires).topology
        assembled = time.perf_counter()
        form_find.solve(topology=topology)
        (drawing,) = form_find.preview()
        lines = [stand_in.Canvas.line((bar.start, bar.end)) for bar in drawing.bars]
        ended = time.perf_counter()
        assert len(lines) == len(wires["edges"]), assemble.messages + form_find.messages
        return assembled - began, ended - assembled

    return solve


def cell(times):
    assembling, solving = (1000 * statistics.median(column) for column in zip(*times))
    return f"{assembling + solving:.0f} ({assembling:.0f})"


def measure():
    stand_in = load_stand_in()
    for model in (tower, net):  # This starts the service.
        chain(stand_in)(model(stand_in, 20))
    print(f"Python {sys.version.split()[0]}. Milliseconds from Assemble to the preview's lines (in Assemble alone).\n")
    print("| Model | Bars | First solve | Changed load | Changed force or density |\n" + "|---" * 5 + "|")
    for (name, model), size in product({"Trails": tower, "Bars": net}.items(), SIZES):
        first = []
        for repeat in range(3):  # Each has another number of loads, so that the service has not seen it.
            wires, solve = model(stand_in, size), chain(stand_in)
            first.append(solve({**wires, "loads": wires["loads"] + wires["loads"][1 : 3 - repeat]}))
        loads = [solve(model(stand_in, size, load=1 + step / 100)) for step in range(1, STEPS + 1)]
        values = [solve(model(stand_in, size, value=1 + step / 100)) for step in range(1, STEPS + 1)]
        print(f"| {name} | {len(wires['edges']):,} | {cell(first)} | {cell(loads)} | {cell(values)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", metavar="PYTHON", help="a Python 3.9 with compas, autograd and rhino3dm alone")
    host = parser.parse_args().host
    if host:
        source = os.environ.get("PYTHONPATH") or str(ROOT / "src")
        environment = {**os.environ, "PYTHONPATH": source, "COMPAS_CEM_PYTHON": sys.executable}
        sys.exit(subprocess.run([host, __file__], env=environment).returncode)
    measure()
