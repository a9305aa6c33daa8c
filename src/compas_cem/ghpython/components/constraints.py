"""What the form should satisfy."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem import optimization as opt
from compas_cem.geometry import XYZ
from compas_cem.ghpython.components.ports import CONSTRAIN, CONSTRAINTS_OUT, EDGES, HARD, NODES, SIGN, WEIGHT
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, Input, Outputs, component
from compas_cem.ghpython.lists import Items, matched
from compas_cem.ghpython.values import (
    EdgeItem,
    NodeItem,
    Target,
)

# The constraint for each kind of target: one for each node, or, for a large target, one for all the nodes on it
_FOR_ONE_NODE = {
    "point": opt.PointConstraint,
    "line": opt.LineConstraint,
    "plane": opt.PlaneConstraint,
    "polyline": opt.PolylineConstraint,
}
_FOR_MANY_NODES = {"curve": opt.CurveConstraint, "mesh": opt.MeshConstraint}


class _NodeGroup(NamedTuple):
    """Nodes that share one copy of a curve or a mesh."""

    nodes: list[NodeItem]
    target: Target
    weight: float
    hard: bool

    def constraint(self) -> opt.Constraint:
        return _FOR_MANY_NODES[self.target.kind](self.nodes, self.target.shape, self.weight, hard=self.hard)


@component(
    "Node Target",
    CONSTRAIN,
    "P2 12,2 12,22; P2 2,12 22,12; P13 12,12; W9 12,12; K5 12,12",
    [
        NODES,
        Input(
            "target",
            "target",
            "Points, planes, lines (taken as endless), curves, surfaces or meshes.",
            access=LIST,
            unwired="where the node is picked",
        ),
        WEIGHT,
        HARD,
    ],
    [CONSTRAINTS_OUT],
)
def node_target(
    context: Context, nodes: Items[NodeItem], target: Items[Target], weight: Items[float], hard: Items[bool]
) -> Outputs:
    """Pulls nodes onto geometry. With no target, it holds them where they are drawn."""
    if "target" not in context.wired and not target:
        target = [Target("point", node) if isinstance(node, list) else None for node in nodes]
        if None in target:
            context.remark("A node that is picked by its key needs a target.")
    constraints = []
    groups: dict[tuple[int, float, bool], _NodeGroup] = {}
    for node, geometry, node_weight, is_hard in matched(nodes, target, weight, hard):
        if geometry.kind in _FOR_ONE_NODE:
            constraints.append(_FOR_ONE_NODE[geometry.kind](node, geometry.shape, node_weight, hard=is_hard))
        else:
            key = id(geometry), node_weight, is_hard
            groups.setdefault(key, _NodeGroup([], geometry, node_weight, is_hard)).nodes.append(node)
    return {"constraints": constraints + [group.constraint() for group in groups.values()]}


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
    [CONSTRAINTS_OUT],
)
def reaction_target(
    context: Context, nodes: Items[NodeItem], vector: Items[XYZ], weight: Items[float], hard: Items[bool]
) -> Outputs:
    """Asks for the reactions at supports."""
    constraints = [
        opt.ReactionForceConstraint(node, reaction, node_weight, hard=is_hard)
        for node, reaction, node_weight, is_hard in matched(nodes, vector, weight, hard)
    ]
    return {"constraints": constraints}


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
    [CONSTRAINTS_OUT],
)
def edge_target(
    context: Context,
    edges: Items[EdgeItem],
    length: Items[float],
    force: Items[float],
    direction: Items[XYZ],
    load_path: Items[float],
    weight: Items[float],
    hard: Items[bool],
) -> Outputs:
    """Asks for the length, force, direction or load path of edges: any that are connected."""
    targets_by_kind = {
        opt.EdgeLengthConstraint: length,
        opt.EdgeForceConstraint: force,
        opt.EdgeDirectionConstraint: direction,
        opt.LoadPathConstraint: load_path,
    }
    constraints = []
    for kind, targets in targets_by_kind.items():
        for segments, target, edge_weight, is_hard in matched(edges, targets, weight, hard):
            constraints += [kind(edge, target, edge_weight, hard=is_hard) for edge in segments]
    if not constraints:
        context.remark("Connect a length, a force, a direction or a load path.")
    return {"constraints": constraints}
