"""Anchors: supports that are trails of one node, and so stay where they are drawn.

A node becomes one when it is given a support in place of its auxiliary trail. Format version 1 kept that trail, as a
short bar to a foot. Scripts and stored problems may still name those two, so a diagram remembers what they were.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.diagrams.attributes import ANCHOR, LOAD, REACTION, SUPPORT, TRAIL
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.geometry import XYZ
from compas_cem.keys import NodeKey

FORMER_FEET = "_former_feet"  # the attribute of a diagram


class FormerFoot(NamedTuple):
    """The foot of the auxiliary trail that an anchor has replaced."""

    key: NodeKey
    anchor: NodeKey
    xyz: XYZ
    length: float  # of its short bar, signed


def former_feet(graph: SpatialGraph) -> list[FormerFoot]:
    """Those whose anchor is still there, and whose key has not been given to another node."""
    feet = map(FormerFoot._make, graph.attributes.get(FORMER_FEET, ()))
    return [foot for foot in feet if foot.anchor in graph.node and foot.key not in graph.node]


def replace_foot(graph: SpatialGraph, node: NodeKey, foot: NodeKey) -> None:
    """Remove a foot with its short bar, and support the node at the bar's other end in its place."""
    former = FormerFoot(foot, node, graph.node_xyz(foot), graph.edge_attribute((node, foot), "length"))
    graph.attributes.setdefault(FORMER_FEET, []).append(former)
    _add_to(graph, node, LOAD, graph._node_vector(foot, LOAD))
    graph.delete_node(foot)
    graph.node[node]["type"] = SUPPORT
    if all(graph.edge_attribute(edge, "type") != TRAIL for edge in graph.connected_edges(node)):
        graph.node[node][ANCHOR] = True


def _add_to(graph: SpatialGraph, node: NodeKey, names: tuple[str, str, str], vector: XYZ) -> None:
    if any(vector):
        graph.node[node].update(zip(names, np.add(graph._node_vector(node, names), vector).tolist()))


def migrate_anchors(graph: SpatialGraph) -> None:
    """Replace the feet of format version 1, each of which names its node in the attribute ``anchors``."""
    replaced = set()
    for foot in [key for key, row in graph.node.items() if "anchors" in row]:
        neighbours = list(graph.adjacency.get(foot, ()))
        # A foot that other bars have since been joined to is a real node.
        if not neighbours or neighbours != [graph.node[foot]["anchors"]] or graph.node[foot].get("type") != SUPPORT:
            continue
        (node,) = neighbours
        if REACTION[0] in graph.node[foot]:
            _move_reaction(graph, node, foot)
        replace_foot(graph, node, foot)
        replaced.add(foot)
    if replaced and "_trails" in graph.attributes:
        trails = graph.attributes["_trails"].items()
        graph.attributes["_trails"] = {key: [n for n in trail if int(n) not in replaced] for key, trail in trails}


def _move_reaction(form: SpatialGraph, node: NodeKey, foot: NodeKey) -> None:
    """Under self-weight or wind, each end of the short bar had half of that bar's load, which is now taken off."""
    halves = 2 if form.attributes.get("bar_loads") else 0
    on_short_bar = halves * np.array(form._node_vector(foot, LOAD))
    _add_to(form, node, LOAD, (-on_short_bar).tolist())
    form.node[node].update(zip(REACTION, (form._node_vector(foot, REACTION) + on_short_bar).tolist()))
