"""From curves and points to a topology."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from typing import TypeVar

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.diagrams.trace import Trace
from compas_cem.elements import Bar, DeviationEdge, Edge, TrailEdge
from compas_cem.files.cad.curves import DEFAULT_BARS, Division
from compas_cem.geometry import XYZ, PointIndex, is_finite
from compas_cem.ghpython.components.picking import lines_of, require_trails
from compas_cem.ghpython.components.ports import BUILD, BY_NODE, CHANGED_TOPOLOGY, SIGN, TOPOLOGY
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, flattened, matched
from compas_cem.ghpython.segments import Segment, places_of, segments_of, with_joints_on_curves
from compas_cem.ghpython.values import (
    BarsItem,
    Drawn,
    LoadItem,
    NodeItem,
    PointAndNormal,
)
from compas_cem.hosts import proposing
from compas_cem.loads import NodeLoad, SelfWeight, WindLoad
from compas_cem.notes import Faults
from compas_cem.supports import NodeSupport

CURVES = Input("curves", "curve", "Lines, polylines and curves. Each segment becomes an edge.", access=LIST)
DIVISION = [
    Input("divisions", "integer", "Into how many segments each curve is divided.", unwired=f"about {DEFAULT_BARS}"),
    Input("bar_length", "number", "The greatest length of a curve's segments.", unwired="no limit"),
]
CROSSINGS = Input("crossings", "boolean", "Joins lines where they cross. An end on a line is always joined.", False)
ORIGINS = Input("origins", "node", f"The nodes at which trails start, {BY_NODE}.", access=LIST)
LOADS = Input("loads", "load", "Loads.", access=TREE, unwired="none")
SUPPORTS = Input("supports", "support", "Supports, or plain points.", access=TREE, unwired="none")
TOLERANCE = Input("tolerance", "number", "Points closer than this are one node.", unwired="the document's tolerance")
PER_CURVE = "One for each curve, or one for each segment."
BAR_LOAD_OUT = Output("loads", "object", "A load on all bars, for Assemble.", LIST)
TOPOLOGY_OUT = Output("topology", "object", "The topology, for Form-Find or Optimize.")
EDGES_OUT = Output("edges", "object", "Edges, for Assemble.", LIST)

T = TypeVar("T")


def _segments(
    context: Context, curves: Items[Drawn], divisions: int | None, bar_length: float | None
) -> Items[list[Segment]]:
    return segments_of(context, curves, Division(divisions or 0, bar_length or 0.0), context.canvas.tolerance())


def _whole_or_split(groups: Items[list[T]], *values: Sized) -> Items[list[T]]:
    """The groups; or a group for each of their members, if one of the lists of values has an item for each of those."""
    singles: Items[list[T]] = [[member] for member in flattened(groups)]
    is_per_member = len(singles) > len(groups) and any(len(items) == len(singles) for items in values)
    return singles if is_per_member else groups


def _welded(points: Iterable[XYZ], tolerance: float) -> list[XYZ]:
    """Without those that are within the tolerance of an earlier one."""
    index: PointIndex[int] = PointIndex(tolerance)
    kept = []
    for point in {tuple(point): point for point in points}.values():  # Most are exact repeats.
        if is_finite(point) and index.nearest(point) is None:
            index.add(len(kept), point)
            kept.append(point)
    return kept


def _bar_input(name: str, text: str, unwired: str) -> Input:
    return Input(name, "number", f"{text} {PER_CURVE}", access=LIST, unwired=unwired)


@component(
    "Bars",
    BUILD,
    "C2 2,20 6,8 12,4 18,8 22,20; C2 6,8 12,13 18,8; C2 12,4 12,13 12,21; S5 2,20; S5 22,20; S5 12,21",
    [
        Input("curves", "segments", "Lines, curves and meshes. Each segment or mesh edge becomes a bar.", access=LIST),
        Input("state", "state", f"tension, compression or either; or 1, -1 or 0. {PER_CURVE}", "either", LIST),
        _bar_input("density", f"Force densities: force over length. {SIGN}", "found"),
        _bar_input("force", "Signed forces, in place of densities.", "found"),
        _bar_input("length", "Lengths in the form, which are positive.", "found"),
        _bar_input("least_density", "The least size of the force density. It needs a state.", "no limit"),
        _bar_input("greatest_density", "The greatest size of the force density.", "no limit"),
        *DIVISION,
    ],
    [
        EDGES_OUT,
        Output("points", "point", "Each node once, for Loads and for targets.", LIST),
        Output("lines", "line", "Each bar's line, in the order in which values for each segment are matched.", LIST),
    ],
)
def bars(
    context: Context,
    curves: Items[Drawn],
    state: Items[int],
    density: Items[float],
    force: Items[float],
    length: Items[float],
    least_density: Items[float],
    greatest_density: Items[float],
    divisions: int | None,
    bar_length: float | None,
) -> Outputs:
    """Bars of a vault, a net or a truss. They need no trails, and the solver finds whatever you leave open."""
    values = [density, force, length, least_density, greatest_density]
    groups = _whole_or_split(_segments(context, curves, divisions, bar_length), state, *values)
    edges = []
    lines = []
    for segments, bar_state, bar_density, bar_force, form_length, *limits in matched(groups, state, optional=values):
        given = {"density": bar_density, "force": bar_force, "length": form_length, "density_range": limits}
        lines += [[each.start, each.end] for each in segments]
        edges += [each.own(Bar(each.start, each.end, bar_state, **given)) for each in segments]
    return {"edges": edges, "points": _welded(flattened(lines), context.canvas.tolerance()), "lines": lines}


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
        *DIVISION,
    ],
    [EDGES_OUT],
)
def trail_edges(
    context: Context,
    curves: Items[Drawn],
    length: Items[float],
    plane: Items[PointAndNormal],
    tension: Items[bool],
    divisions: int | None,
    bar_length: float | None,
) -> Outputs:
    """Bars that carry load from an origin to a support. You give their length, and the solver finds their force."""
    groups = _whole_or_split(_segments(context, curves, divisions, bar_length), length, plane, tension)
    edges = []
    for segments, is_tension, edge_length, end_plane in matched(groups, tension, optional=[length, plane]):
        for each in segments:
            (edge,) = TrailEdge.from_polyline([each.start, each.end], edge_length, end_plane, 1 if is_tension else -1)
            edges.append(each.own(edge))
    return {"edges": edges}


@component(
    "Deviation Edges",
    BUILD,
    "G2 4,3 4,21; G2 20,3 20,21; T3 5,12 8,12; T3 12,12 12.5,12; T3 16,12 19,12",
    [CURVES, Input("force", "number", f"Signed forces. {SIGN} {PER_CURVE}", -1.0, LIST), *DIVISION],
    [EDGES_OUT],
)
def deviation_edges(
    context: Context, curves: Items[Drawn], force: Items[float], divisions: int | None, bar_length: float | None
) -> Outputs:
    """Bars between trails. You give their force, and the solver finds their length."""
    groups = _whole_or_split(_segments(context, curves, divisions, bar_length), force)
    edges = []
    for segments, edge_force in matched(groups, force):
        edges += [each.own(DeviationEdge(each.start, each.end, edge_force)) for each in segments]
    return {"edges": edges}


@component(
    "Loads",
    BUILD,
    "S3 12,2 12,16; S3 7,11 12,16 17,11; K5 12,21",
    [
        Input("points", "points", "Points at the ends of edges; a polyline's corners; a mesh's vertices.", access=LIST),
        Input("vector", "vector", "The force on each point; negative z is down.", "0, 0, -1", LIST),
    ],
    [Output("loads", "object", "Loads, for Assemble.", LIST)],
)
def loads(context: Context, points: Items[list[XYZ]], vector: Items[XYZ]) -> Outputs:
    """Forces on nodes. Several on one node add up."""
    rows = matched(_whole_or_split(points, vector), vector)
    return {"loads": [NodeLoad(point, force) for group, force in rows for point in group]}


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
    "S8 12,11; S3 12,4 5,15 19,15 12,4; K2 2,16 22,16; K1 7,17 3,22; K1 12,17 8,22; K1 17,17 13,22; K1 22,17 18,22",
    [
        Input(
            "points", "boundary", "Points at the ends of edges; a polyline's corners; a mesh's boundary.", access=LIST
        ),
        Input(
            "free",
            "directions",
            "Makes them all rollers: one or two vectors, or axes such as xy, along which they give no reaction.",
            access=LIST,
            unwired="pinned",
        ),
    ],
    [Output("supports", "object", "Supports, for Assemble.", LIST)],
)
def supports(context: Context, points: Items[list[XYZ]], free: Items[list[XYZ]]) -> Outputs:
    """Where the structure is held. Among bars they stay as drawn. At the ends of trails they land where those do."""
    directions = flattened(free)
    if "free" in context.wired and not directions:  # A mistake further up must not pin a roller.
        context.remark("Waiting for 'free': disconnect it, or mend what it comes from.")
        return {}
    return {"supports": [NodeSupport(point, directions) for point in flattened(points)]}


@component(
    "Assemble",
    BUILD,
    "T1.5 6,5 18,5; T1.5 6,12 18,12; C2.5 6,5 6,20; C2.5 18,5 18,20; O6 6,4; O6 18,4; S6 6,20; S6 18,20",
    [
        Input("edges", "element", "Bars, trail and deviation edges. Hold Shift to connect several wires.", access=TREE),
        LOADS,
        SUPPORTS,
        Input("auxiliary", "boolean", "Gives each node that is on no trail a temporary support.", True),
        Input(
            "anchors", "node", f"Nodes whose auxiliary trail is a real support, {BY_NODE}.", access=TREE, unwired="none"
        ),
        TOLERANCE,
        CROSSINGS,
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
    crossings: bool,
) -> Outputs:
    """Welds edges, loads and supports into a topology, and checks it."""
    if tolerance is None:
        tolerance = context.canvas.tolerance()
    edges = with_joints_on_curves(edges, loads, supports, tolerance, crossings)

    def build(edges: list[Edge], loads: list[LoadItem], trace: Trace) -> TopologyDiagram:
        faults = Faults()
        topology = weld(edges, loads, supports, tolerance, faults, crossings=crossings, trace=trace)
        with faults.gather():
            topology.build_trails(auxiliary)
        faults.raise_any()
        for node in anchors:
            with faults.gather():
                topology.add_support(NodeSupport(node))
        faults.raise_any()
        if anchors:
            topology.build_trails(auxiliary)
        return topology

    options = [tolerance, crossings, auxiliary, anchors]
    topology = context.memory.rebuilder.topology(build, edges, loads, supports, options)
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
            "Lines, curves and meshes. Trail Edges and Deviation Edges among them keep their role.",
            access=TREE,
        ),
        LOADS,
        SUPPORTS,
        Input("nearest", "boolean", "Goes on to the equilibrium nearest to the drawing.", False),
        TOLERANCE,
        *DIVISION,
        CROSSINGS,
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
    divisions: int | None,
    bar_length: float | None,
    crossings: bool,
) -> Outputs:
    """Chooses the trails, lengths and forces for plain lines. A drawing in equilibrium comes back as drawn."""
    if tolerance is None:
        tolerance = context.canvas.tolerance()
    others = places_of([item for item in bars if isinstance(item, Edge)], loads, supports)
    drawn: Items[Drawn] = [None if isinstance(item, Edge) else item for item in bars]
    division = Division(divisions or 0, bar_length or 0.0, crossings)
    given: list[Edge] = []
    for item, segments in zip(bars, segments_of(context, drawn, division, tolerance, others)):
        given += (
            [item] if isinstance(item, Edge) else [each.own(Edge(each.start, each.end, {})) for each in segments or ()]
        )
    given = with_joints_on_curves(given, loads, supports, tolerance, crossings)

    def build(edges: list[Edge], loads: list[LoadItem], trace: Trace) -> TopologyDiagram:
        faults = Faults()
        sketch = weld(edges, loads, supports, tolerance, faults, crossings=crossings, trace=trace)
        faults.raise_any()
        return sketch

    sketch = context.memory.rebuilder.topology(build, given, loads, supports, [tolerance, crossings])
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
    require_trails(topology, "Move the curves and points before Assemble, or connect Free Origins to Optimize.")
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
    require_trails(topology, "Bars are solved all at once: connect the topology to Form-Find.")
    shifted = topology.copy()
    faults = Faults()
    for origin, sequence in matched(origins, sequences):
        with faults.gather():
            shifted.shift_trail(origin, sequence)
    faults.raise_any()
    return {"topology": shifted}
