"""From curves and points to a topology."""

from __future__ import annotations

from collections.abc import Sized

from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import XYZ
from compas_cem.ghpython.components.picking import lines_of
from compas_cem.ghpython.components.ports import BUILD, BY_NODE, CHANGED_TOPOLOGY, SIGN, TOPOLOGY
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, flattened, matched, without_nulls
from compas_cem.ghpython.values import (
    BarsItem,
    Corners,
    LoadItem,
    NodeItem,
    PointAndNormal,
)
from compas_cem.hosts import proposing
from compas_cem.loads import NodeLoad, SelfWeight, WindLoad
from compas_cem.notes import Faults
from compas_cem.proposal.api import sketch_of
from compas_cem.supports import NodeSupport

CURVES = Input("curves", "curve", "Lines and polylines. Each segment becomes an edge.", access=LIST)
ORIGINS = Input("origins", "node", f"The nodes at which trails start, {BY_NODE}.", access=LIST)
LOADS = Input("loads", "load", "Loads.", access=TREE, unwired="none")
SUPPORTS = Input("supports", "support", "Supports, or plain points.", access=TREE, unwired="none")
TOLERANCE = Input("tolerance", "number", "Points closer than this are one node.", unwired="the document's tolerance")
PER_CURVE = "One for each curve, or one for each segment."
BAR_LOAD_OUT = Output("loads", "object", "A load on all bars, for Assemble.", LIST)
TOPOLOGY_OUT = Output("topology", "object", "The topology, for Form-Find or Optimize.")
EDGES_OUT = Output("edges", "object", "Edges, for Assemble.", LIST)


def _curves_or_segments(curves: Items[Corners], *values: Sized) -> Items[Corners]:
    """The curves; or their segments, if one of the lists of values has an item for each of those."""
    segments: Items[Corners] = [
        [start, end] for points in without_nulls(curves) for start, end in zip(points, points[1:])
    ]
    is_per_segment = len(segments) > len(curves) and any(len(items) == len(segments) for items in values)
    return segments if is_per_segment else curves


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
def trail_edges(
    context: Context, curves: Items[Corners], length: Items[float], plane: Items[PointAndNormal], tension: Items[bool]
) -> Outputs:
    """Bars that carry load from an origin to a support. You give their length, and the solver finds their force."""
    curves = _curves_or_segments(curves, length, plane, tension)
    edges = []
    for points, is_tension, edge_length, end_plane in matched(curves, tension, optional=[length, plane]):
        edges += TrailEdge.from_polyline(points, edge_length, end_plane, 1 if is_tension else -1)
    return {"edges": edges}


@component(
    "Deviation Edges",
    BUILD,
    "G2 4,3 4,21; G2 20,3 20,21; T3 5,12 8,12; T3 12,12 12.5,12; T3 16,12 19,12",
    [CURVES, Input("force", "number", f"Signed forces. {SIGN} {PER_CURVE}", -1.0, LIST)],
    [EDGES_OUT],
)
def deviation_edges(context: Context, curves: Items[Corners], force: Items[float]) -> Outputs:
    """Bars between trails. You give their force, and the solver finds their length."""
    edges = []
    for points, edge_force in matched(_curves_or_segments(curves, force), force):
        edges += DeviationEdge.from_polyline(points, edge_force)
    return {"edges": edges}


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
def loads(context: Context, points: Items[XYZ], vector: Items[XYZ]) -> Outputs:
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
    [BAR_LOAD_OUT],
)
def self_weight(
    context: Context, per_length: float | None, unit_weight: float | None, strength: float | None
) -> Outputs:
    """The bars' own weight, which follows the form."""
    if per_length is None and unit_weight is None and strength is None:
        context.remark("Connect 'per_length', or 'unit_weight' and 'strength'.")
        return {"loads": []}
    return {"loads": [SelfWeight(per_length=per_length, unit_weight=unit_weight, strength=strength)]}


@component(
    "Wind",
    BUILD,
    "K4 20,3 20,21; S2 2,7 14,7 11,4 14,7 11,10; S2 2,17 14,17 11,14 14,17 11,20",
    [Input("vector", "vector", "Where it blows to. Its length is the load per length of a bar that is square to it.")],
    [BAR_LOAD_OUT],
)
def wind(context: Context, vector: XYZ) -> Outputs:
    """Wind on the bars, normal to each, which follows the form."""
    return {"loads": [WindLoad(vector)]}


@component(
    "Supports",
    BUILD,
    "S3 12,6 5,17 19,17 12,6; K2 2,21 22,21; K5 12,5",
    [Input("points", "point", "Points at the ends of trails.", access=LIST)],
    [Output("supports", "object", "Supports, for Assemble.", LIST)],
)
def supports(context: Context, points: Items[XYZ]) -> Outputs:
    """The nodes at which trails end. The solver finds where they land; a Node Target holds one in place."""
    return {"supports": [NodeSupport(point) for point in without_nulls(points)]}


@component(
    "Assemble",
    BUILD,
    "T1.5 6,5 18,5; T1.5 6,12 18,12; C2.5 6,5 6,20; C2.5 18,5 18,20; O6 6,4; O6 18,4; S6 6,20; S6 18,20",
    [
        Input("edges", "element", "Trail edges and deviation edges. Hold Shift to connect several wires.", access=TREE),
        LOADS,
        SUPPORTS,
        Input("auxiliary", "boolean", "Gives each node that is on no trail a temporary support.", True),
        Input(
            "anchors", "node", f"Nodes whose auxiliary trail is a real support, {BY_NODE}.", access=TREE, unwired="none"
        ),
        TOLERANCE,
    ],
    [TOPOLOGY_OUT],
    previews=True,
)
def assemble(
    context: Context,
    edges: list[Edge],
    loads: list[LoadItem],
    supports: list[NodeSupport],
    auxiliary: bool,
    anchors: list[NodeItem],
    tolerance: float | None,
) -> Outputs:
    """Welds edges, loads and supports into a topology, and checks it."""
    if tolerance is None:
        tolerance = context.canvas.tolerance()
    topology = build_topology(edges, loads, supports, tolerance, auxiliary)
    faults = Faults()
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
        LOADS,
        SUPPORTS,
        Input("nearest", "boolean", "Goes on to the equilibrium nearest to the drawing.", False),
        TOLERANCE,
    ],
    [
        TOPOLOGY_OUT,
        Output("trails", "line", "The trail edges that it has.", LIST),
        Output("deviations", "line", "The deviation edges that it has.", LIST),
    ],
    previews=True,
)
def auto_trails(
    context: Context,
    bars: list[BarsItem],
    loads: list[LoadItem],
    supports: list[NodeSupport],
    nearest: bool,
    tolerance: float | None,
) -> Outputs:
    """Chooses the trails, lengths and forces for plain lines. A drawing in equilibrium comes back as drawn."""
    if tolerance is None:
        tolerance = context.canvas.tolerance()
    sketch = sketch_of(flattened(bars), loads, supports, tolerance)
    topology = proposing.completed(sketch, nearest)
    context.notes += topology.notes
    context.show(topology)
    edges = topology.bars()
    return {
        "topology": topology,
        "trails": lines_of(topology, [edge for edge in edges if topology.is_trail_edge(edge)]),
        "deviations": lines_of(topology, [edge for edge in edges if not topology.is_trail_edge(edge)]),
    }


@component(
    "Move Origins",
    BUILD,
    "C2.5 6,8 6,21; K1.5 9,6 16,6; K1.5 13,3 16,6 13,9; O6 6,6; O6 20,6",
    [TOPOLOGY, ORIGINS, Input("points", "point", "Their new positions.", access=LIST)],
    [CHANGED_TOPOLOGY],
    previews=True,
)
def move_origins(context: Context, topology: TopologyDiagram, origins: Items[NodeItem], points: Items[XYZ]) -> Outputs:
    """Moves the nodes at which trails start. Further on, pick them at their new positions."""
    moved = topology.copy()
    faults = Faults()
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
def shift_trails(
    context: Context, topology: TopologyDiagram, origins: Items[NodeItem], sequences: Items[int]
) -> Outputs:
    """Lets trails start later, so that deviation edges join nodes of the same sequence and the form settles sooner."""
    shifted = topology.copy()
    faults = Faults()
    for origin, sequence in matched(origins, sequences):
        with faults.gather():
            shifted.shift_trail(origin, sequence)
    faults.raise_any()
    return {"topology": shifted}
