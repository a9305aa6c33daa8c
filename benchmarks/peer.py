"""Times compas-cem 0.8.6 on a model of ours. That release's Python runs it, through its public interface."""

import contextlib
import io
import json
import subprocess
import sys
import time


def time_peer(python, problem, algorithm=None, iters=None):
    """Seconds and objective, from our side. With no algorithm it form-finds."""
    topology = problem.topology
    # 0.8.6 has no anchors. There, each gets an auxiliary trail that may carry any force.
    anchors = list(filter(topology.is_node_anchor, topology.real_nodes()))
    model = {
        "anchors": anchors,
        "nodes": [
            [node, topology.node_xyz(node), topology.node_load(node), topology.is_node_support(node)]
            for node in topology.real_nodes()
        ],
        "edges": [
            [*edge, topology.is_trail_edge(edge), topology.edge_length_2(edge) or topology.edge_force(edge)]
            for edge in topology.bars()
        ],
        "constraints": [[item.kind, item.find(topology), item.target()] for item in problem.constraints],
        "parameters": [
            [item.kind, item.find(topology), item.__data__["bound_low"], item.__data__["bound_up"]]
            for item in problem.parameters
        ],
        "algorithm": algorithm,
        "iters": iters,
    }
    done = subprocess.run([python, __file__], input=json.dumps(model), capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def _solve(model):
    from compas.geometry import Line

    from compas_cem import optimization
    from compas_cem.diagrams import TopologyDiagram
    from compas_cem.elements import DeviationEdge, Node, TrailEdge
    from compas_cem.equilibrium import static_equilibrium
    from compas_cem.loads import NodeLoad
    from compas_cem.supports import NodeSupport

    topology = TopologyDiagram()
    for key, xyz, load, is_support in model["nodes"]:
        topology.add_node(Node(key, xyz))
        topology.add_load(NodeLoad(key, load))
        if is_support and key not in model["anchors"]:
            topology.add_support(NodeSupport(key))
    for u, v, is_trail, value in model["edges"]:
        topology.add_edge((TrailEdge if is_trail else DeviationEdge)(u, v, value))
    topology.build_trails(auxiliary_trails=True)
    if not model["algorithm"]:
        began = time.perf_counter()
        static_equilibrium(topology)
        return time.perf_counter() - began, 0.0

    optimizer = optimization.Optimizer()
    for edge in topology.auxiliary_trail_edges():
        if set(edge).isdisjoint(model["anchors"]):
            optimizer.add_constraint(optimization.TrailEdgeForceConstraint(edge, 0.0))
    for kind, node, target in model["constraints"]:
        optimizer.add_constraint(
            getattr(optimization, kind)(node, Line(*target) if kind == "LineConstraint" else target)
        )
    for kind, key, low, up in model["parameters"]:
        optimizer.add_parameter(getattr(optimization, kind)(tuple(key) if isinstance(key, list) else key, low, up))
    began = time.perf_counter()
    optimizer.solve(topology, algorithm=model["algorithm"], iters=model["iters"], eps=2e-6)
    return time.perf_counter() - began, optimizer.penalty / 2


if __name__ == "__main__":
    with contextlib.redirect_stdout(io.StringIO()):
        answer = _solve(json.load(sys.stdin))
    print(json.dumps(answer))
