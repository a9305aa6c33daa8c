"""Ranges, constraints on groups, and objectives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

from compas_cem import optimization as opt
from compas_cem.ghpython.components.ports import CONSTRAIN, CONSTRAINTS_OUT, EDGES, HARD, NODES, SIGN, WEIGHT
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import ITEM, LIST, Input, Outputs, component
from compas_cem.ghpython.lists import Items, flattened, matched, without_nulls
from compas_cem.ghpython.values import (
    EdgeItem,
    NodeItem,
    PointAndNormal,
)
from compas_cem.keys import Pick

ONE_WEIGHT = replace(WEIGHT, access=ITEM)
ONE_HARD = replace(HARD, access=ITEM)


def _limits(name: str, text: str) -> list[Input]:
    """The two inputs for the least and the greatest value of something."""
    return [
        Input(f"{side}_{name}", "number", f"The {side} {text}", access=LIST, unwired="no limit")
        for side in ("least", "greatest")
    ]


def _range_constraints(
    kind: Callable[..., opt.Constraint],
    groups: Sequence[Sequence[Pick] | None],
    least: Items[float],
    greatest: Items[float],
    weight: Items[float],
    hard: Items[bool],
) -> list[opt.Constraint]:
    """A constraint for each node or edge of each group that has a limit on either side."""
    constraints = []
    for picks, group_weight, is_hard, low, high in matched(groups, weight, hard, optional=[least, greatest]):
        if low is not None or high is not None:
            constraints += [kind(pick, low, high, group_weight, hard=is_hard) for pick in picks]
    return constraints


def _outputs(context: Context, constraints: list[opt.Constraint]) -> Outputs:
    if not constraints:
        context.remark("There is nothing to ask for yet. Connect a limit, or switch something on.")
    return {"constraints": constraints}


@component(
    "Edge Range",
    CONSTRAIN,
    "C4 8,12 16,12; P2 6,4 3,4 3,20 6,20; P2 18,4 21,4 21,20 18,20",
    [EDGES, *_limits("length", "length."), *_limits("force", f"signed force. {SIGN}"), WEIGHT, HARD],
    [CONSTRAINTS_OUT],
)
def edge_range(
    context: Context,
    edges: Items[EdgeItem],
    least_length: Items[float],
    greatest_length: Items[float],
    least_force: Items[float],
    greatest_force: Items[float],
    weight: Items[float],
    hard: Items[bool],
) -> Outputs:
    """Keeps the lengths or forces of edges between limits."""
    lengths = _range_constraints(opt.EdgeLengthRangeConstraint, edges, least_length, greatest_length, weight, hard)
    forces = _range_constraints(opt.EdgeForceRangeConstraint, edges, least_force, greatest_force, weight, hard)
    return _outputs(context, lengths + forces)


@component(
    "Reaction Range",
    CONSTRAIN,
    "S3 12,20 12,5 8,9 12,5 16,9; P2 6,4 3,4 3,20 6,20; P2 18,4 21,4 21,20 18,20",
    [NODES, *_limits("reaction", "size of the reaction; 0 or more."), WEIGHT, HARD],
    [CONSTRAINTS_OUT],
)
def reaction_range(
    context: Context,
    nodes: Items[NodeItem],
    least_reaction: Items[float],
    greatest_reaction: Items[float],
    weight: Items[float],
    hard: Items[bool],
) -> Outputs:
    """Keeps the size of reactions between limits."""
    groups = [None if node is None else [node] for node in nodes]
    ranges = _range_constraints(opt.ReactionRangeConstraint, groups, least_reaction, greatest_reaction, weight, hard)
    return _outputs(context, ranges)


@component(
    "Plane Side",
    CONSTRAIN,
    "P2.5 2,20 22,15; P1.5 12,17 12,11 9.5,13.5 12,11 14.5,13.5; K6 12,5",
    [
        NODES,
        Input("plane", "plane", "The planes.", access=LIST),
        Input(
            "above", "boolean", "True keeps a node on the side of the plane's z axis, False on the other.", True, LIST
        ),
        WEIGHT,
        HARD,
    ],
    [CONSTRAINTS_OUT],
)
def plane_side(
    context: Context,
    nodes: Items[NodeItem],
    plane: Items[PointAndNormal],
    above: Items[bool],
    weight: Items[float],
    hard: Items[bool],
) -> Outputs:
    """Keeps nodes above or below a plane."""
    constraints = [
        opt.PlaneSideConstraint(node, boundary, is_above, node_weight, hard=is_hard)
        for node, boundary, is_above, node_weight, is_hard in matched(nodes, plane, above, weight, hard)
    ]
    return {"constraints": constraints}


@component(
    "Equal Edges",
    CONSTRAIN,
    "C3.5 4,4 4,20; C3.5 20,4 20,20; P2 9,9.5 15,9.5; P2 9,14.5 15,14.5",
    [
        EDGES,
        Input("lengths", "boolean", "Whether they are equally long.", True),
        Input("forces", "boolean", "Whether they have the same signed force.", False),
        ONE_WEIGHT,
        ONE_HARD,
    ],
    [CONSTRAINTS_OUT],
)
def equal_edges(
    context: Context, edges: Items[EdgeItem], lengths: bool, forces: bool, weight: float, hard: bool
) -> Outputs:
    """Gives the edges of each branch equal lengths or equal forces."""
    constraints: list[opt.Constraint] = []
    if lengths:
        constraints.append(opt.EqualLengthConstraint(flattened(edges), weight, hard=hard))
    if forces:
        constraints.append(opt.EqualForceConstraint(flattened(edges), weight, hard=hard))
    return _outputs(context, constraints)


@component(
    "Coplanar Nodes",
    CONSTRAIN,
    "P2 7,6 22,6 17,19 2,19 7,6; K4 10,10; K4 16,10; K4 8,15; K4 14,15",
    [NODES, ONE_WEIGHT, ONE_HARD],
    [CONSTRAINTS_OUT],
)
def coplanar_nodes(context: Context, nodes: Items[NodeItem], weight: float, hard: bool) -> Outputs:
    """Puts the nodes of each branch into one plane, whichever that is."""
    return {"constraints": [opt.CoplanarConstraint(without_nulls(nodes), weight, hard=hard)]}


@component(
    "Least Load Path",
    CONSTRAIN,
    "P2.5 3,3 6,13 12,19 18,13 21,3; K6 12,19",
    [replace(EDGES, unwired="all bars"), ONE_WEIGHT],
    [CONSTRAINTS_OUT],
)
def least_load_path(context: Context, edges: Items[EdgeItem], weight: float) -> Outputs:
    """Asks for the least material: length times the size of the force, summed. Make the other constraints hard."""
    picked = flattened(edges) if "edges" in context.wired else None
    return {"constraints": [opt.LeastLoadPath(picked, weight)]}


@component(
    "Stay Near",
    CONSTRAIN,
    "G2 3,20 7,11 12,8 17,11 21,20; C2.5 3,20 6,8 12,4 18,8 21,20; P2 12,4 12,13",
    [
        replace(NODES, unwired="all"),
        Input(
            "drawn", "boolean", "True stays near the drawing, False near the form that the starting values give.", False
        ),
        ONE_WEIGHT,
    ],
    [CONSTRAINTS_OUT],
)
def stay_near(context: Context, nodes: Items[NodeItem], drawn: bool, weight: float) -> Outputs:
    """Asks for the form that is nearest to the start. Make the other constraints hard."""
    picked = without_nulls(nodes) if "nodes" in context.wired else None
    return {"constraints": [opt.StayNearStart(picked, weight, drawn)]}
