"""Numbers and keys out of diagrams and results."""

from __future__ import annotations

import math

from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.trails import find_trails
from compas_cem.ghpython.components.picking import (
    edges_along,
    lines_of,
    picked_edges,
    picked_nodes,
    points_of,
    require_trails,
)
from compas_cem.ghpython.components.ports import DIAGRAM, FORM, RESULTS, SIGN, SOME_EDGES, SOME_NODES, TOPOLOGY
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items
from compas_cem.ghpython.values import (
    Drawn,
    EdgeItem,
    NodeItem,
)
from compas_cem.optimization import Result
from compas_cem.surfaces import Surface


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
        Output("densities", "number", "Each edge's force over its length, as Bars takes it.", LIST),
        Output("meshes", "mesh", "The meshes that the bars came from, whole and in their found shape.", LIST),
        Output("deviations", "number", "One branch for each mesh: how far each face or n-gon is from flat.", TREE),
    ],
)
def form_results(context: Context, form: FormDiagram, nodes: Items[NodeItem], edges: Items[EdgeItem]) -> Outputs:
    """The forces, lengths, force densities, reactions and meshes of a form."""
    node_keys = picked_nodes(context, form, nodes)
    edge_keys = picked_edges(context, form, edges)
    supports = [node for node in node_keys if form.is_node_support(node)]
    context.notes += form.notes
    paths = [] if form.has_bars() else find_trails(form).trails
    trail_forces = [[form.edge_force(edge) for edge in zip(trail, trail[1:])] for trail in paths]
    forces = [form.edge_force(edge) for edge in edge_keys]
    lengths = [abs(form.edge_length_2(edge)) for edge in edge_keys]
    surfaces = form.surfaces()
    return {
        "lines": lines_of(form, edge_keys),
        "forces": forces,
        "lengths": lengths,
        "points": points_of(form, node_keys),
        "supports": points_of(form, supports),
        "reactions": [form.reaction_force(node) for node in supports],
        "load_path": sum(form.edge_load_path(edge) for edge in edge_keys),
        "trail_forces": trail_forces,
        "densities": [force / length if length else None for force, length in zip(forces, lengths)],
        "meshes": surfaces,
        "deviations": [list(map(float, surface.deviations())) for surface in surfaces],
    }


@component(
    "Curve Results",
    RESULTS,
    "G1.5 2,21 22,21; C5 3,17 7,9; C3.5 7,9 12,6 17,9; C5 17,9 21,17",
    [FORM, Input("curves", "segments", "The lines, curves or meshes that you drew, in any tree.")],
    [
        Output("curves", "polyline", "Each curve in its found shape, in the same tree. A mesh gives a null."),
        Output("force", "number", f"The largest force in each, in the same tree. {SIGN}"),
        Output("lines", "line", "One branch for each curve: its bars, in order along it.", LIST),
        Output("forces", "number", f"Likewise, their forces. {SIGN}", LIST),
        Output("lengths", "number", "Likewise, their lengths.", LIST),
    ],
)
def curve_results(context: Context, form: FormDiagram, curves: Drawn) -> Outputs:
    """What became of the curves that you drew, in trees that match theirs: to pipe them, or to label them."""
    # With one item at a time, it is Grasshopper that keeps the paths and the nulls.
    edges = edges_along(form, curves)
    if context.canvas.iteration() == 0:
        context.notes += form.notes
    lines, forces = lines_of(form, edges), [form.edge_force(edge) for edge in edges]
    return {
        "curves": None if isinstance(curves, Surface) else [lines[0][0], *(end for _, end in lines)],
        "force": max(forces, key=abs),
        "lines": lines,
        "forces": forces,
        "lengths": [math.dist(*line) for line in lines],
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
def trails(context: Context, topology: TopologyDiagram) -> Outputs:
    """Takes a topology apart, into its trails and sequences."""
    require_trails(topology, "Connect it to Keys for its points and lines.")
    bars = topology.bars()
    return {
        "trails": list(topology.trails()),
        "trail_points": [points_of(topology, trail) for trail in topology.trails()],
        "sequences": list(topology.sequences()),
        "auxiliary": list(topology.auxiliary_trails()),
        "origins": points_of(topology, topology.origin_nodes()),
        "supports": points_of(topology, filter(topology.is_node_support, topology.real_nodes())),
        "trail_edges": lines_of(topology, filter(topology.is_trail_edge, bars)),
        "deviation_edges": lines_of(topology, filter(topology.is_deviation_edge, bars)),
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
def keys(context: Context, diagram: Diagram, nodes: Items[NodeItem], edges: Items[EdgeItem]) -> Outputs:
    """Turns points and lines into keys, and keys into points and lines."""
    node_keys = picked_nodes(context, diagram, nodes)
    edge_keys = picked_edges(context, diagram, edges)
    return {
        "node_keys": node_keys,
        "points": points_of(diagram, node_keys),
        "edge_keys": edge_keys,
        "lines": lines_of(diagram, edge_keys),
    }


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
def solve_details(context: Context, result: Result) -> Outputs:
    """The figures of an optimization."""
    return {
        "status": result.status,
        "objective": result.objective,
        "errors": [outcome.error for outcome in result.errors],
        "values": [outcome.value for outcome in result.parameters],
        "on_bounds": [str(outcome) for outcome in result.on_bounds],
        "history": result.history,
        "iterations": result.iterations,
        "gradient_norm": result.gradient_norm,
        "seconds": result.duration,
    }
