"""Ranges, groups and aims."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from compas_cem import optimization as opt
from compas_cem.ghpython.components.constraints import CONSTRAINTS, HARD, WEIGHT
from compas_cem.ghpython.components.ports import CONSTRAIN, EDGES, NODES, SIGN
from compas_cem.ghpython.declaration import ITEM, LIST, Input, component
from compas_cem.ghpython.runner import Context, matched

ONE_WEIGHT, ONE_HARD = replace(WEIGHT, access=ITEM), replace(HARD, access=ITEM)


def _limits(name: str, text: str) -> list[Input]:
    return [
        Input(f"{side}_{name}", "number", f"The {side} {text}", access=LIST, unwired="no limit")
        for side in ("least", "greatest")
    ]


def _ranges(kind: Any, groups: list, least: list, greatest: list, weight: list, hard: list) -> list[opt.Constraint]:
    return [
        kind(pick, low, up, share, hard=holds)
        for picks, share, holds, low, up in matched(groups, weight, hard, least, greatest, optional=2)
        for pick in picks
        if (low, up) != (None, None)
    ]


def _given(context: Context, constraints: list[opt.Constraint]) -> dict[str, Any]:
    if not constraints:
        context.remark("There is nothing to ask for yet. Connect a limit, or switch something on.")
    return {"constraints": constraints}


def _flat(edges: list) -> list:
    return [edge for picked in edges if picked for edge in picked]


@component(
    "Edge Range",
    CONSTRAIN,
    "C4 8,12 16,12; P2 6,4 3,4 3,20 6,20; P2 18,4 21,4 21,20 18,20",
    [EDGES, *_limits("length", "length."), *_limits("force", f"signed force. {SIGN}"), WEIGHT, HARD],
    CONSTRAINTS,
)
def edge_range(
    context: Context,
    edges: list,
    least_length: list,
    greatest_length: list,
    least_force: list,
    greatest_force: list,
    **rest: list,
) -> dict[str, Any]:
    """Keeps the lengths or forces of edges between limits."""
    lengths = _ranges(opt.EdgeLengthRangeConstraint, edges, least_length, greatest_length, **rest)
    return _given(context, lengths + _ranges(opt.EdgeForceRangeConstraint, edges, least_force, greatest_force, **rest))


@component(
    "Reaction Range",
    CONSTRAIN,
    "S3 12,20 12,5 8,9 12,5 16,9; P2 6,4 3,4 3,20 6,20; P2 18,4 21,4 21,20 18,20",
    [NODES, *_limits("reaction", "size of the reaction; 0 or more."), WEIGHT, HARD],
    CONSTRAINTS,
)
def reaction_range(
    context: Context, nodes: list, least_reaction: list, greatest_reaction: list, **rest: list
) -> dict[str, Any]:
    """Keeps the size of reactions between limits."""
    groups = [None if node is None else [node] for node in nodes]
    return _given(context, _ranges(opt.ReactionRangeConstraint, groups, least_reaction, greatest_reaction, **rest))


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
    CONSTRAINTS,
)
def plane_side(context: Context, nodes: list, plane: list, above: list, weight: list, hard: list) -> dict[str, Any]:
    """Keeps nodes above or below a plane."""
    return {
        "constraints": [
            opt.PlaneSideConstraint(*row, hard=holds) for *row, holds in matched(nodes, plane, above, weight, hard)
        ]
    }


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
    CONSTRAINTS,
)
def equal_edges(
    context: Context, edges: list, lengths: bool, forces: bool, weight: float, hard: bool
) -> dict[str, Any]:
    """Gives the edges of each branch equal lengths or equal forces."""
    kinds = [opt.EqualLengthConstraint] * lengths + [opt.EqualForceConstraint] * forces
    return _given(context, [kind(_flat(edges), weight, hard=hard) for kind in kinds])


@component(
    "Coplanar Nodes",
    CONSTRAIN,
    "P2 7,6 22,6 17,19 2,19 7,6; K4 10,10; K4 16,10; K4 8,15; K4 14,15",
    [NODES, ONE_WEIGHT, ONE_HARD],
    CONSTRAINTS,
)
def coplanar_nodes(context: Context, nodes: list, weight: float, hard: bool) -> dict[str, Any]:
    """Puts the nodes of each branch into one plane, whichever that is."""
    return {"constraints": [opt.CoplanarConstraint([node for node in nodes if node is not None], weight, hard=hard)]}


@component(
    "Least Load Path",
    CONSTRAIN,
    "P2.5 3,3 6,13 12,19 18,13 21,3; K6 12,19",
    [replace(EDGES, unwired="all bars"), ONE_WEIGHT],
    CONSTRAINTS,
)
def least_load_path(context: Context, edges: list, weight: float) -> dict[str, Any]:
    """Asks for the least material: length times the size of the force, summed. Make the other constraints hard."""
    return {"constraints": [opt.LeastLoadPath(_flat(edges) if "edges" in context.wired else None, weight)]}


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
    CONSTRAINTS,
)
def stay_near(context: Context, nodes: list, drawn: bool, weight: float) -> dict[str, Any]:
    """Asks for the form that is nearest to the start. Make the other constraints hard."""
    picked = [node for node in nodes if node is not None] if "nodes" in context.wired else None
    return {"constraints": [opt.StayNearStart(picked, weight, drawn)]}
