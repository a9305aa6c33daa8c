"""Small structures, and checks that trust nothing of the solver's."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import DeviationEdge, Node, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"


def topology_of(nodes, trails=(), deviations=(), supports=(), loads=None, auxiliary=False, build=True):
    topology = TopologyDiagram()
    for key, xyz in enumerate(nodes):
        topology.add_node(Node(key, xyz))
    for edge in trails:
        topology.add_edge(TrailEdge(*edge))
    for edge in deviations:
        topology.add_edge(DeviationEdge(*edge))
    for key in supports:
        topology.add_support(NodeSupport(key))
    for key, vector in (loads or {}).items():
        topology.add_load(NodeLoad(key, vector))
    if build:
        topology.build_trails(auxiliary)
    return topology


def bar(length=-1.0, plane=None, load=(0, 0, -1), foot=(0, 0, 0)):
    return topology_of([(0, 0, 1), foot], [(0, 1, length, plane)], [], [1], {0: load})


def arch(thrust=-1.0):
    """Two trails of one edge each, propped apart by a deviation edge."""
    nodes = [(-1, 0, 1), (-2, 0, 0), (1, 0, 1), (2, 0, 0)]
    return topology_of(nodes, [(0, 1, -1), (2, 3, -1)], [(0, 2, thrust)], [1, 3], {0: (0, 0, -1), 2: (0, 0, -1)})


def braced():
    """Everything at once: a tilted plane, direct and indirect edges, an edge stored backwards, an auxiliary trail."""
    nodes = [(0, 0, 3), (0, 0, 2), (0, 0, 0), (2, 0.3, 3), (2, 0, 1.5), (2, 0, 0), (1, 1, 3.5)]
    trails = [(0, 1, -1, ((0, 0, 2), (0.1, 0.2, 1))), (2, 1, -2), (3, 4, -1.5), (4, 5, -1.2)]
    deviations = [(0, 3, -0.4), (1, 4, 0.2), (0, 4, 0.15), (3, 1, -0.1), (6, 0, -0.3), (6, 4, -0.25), (2, 4, 0.1)]
    loads = {0: (0.1, 0, -1), 3: (0, 0.2, -1.5), 6: (0, 0, -0.5), 4: (0, 0, -0.3)}
    return topology_of(nodes, trails, deviations, [2, 5], loads, auxiliary=True)


def unbalanced(form):
    """The largest force that is left at any node, worked out from the form's coordinates."""
    left = {node: np.add(form.node_load(node), form.reaction_force(node)) for node in form.nodes()}
    for u, v in form.edges():
        span = np.subtract(form.node_coordinates(v), form.node_coordinates(u))
        pull = form.edge_force((u, v)) * span / np.linalg.norm(span)
        left[u], left[v] = left[u] + pull, left[v] - pull
    return max(np.linalg.norm(force) for force in left.values())


def positions(form):
    return np.array([form.node_coordinates(node) for node in form.real_nodes()])


def snapshot(item):
    import json

    from compas.data import DataEncoder

    return json.dumps(item, cls=DataEncoder)


def run_python(python, code, *arguments, path=ROOT / "src", **environment):
    """Runs code in another Python that sees the package at ``path``, and returns what it prints."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(path), str(ROOT / "tests")]), **environment}
    done = subprocess.run([python, "-c", code, *map(str, arguments)], env=environment, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode(errors="replace")


def eventually(holds, seconds=30):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)


def endless_problem():
    """With ``ENDLESS`` options, a solve that runs until it is stopped."""
    from compas_cem.demos import wheel

    problem = wheel(256)
    problem.parameters = problem.parameters[:-40]
    for parameter in problem.parameters:
        parameter.room_below = parameter.room_above = 1e3
    return problem


ENDLESS = {"algorithm": "MMA", "grad": "FD", "iters": 10**7, "eps": 0.0, "kappa": 0.0}
