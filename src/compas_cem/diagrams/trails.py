"""The rules of CEM on trails: each is a simple chain of trail edges with one support, at its end."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.diagrams.diagram import DEVIATION, TRAIL, Diagram
from compas_cem.notes import Note


class TrailSearch(NamedTuple):
    trails: list[tuple[int, ...]]  # from origin to support
    free_nodes: list[int]  # on no trail edge
    faults: list[Note]


def find_trails(diagram: Diagram, ignore: frozenset[int] = frozenset(), unfinished: bool = False) -> TrailSearch:
    """Follow the trail edges, leaving out the nodes in ``ignore``. If ``unfinished``, more of them may yet come."""
    links: dict[int, list[int]] = {node: [] for node in diagram.node if node not in ignore}
    search = TrailSearch([], [], [])
    untyped = []
    for u, others in diagram.edge.items():
        for v, attributes in others.items():
            if attributes.get("type") not in (TRAIL, DEVIATION):
                untyped.append((u, v))
            elif attributes["type"] == TRAIL and u in links and v in links:
                links[u].append(v)
                links[v].append(u)
    if untyped and not unfinished:
        search.faults.append(
            diagram.note("No role is set for {edges}. Mark each as trail or deviation.", edges=untyped)
        )

    seen: set[int] = set()
    # Supports come first, so that a valid trail is walked in order from its end.
    for start in sorted(links, key=lambda node: not diagram.is_node_support(node)):
        if start in seen:
            continue
        chain = [start]
        seen.add(start)
        for node in chain:
            chain += [other for other in links[node] if other not in seen]
            seen.update(links[node])
        if len(chain) == 1 and not diagram.is_node_support(start):
            search.free_nodes.append(start)
        elif fault := _fault(diagram, chain, links, unfinished):
            search.faults.append(fault)
        else:
            search.trails.append(tuple(reversed(chain)))
    return search


def _fault(diagram: Diagram, chain: list[int], links: dict[int, list[int]], unfinished: bool) -> Note | None:
    supports = [node for node in chain if diagram.is_node_support(node)]
    forks = [node for node in chain if len(links[node]) > 2]
    tips = [node for node in chain if len(links[node]) == 1]
    if unfinished and (len(chain) == 1 or (tips and not forks and not supports)):
        return None
    if len(chain) == 1:
        nodes, text = chain, "The support on {nodes} has no trail edge. Draw one to it, or remove the support."
    elif forks:
        nodes, text = forks, "A trail branches at {nodes}. Keep two trail edges there; make the rest deviation edges."
    elif not tips:
        nodes, text = chain, "A trail runs in a loop through {nodes}. Make one of its edges a deviation edge."
    elif not supports:
        nodes, text = tips, "A trail has no support. Add one at one of its ends: {nodes}."
    elif len(supports) > 1:
        nodes = supports
        text = f"A trail has {len(nodes)} supports: {{nodes}}. Make one edge between them a deviation edge."
    elif supports[0] not in tips:
        nodes = supports
        text = "A support is in the middle of a trail, on {nodes}. Move it to an end, or make a deviation edge there."
    else:
        return None
    at_fault = chain if not tips else nodes
    edges = list(dict.fromkeys(diagram._stored((node, other)) for node in at_fault for other in links[node]))
    return diagram.note(text, nodes, edges)
