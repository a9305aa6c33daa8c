"""The rules of CEM on trails: each is a simple chain of trail edges with one support, at its end."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.codes import Code
from compas_cem.diagrams.attributes import DEVIATION, TRAIL
from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.graph import Trail
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import Note

Neighbours = dict[NodeKey, list[NodeKey]]  # of each node, along trail edges


class TrailSearch(NamedTuple):
    """What following the trail edges has found."""

    trails: list[Trail]
    free_nodes: list[NodeKey]  # on no trail edge
    faults: list[Note]


def find_trails(diagram: Diagram, ignore: frozenset[NodeKey] = frozenset(), unfinished: bool = False) -> TrailSearch:
    """Follow the trail edges, leaving out the nodes in ``ignore``. If ``unfinished``, more of them may yet come.

    A diagram with bars has no trails, and no rule on them to break.
    """
    search = TrailSearch(trails=[], free_nodes=[], faults=[])
    if diagram.has_bars():
        return search
    neighbours, without_role = _trail_neighbours(diagram, ignore)
    if without_role and not unfinished:
        text = "No role is set for {edges}. Mark each as trail or deviation."
        search.faults.append(diagram.note(text, edges=without_role, code=Code.EDGE_WITHOUT_ROLE))

    seen: set[NodeKey] = set()
    # Supports come first, so that a valid trail is walked in order from its end.
    for start in sorted(neighbours, key=lambda node: not diagram.is_node_support(node)):
        if start in seen:
            continue
        chain = _connected_nodes(start, neighbours, seen)
        if len(chain) == 1 and not diagram.is_node_support(start):
            search.free_nodes.append(start)
            continue
        fault = _fault(diagram, chain, neighbours, unfinished)
        if fault is None:
            search.trails.append(tuple(reversed(chain)))
        else:
            search.faults.append(fault)
    return search


def _trail_neighbours(diagram: Diagram, ignore: frozenset[NodeKey]) -> tuple[Neighbours, list[EdgeKey]]:
    """Each node's neighbours along trail edges, and the edges that have no role."""
    neighbours: Neighbours = {node: [] for node in diagram.node if node not in ignore}
    without_role = []
    for u, others in diagram.edge.items():
        for v, attributes in others.items():
            role = attributes.get("type")
            if role not in (TRAIL, DEVIATION):
                without_role.append((u, v))
            elif role == TRAIL and u in neighbours and v in neighbours:
                neighbours[u].append(v)
                neighbours[v].append(u)
    return neighbours, without_role


def _connected_nodes(start: NodeKey, neighbours: Neighbours, seen: set[NodeKey]) -> list[NodeKey]:
    """The nodes that trail edges lead to, in the order of a breadth-first search. They are added to ``seen``."""
    chain = [start]
    seen.add(start)
    for node in chain:
        chain += [other for other in neighbours[node] if other not in seen]
        seen.update(neighbours[node])
    return chain


def _fault(diagram: Diagram, chain: list[NodeKey], neighbours: Neighbours, unfinished: bool) -> Note | None:
    """The first rule that some connected nodes break, if any."""
    supports = [node for node in chain if diagram.is_node_support(node)]
    forks = [node for node in chain if len(neighbours[node]) > 2]
    tips = [node for node in chain if len(neighbours[node]) == 1]

    def note(code: Code, nodes: list[NodeKey], text: str) -> Note:
        highlighted = nodes if tips else chain
        edges = [diagram._stored((node, other)) for node in highlighted for other in neighbours[node]]
        return diagram.note(text, nodes, list(dict.fromkeys(edges)), code=code)

    if len(chain) == 1 and diagram.is_node_anchor(chain[0]):
        return None
    # More trail edges can still reach a lone support, or lead a simple chain to one.
    if unfinished and (len(chain) == 1 or (tips and not forks and not supports)):
        return None
    if len(chain) == 1:
        text = "The support on {nodes} has no trail edge. Draw one to it, or remove the support."
        return note(Code.SUPPORT_WITHOUT_TRAIL, chain, text)
    if forks:
        text = "A trail branches at {nodes}. Keep two trail edges there; make the rest deviation edges."
        return note(Code.TRAIL_BRANCHES, forks, text)
    if not tips:
        text = "A trail runs in a loop through {nodes}. Make one of its edges a deviation edge."
        return note(Code.TRAIL_LOOPS, chain, text)
    if not supports:
        text = "A trail has no support. Add one at one of its ends: {nodes}."
        return note(Code.TRAIL_WITHOUT_SUPPORT, tips, text)
    if len(supports) > 1:
        text = f"A trail has {len(supports)} supports: {{nodes}}. Make one edge between them a deviation edge."
        return note(Code.TRAIL_WITH_SEVERAL_SUPPORTS, supports, text)
    if supports[0] not in tips:
        text = "A support is in the middle of a trail, on {nodes}. Move it to an end, or make a deviation edge there."
        return note(Code.SUPPORT_INSIDE_TRAIL, supports, text)
    return None
