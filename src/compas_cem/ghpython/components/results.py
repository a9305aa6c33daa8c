"""Numbers and keys out of diagrams and results."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.trails import find_trails
from compas_cem.ghpython.components.ports import DIAGRAM, FORM, RESULTS, SIGN, SOME_EDGES, SOME_NODES, TOPOLOGY
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, component
from compas_cem.ghpython.runner import Context
from compas_cem.notes import Faults
from compas_cem.optimization import Result


def _found(find: Any, picks: list[Any]) -> list[Any]:
    faults, keys = Faults(), []
    for pick in picks:
        with faults.gather():
            keys.append(find(pick))
    faults.raise_any()
    return keys


def picked_nodes(context: Context, diagram: Diagram, nodes: list) -> list[int]:
    if nodes or "nodes" in context.wired:
        return _found(diagram.find_node, [node for node in nodes if node is not None])
    return diagram.real_nodes()


def picked_edges(context: Context, diagram: Diagram, edges: list, auxiliary: bool = False) -> list[tuple[int, int]]:
    if edges or "edges" in context.wired:
        return _found(diagram.find_edge, [edge for picked in edges if picked for edge in picked])
    return diagram.edge_keys() if auxiliary else diagram.bars()


def _line(diagram: Diagram, edge: Any) -> list[Any]:
    return [diagram.node_xyz(node) for node in edge]


@component(
    "Form Results",
    RESULTS,
    "K1.5 2,12 22,12; T4 5,10 5,4; T4 12,10 12,7; C4 19,14 19,21",
    [
        FORM,
        Input("nodes", "node", "Nodes, as points of the form or its topology, or as keys.", access=LIST, unwired="all"),
        Input(
            "edges", "edge", "Edges, as lines of the form or its topology, or as keys.", access=LIST, unwired="all bars"
        ),
    ],
    [
        Output("lines", "line", "Each edge's line.", LIST),
        Output("forces", "number", f"Each edge's force. {SIGN}", LIST),
        Output("lengths", "number", "Each edge's length, always positive.", LIST),
        Output("points", "point", "Each node's position.", LIST),
        Output("supports", "point", "The supports among those nodes.", LIST),
        Output("reactions", "vector", "The force of each support on the structure.", LIST),
        Output("load_path", "number", "Length times the size of the force, summed over the edges."),
        Output("trail_forces", "number", f"One branch for each trail: its forces from origin to support. {SIGN}", TREE),
    ],
)
def form_results(context: Context, form: FormDiagram, nodes: list, edges: list) -> dict[str, Any]:
    """The forces, lengths and reactions of a form."""
    keys, bars = picked_nodes(context, form, nodes), picked_edges(context, form, edges)
    supports = list(filter(form.is_node_support, keys))
    context.notes += form.notes
    return {
        "lines": [_line(form, edge) for edge in bars],
        "forces": list(map(form.edge_force, bars)),
        "lengths": [abs(form.edge_length_2(edge)) for edge in bars],
        "points": list(map(form.node_xyz, keys)),
        "supports": list(map(form.node_xyz, supports)),
        "reactions": list(map(form.reaction_force, supports)),
        "load_path": sum(map(form.edge_load_path, bars)),
        "trail_forces": [list(map(form.edge_force, zip(trail, trail[1:]))) for trail in find_trails(form).trails],
    }


@component(
    "Trails",
    RESULTS,
    "G1 2,5 22,5; G1 2,12 22,12; G1 2,19 22,19; C2.5 7,5 7,19; C2.5 17,12 17,19; O6 7,5; O6 17,12; K4 7,12",
    [TOPOLOGY],
    [
        Output("trails", "number", "One branch for each trail: its node keys, from origin to support.", TREE),
        Output("trail_points", "point", "The same, as points.", TREE),
        Output("sequences", "number", "One branch for each sequence: its node keys.", TREE),
        Output("auxiliary", "number", "One branch for each auxiliary trail: its two node keys.", TREE),
        Output("origins", "point", "The nodes at which trails start.", LIST),
        Output("supports", "point", "The real supports.", LIST),
        Output("trail_edges", "line", "The trail edges, without the auxiliary ones.", LIST),
        Output("deviation_edges", "line", "The deviation edges.", LIST),
    ],
)
def trails(context: Context, topology: TopologyDiagram) -> dict[str, Any]:
    """Takes a topology apart, into its trails and sequences."""
    bars = picked_edges(context, topology, [])
    return {
        "trails": list(topology.trails()),
        "trail_points": [list(map(topology.node_xyz, trail)) for trail in topology.trails()],
        "sequences": list(topology.sequences()),
        "auxiliary": list(topology.auxiliary_trails()),
        "origins": list(map(topology.node_xyz, topology.origin_nodes())),
        "supports": list(map(topology.node_xyz, filter(topology.is_node_support, topology.real_nodes()))),
        "trail_edges": [_line(topology, edge) for edge in bars if topology.is_trail_edge(edge)],
        "deviation_edges": [_line(topology, edge) for edge in bars if topology.is_deviation_edge(edge)],
    }


@component(
    "Keys",
    RESULTS,
    "K2 9,3 7,21; K2 17,3 15,21; K2 4,9 21,9; K2 3,15 20,15",
    [DIAGRAM, SOME_NODES, SOME_EDGES],
    [
        Output("node_keys", "number", "Each node's key. A node has the same key in a topology and in its forms.", LIST),
        Output("points", "point", "Each node's position.", LIST),
        Output("edge_keys", "edge", "Each edge's key, such as 3,4.", LIST),
        Output("lines", "line", "Each edge's line.", LIST),
    ],
)
def keys(context: Context, diagram: Diagram, nodes: list, edges: list) -> dict[str, Any]:
    """Turns points and lines into keys, and keys into points and lines."""
    found, bars = picked_nodes(context, diagram, nodes), picked_edges(context, diagram, edges)
    lines = [_line(diagram, edge) for edge in bars]
    return {"node_keys": found, "points": list(map(diagram.node_xyz, found)), "edge_keys": bars, "lines": lines}


@component(
    "Solve Details",
    RESULTS,
    "K1.5 3,2 3,21 22,21; P2.5 5,4 8,12 13,16 21,18",
    [Input("result", "result", "The result from Optimize.")],
    [
        Output("status", "text", "One of: met, compromise, cancelled, out of iterations."),
        Output("objective", "number", "Half the weighted sum of squared errors."),
        Output(
            "errors", "number", "Each constraint's error in its own units, then each auxiliary trail's force.", LIST
        ),
        Output("values", "number", f"Each parameter's final value. {SIGN}", LIST),
        Output("on_bounds", "text", "The parameters that ended on a bound.", LIST),
        Output("history", "number", "The objective at the start and after each iteration.", LIST),
        Output("iterations", "number", "How many iterations it took."),
        Output("gradient_norm", "number", "The size of the gradient, projected on the bounds."),
        Output("seconds", "number", "How long the solve took."),
    ],
)
def solve_details(context: Context, result: Result) -> dict[str, Any]:
    """The figures of an optimization."""
    return {
        **{name: getattr(result, name) for name in ("status", "objective", "history", "iterations", "gradient_norm")},
        "errors": [outcome.error for outcome in result.errors],
        "values": [outcome.value for outcome in result.parameters],
        "on_bounds": list(map(str, result.on_bounds)),
        "seconds": result.duration,
    }
