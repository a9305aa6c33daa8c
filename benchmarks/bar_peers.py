"""Times jax_fdm and compas_fd on a model of ours. Their own Python runs this file, through their public interfaces."""

import contextlib
import gc
import io
import json
import statistics
import subprocess
import sys
import time
import timeit


def _ask(python, model):
    done = subprocess.run([python, __file__], input=json.dumps(model), capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def _plain(topology, densities):
    """Nodes are numbered from 0, as the builder numbers them."""
    nodes = list(topology.nodes())
    return {
        "vertices": [topology.node_xyz(node) for node in nodes],
        "loads": [topology.node_load(node) for node in nodes],
        "fixed": list(topology.support_nodes()),
        "edges": list(densities),
        "forcedensities": list(densities.values()),
    }


def time_compas_fd(python, topology):
    """Median seconds of ``fd_numpy``: on lists, and from a COMPAS graph and back into it. Also its positions."""
    densities = {edge: topology.edge_attribute(edge, "density") for edge in topology.edges()}
    return _ask(python, _plain(topology, densities))


def time_jax_fdm(python, design):
    """The seconds of L-BFGS-B after compiling, and the force density that it ends with in each edge."""
    problem = design.problem()
    edges = [problem.topology.find_edge([bar.u, bar.v]) for bar in design.bars]
    model = _plain(problem.topology, dict(zip(edges, design.guesses)))
    model["range"] = design.range
    model["goals"] = [
        (constraint.kind, constraint.key(), target[0] if len(target) == 2 else constraint.target(), weight)
        for constraint, (_, _, target, weight) in zip(problem.constraints, design.wishes)
    ]
    seconds, densities = _ask(python, model)
    return seconds, dict(zip(edges, densities))


def _median_seconds(work):
    return statistics.median(timeit.repeat(work, "gc.enable()", number=1, repeat=11, globals={"gc": gc}))


def _run_compas_fd(model):
    from compas.datastructures import Graph
    from compas_fd.solvers import fd_numpy

    graph = Graph()
    model["edges"] = list(map(tuple, model["edges"]))
    for node, ((x, y, z), (px, py, pz)) in enumerate(zip(model["vertices"], model["loads"])):
        graph.add_node(node, x=x, y=y, z=z, px=px, py=py, pz=pz, is_fixed=False)
    graph.nodes_attribute("is_fixed", True, model["fixed"])
    for edge, density in zip(model["edges"], model["forcedensities"]):
        graph.add_edge(*edge, q=density)

    def through_the_graph():
        edges = list(graph.edges())
        found = fd_numpy(
            vertices=graph.nodes_attributes("xyz"),
            fixed=list(graph.nodes_where(is_fixed=True)),
            edges=edges,
            forcedensities=graph.edges_attribute("q"),
            loads=graph.nodes_attributes(["px", "py", "pz"]),
        )
        for node, xyz in zip(graph.nodes(), found.vertices.tolist()):
            graph.node_attributes(node, "xyz", xyz)
        for edge, force in zip(edges, found.forces.ravel().tolist()):
            graph.edge_attribute(edge, "force", force)

    alone = _median_seconds(lambda: fd_numpy(**model))
    return alone, _median_seconds(through_the_graph), fd_numpy(**model).vertices.tolist()


def _run_jax_fdm(model):
    from jax_fdm import goals, losses, optimization
    from jax_fdm.datastructures import FDNetwork
    from jax_fdm.equilibrium import constrained_fdm
    from jax_fdm.parameters import EdgeForceDensityParameter

    edges, (least, greatest) = list(map(tuple, model["edges"])), model["range"]
    network = FDNetwork.from_nodes_and_edges(dict(enumerate(model["vertices"])), edges)
    network.nodes_supports(model["fixed"])
    for node, load in enumerate(model["loads"]):
        network.node_load(node, load)
    parameters = []
    for edge, guess in zip(edges, model["forcedensities"]):
        network.edge_forcedensity(edge, guess)
        sizes = least or 0.0, greatest or float("inf")
        parameters.append(EdgeForceDensityParameter(edge, *(sizes if guess > 0 else (-sizes[1], -sizes[0]))))

    names = {"Point": "NodePoint", "Plane": "NodePlane", "ReactionRange": "NodeResidualForce"}
    wanted = []
    for kind, key, target, weight in model["goals"]:
        name = kind.removesuffix("Constraint")
        goal = getattr(goals, f"{names.get(name, name)}Goal")
        wanted.append(goal(tuple(key) if isinstance(key, list) else key, target=target, weight=weight))

    # It compiles while it sets the problem up, so its ``solve`` is the time after compiling.
    moments, optimizer = [], optimization.LBFGSB()
    solve = optimizer.solve

    def timed_solve(*args, **kwargs):
        moments.append(time.perf_counter())
        optimum = solve(*args, **kwargs)
        moments.append(time.perf_counter())
        return optimum

    optimizer.solve = timed_solve
    loss = losses.Loss(losses.SquaredError(wanted))
    found = constrained_fdm(network, optimizer, loss, parameters, maxiter=5000, tol=1e-9)
    return moments[1] - moments[0], [float(found.edge_forcedensity(edge)) for edge in edges]


if __name__ == "__main__":
    given = json.load(sys.stdin)
    with contextlib.redirect_stdout(io.StringIO()):
        answer = (_run_jax_fdm if "goals" in given else _run_compas_fd)(given)
    print(json.dumps(answer))
