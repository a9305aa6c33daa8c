"""What the form should satisfy."""

from __future__ import annotations

from typing import Any

from compas_cem import optimization as opt
from compas_cem.ghpython.components.ports import CONSTRAIN, EDGES, NODES, SIGN
from compas_cem.ghpython.declaration import LIST, Input, Output, component
from compas_cem.ghpython.runner import Context, matched

WEIGHT = Input("weight", "number", "How much each counts if not all can be met; 0 or more.", 1.0, LIST)
HARD = Input("hard", "boolean", "Whether each must hold, whatever the others lose.", False, LIST)
CONSTRAINTS = [Output("constraints", "object", "Constraints, for Optimize.", LIST)]
_ON = {
    "point": opt.PointConstraint,
    "line": opt.LineConstraint,
    "plane": opt.PlaneConstraint,
    "polyline": opt.PolylineConstraint,
}
_SHARED = {"curve": opt.CurveConstraint, "mesh": opt.MeshConstraint}


def _for_edges(kind: Any, edges: list, targets: list, weight: list, hard: list) -> list[opt.Constraint]:
    return [
        kind(edge, target, share, hard=holds)
        for picked, target, share, holds in matched(edges, targets, weight, hard)
        for edge in picked
    ]


@component(
    "Node Target",
    CONSTRAIN,
    "P2 12,2 12,22; P2 2,12 22,12; P13 12,12; W9 12,12; K5 12,12",
    [
        NODES,
        Input(
            "target",
            "target",
            "Points, planes, lines (taken as endless), curves or meshes.",
            access=LIST,
            unwired="where the node is picked",
        ),
        WEIGHT,
        HARD,
    ],
    CONSTRAINTS,
)
def node_target(context: Context, nodes: list, target: list, weight: list, hard: list) -> dict[str, Any]:
    """Pulls nodes onto geometry. With no target, it holds them where they are drawn."""
    if "target" not in context.wired and not target:
        target = [("point", node) if isinstance(node, list) else None for node in nodes]
        if None in target:
            context.remark("A node that is picked by its key needs a target.")
    constraints, sharing = [], {}
    for node, (kind, shape), share, holds in matched(nodes, target, weight, hard):
        if kind in _ON:
            constraints.append(_ON[kind](node, shape, share, hard=holds))
        else:  # The nodes on one curve or mesh share one copy of it.
            sharing.setdefault((id(shape), share, holds), (_SHARED[kind], shape, []))[2].append(node)
    shared = [cls(picks, shape, share, hard=holds) for (_, share, holds), (cls, shape, picks) in sharing.items()]
    return {"constraints": constraints + shared}


@component(
    "Reaction Target",
    CONSTRAIN,
    "P3 4,21 14,11; P3 8,11 14,11 14,17; C3 16,9 21,3; S6 16,9",
    [
        NODES,
        Input("vector", "vector", "The force of the support on the structure; positive z holds it up.", access=LIST),
        WEIGHT,
        HARD,
    ],
    CONSTRAINTS,
)
def reaction_target(context: Context, nodes: list, vector: list, weight: list, hard: list) -> dict[str, Any]:
    """Asks for the reactions at supports."""
    return {
        "constraints": [
            opt.ReactionForceConstraint(*row, hard=holds) for *row, holds in matched(nodes, vector, weight, hard)
        ]
    }


@component(
    "Edge Target",
    CONSTRAIN,
    "C4 4,16 20,16; P2 4,7 20,7; P2 4,4 4,10; P2 20,4 20,10",
    [
        EDGES,
        Input("length", "number", "Lengths; the sign is ignored.", access=LIST, unwired="free"),
        Input("force", "number", f"Signed forces. {SIGN}", access=LIST, unwired="free"),
        Input("direction", "vector", "Vectors to be parallel to, either way.", access=LIST, unwired="free"),
        Input("load_path", "number", "Length times the size of the force.", access=LIST, unwired="free"),
        WEIGHT,
        HARD,
    ],
    CONSTRAINTS,
)
def edge_target(
    context: Context, edges: list, length: list, force: list, direction: list, load_path: list, weight: list, hard: list
) -> dict[str, Any]:
    """Asks for the length, force, direction or load path of edges: any that are connected."""
    kinds = opt.EdgeLengthConstraint, opt.EdgeForceConstraint, opt.EdgeDirectionConstraint, opt.LoadPathConstraint
    pairs = zip(kinds, (length, force, direction, load_path))
    constraints = [
        constraint for kind, targets in pairs for constraint in _for_edges(kind, edges, targets, weight, hard)
    ]
    if not constraints:
        context.remark("Connect a length, a force, a direction or a load path.")
    return {"constraints": constraints}
