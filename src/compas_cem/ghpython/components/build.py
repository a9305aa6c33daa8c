"""From curves and points to a topology."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import DeviationEdge, TrailEdge
from compas_cem.ghpython.components.ports import BUILD, BY_NODE, CHANGED_TOPOLOGY, SIGN, TOPOLOGY
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, component
from compas_cem.ghpython.runner import Context, matched
from compas_cem.hosts import proposing
from compas_cem.loads import NodeLoad, SelfWeight, WindLoad
from compas_cem.notes import Faults
from compas_cem.proposal.api import sketch_of
from compas_cem.supports import NodeSupport

CURVES = Input("curves", "curve", "Lines and polylines. Each segment becomes an edge.", access=LIST)
ORIGINS = Input("origins", "node", f"The nodes at which trails start, {BY_NODE}.", access=LIST)
PER_CURVE = "One for each curve, or one for each segment."
EDGES_OUT = Output("edges", "object", "Edges, for Assemble.", LIST)


def _split_for(curves: list[Any], *values: list[Any]) -> list[Any]:
    """The curves; or their segments, if a list has one value for each of those."""
    segments = [list(pair) for points in curves if points for pair in zip(points, points[1:])]
    return segments if any(len(items) == len(segments) > len(curves) for items in values) else curves


@component(
    "Trail Edges",
    BUILD,
    "C3 4,4 8,13 19,20; O6 4,4; S6 19,20",
    [
        CURVES,
        Input("length", "number", f"Signed lengths. {SIGN} {PER_CURVE}", access=LIST, unwired="as drawn"),
        Input(
            "plane",
            "plane",
            f"Planes on which the edges end, whatever their length. {PER_CURVE}",
            access=LIST,
            unwired="none",
        ),
        Input(
            "tension", "boolean", "Whether edges that are as long as drawn pull (True) or push (False).", False, LIST
        ),
    ],
    [EDGES_OUT],
)
def trail_edges(context: Context, curves: list, length: list, plane: list, tension: list) -> dict[str, Any]:
    """Bars that carry load from an origin to a support. You give their length, and the solver finds their force."""
    edges = []
    for points, pulls, size, surface in matched(
        _split_for(curves, length, plane, tension), tension, length, plane, optional=2
    ):
        edges += TrailEdge.from_polyline(points, size, surface, 1 if pulls else -1)
    return {"edges": edges}


@component(
    "Deviation Edges",
    BUILD,
    "G2 4,3 4,21; G2 20,3 20,21; T3 5,12 8,12; T3 12,12 12.5,12; T3 16,12 19,12",
    [CURVES, Input("force", "number", f"Signed forces. {SIGN} {PER_CURVE}", -1.0, LIST)],
    [EDGES_OUT],
)
def deviation_edges(context: Context, curves: list, force: list) -> dict[str, Any]:
    """Bars between trails. You give their force, and the solver finds their length."""
    rows = matched(_split_for(curves, force), force)
    return {"edges": [edge for points, size in rows for edge in DeviationEdge.from_polyline(points, size)]}


@component(
    "Loads",
    BUILD,
    "S3 12,2 12,16; S3 7,11 12,16 17,11; K5 12,21",
    [
        Input("points", "point", "Points at the ends of edges.", access=LIST),
        Input("vector", "vector", "The force on each point; negative z is down.", "0, 0, -1", LIST),
    ],
    [Output("loads", "object", "Loads, for Assemble.", LIST)],
)
def loads(context: Context, points: list, vector: list) -> dict[str, Any]:
    """Forces on nodes. Several on one node add up."""
    return {"loads": [NodeLoad(point, force) for point, force in matched(points, vector)]}


@component(
    "Self-Weight",
    BUILD,
    "K4 3,5 21,5; S2 6,10 6,20 3.5,17 6,20 8.5,17; S2 18,10 18,20 15.5,17 18,20 20.5,17; S2 12,10 12,16",
    [
        Input("per_length", "number", "Weight per length of bar; positive, and it acts downwards.", unwired="none"),
        Input(
            "unit_weight",
            "number",
            "Weight per volume, for bars that are as thick as their force needs.",
            unwired="none",
        ),
        Input("strength", "number", "The stress in such bars, in the model's own units.", unwired="none"),
    ],
    [Output("loads", "object", "A load on all bars, for Assemble.", LIST)],
)
def self_weight(context: Context, **values: float | None) -> dict[str, Any]:
    """The bars' own weight, which follows the form."""
    if all(value is None for value in values.values()):
        context.remark("Connect 'per_length', or 'unit_weight' and 'strength'.")
        return {"loads": []}
    return {"loads": [SelfWeight(**values)]}


@component(
    "Wind",
    BUILD,
    "K4 20,3 20,21; S2 2,7 14,7 11,4 14,7 11,10; S2 2,17 14,17 11,14 14,17 11,20",
    [Input("vector", "vector", "Where it blows to. Its length is the load per length of a bar that is square to it.")],
    [Output("loads", "object", "A load on all bars, for Assemble.", LIST)],
)
def wind(context: Context, vector: list) -> dict[str, Any]:
    """Wind on the bars, normal to each, which follows the form."""
    return {"loads": [WindLoad(vector)]}


@component(
    "Supports",
    BUILD,
    "S3 12,6 5,17 19,17 12,6; K2 2,21 22,21; K5 12,5",
    [Input("points", "point", "Points at the ends of trails.", access=LIST)],
    [Output("supports", "object", "Supports, for Assemble.", LIST)],
)
def supports(context: Context, points: list) -> dict[str, Any]:
    """The nodes at which trails end. The solver finds where they land; a Node Target holds one in place."""
    return {"supports": [NodeSupport(point) for (point,) in matched(points)]}


@component(
    "Assemble",
    BUILD,
    "T1.5 6,5 18,5; T1.5 6,12 18,12; C2.5 6,5 6,20; C2.5 18,5 18,20; O6 6,4; O6 18,4; S6 6,20; S6 18,20",
    [
        Input("edges", "element", "Trail edges and deviation edges. Hold Shift to connect several wires.", access=TREE),
        Input("loads", "load", "Loads.", access=TREE, unwired="none"),
        Input("supports", "support", "Supports, or plain points.", access=TREE, unwired="none"),
        Input("auxiliary", "boolean", "Gives each node that is on no trail a temporary support.", True),
        Input(
            "anchors", "node", f"Nodes whose auxiliary trail is a real support, {BY_NODE}.", access=TREE, unwired="none"
        ),
        Input("tolerance", "number", "Points closer than this are one node.", unwired="the document's tolerance"),
    ],
    [Output("topology", "object", "The topology, for Form-Find or Optimize.")],
    previews=True,
)
def assemble(
    context: Context, edges: list, loads: list, supports: list, auxiliary: bool, anchors: list, tolerance: float | None
) -> dict[str, Any]:
    """Welds edges, loads and supports into a topology, and checks it."""
    reach: float = context.canvas.tolerance() if tolerance is None else tolerance
    topology, faults = build_topology(edges, loads, supports, reach, auxiliary), Faults()
    for node in anchors:
        with faults.gather():
            topology.add_support(NodeSupport(node))
    faults.raise_any()
    topology.build_trails(auxiliary)
    context.notes += topology.notes
    if number := topology.number_of_auxiliary_trails():
        context.canvas.caption(f"{number} auxiliary")
    context.show(topology)
    return {"topology": topology}


@component(
    "Auto Trails",
    BUILD,
    "G1.5 6,5 18,5; G1.5 6,12 18,12; G1.5 18,5 18,20; C3 6,5 6,20; S6 6,20; P2 14,16 22,16; P2 18,12 18,20",
    [
        Input(
            "bars",
            "bars",
            "Lines, polylines and meshes. Trail Edges and Deviation Edges among them keep their role.",
            access=TREE,
        ),
        Input("loads", "load", "Loads.", access=TREE, unwired="none"),
        Input("supports", "support", "Supports, or plain points.", access=TREE, unwired="none"),
        Input("nearest", "boolean", "Goes on to the equilibrium nearest to the drawing.", False),
        Input("tolerance", "number", "Points closer than this are one node.", unwired="the document's tolerance"),
    ],
    [
        Output("topology", "object", "The topology, for Form-Find or Optimize."),
        Output("trails", "line", "The trail edges that it has.", LIST),
        Output("deviations", "line", "The deviation edges that it has.", LIST),
    ],
    previews=True,
)
def auto_trails(
    context: Context, bars: list, loads: list, supports: list, nearest: bool, tolerance: float | None
) -> dict[str, Any]:
    """Chooses the trails, lengths and forces for plain lines. A drawing in equilibrium comes back as drawn."""
    reach: float = context.canvas.tolerance() if tolerance is None else tolerance
    topology = proposing.completed(sketch_of([line for item in bars for line in item], loads, supports, reach), nearest)
    context.notes += topology.notes
    context.show(topology)
    lines: dict[str, Any] = {"trails": [], "deviations": []}
    for edge in topology.bars():
        lines["trails" if topology.is_trail_edge(edge) else "deviations"].append(list(map(topology.node_xyz, edge)))
    return {"topology": topology, **lines}


@component(
    "Move Origins",
    BUILD,
    "C2.5 6,8 6,21; K1.5 9,6 16,6; K1.5 13,3 16,6 13,9; O6 6,6; O6 20,6",
    [TOPOLOGY, ORIGINS, Input("points", "point", "Their new positions.", access=LIST)],
    [CHANGED_TOPOLOGY],
    previews=True,
)
def move_origins(context: Context, topology: TopologyDiagram, origins: list, points: list) -> dict[str, Any]:
    """Moves the nodes at which trails start. Further on, pick them at their new positions."""
    moved, faults = topology.copy(), Faults()
    for origin, point in matched(origins, points):
        with faults.gather():
            moved.update_node_xyz(topology.trail(origin)[0], point)
    faults.raise_any()
    context.show(moved)
    return {"topology": moved}


@component(
    "Shift Trails",
    BUILD,
    "C2.5 6,4 6,15; C2.5 18,10 18,21; O6 6,4; O6 18,10; K1.5 12,3 12,11; K1.5 10,9 12,11 14,9",
    [TOPOLOGY, ORIGINS, Input("sequences", "integer", "The sequence at which each trail starts, from 0.", access=LIST)],
    [CHANGED_TOPOLOGY],
)
def shift_trails(context: Context, topology: TopologyDiagram, origins: list, sequences: list) -> dict[str, Any]:
    """Lets trails start later, so that deviation edges join nodes of the same sequence and the form settles sooner."""
    shifted, faults = topology.copy(), Faults()
    for origin, sequence in matched(origins, sequences):
        with faults.gather():
            shifted.shift_trail(origin, sequence)
    faults.raise_any()
    return {"topology": shifted}
