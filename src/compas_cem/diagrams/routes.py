"""Which edges are trails. Covering a graph with few paths is NP-hard, so this tries several heuristics and ranks them.

A sketch is a topology whose edges may lack a role. Paths grow along such edges from all supports at once.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams.attributes import TRAIL
from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.shifts import Path, best_shifts
from compas_cem.diagrams.trails import find_trails
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import CEMError

AUXILIARY_COST = 3  # in indirect edges
LEAST_STRENGTH = 1e-3  # With less than this share of the mean force, an edge's direction would be lost in rounding.
_STOP_COST = 1e3  # more than any step, so that a path grows if it can

# How many random heuristics are tried: at most so many, and with at most so many nodes in all their runs together.
_MOST_RANDOM_RUNS = 60
_MOST_RANDOM_NODES = 4000
_LONG_LAYOUTS_KEPT = 4


class Layout(NamedTuple):
    """One choice of trails for a sketch."""

    cost: float  # its indirect edges, plus AUXILIARY_COST for each auxiliary trail
    paths: list[Path]  # one for each support, and one for each node that needs an auxiliary trail
    shifts: list[int]  # for each path, the sequence of its origin


class Heuristic(NamedTuple):
    """The weights in the cost of a step along a trail, and the limits at which a trail ends."""

    bend: float  # on turning, as 1 - cosine
    weakness: float  # on an edge with little force
    openness: float  # on a node with many ways on: one with few is taken first, before it is cut off
    noise: float  # on a random number
    sharpest: float = math.inf  # bend, as 1 - cosine
    longest: float = math.inf  # trail, in edges


_LONG_TRAILS = [
    Heuristic(bend=1, weakness=0.2, openness=0.1, noise=0),
    Heuristic(bend=0.2, weakness=1, openness=0, noise=0),
    Heuristic(bend=0.1, weakness=0, openness=1, noise=0),
]
_STRAIGHT_TRAILS = [
    Heuristic(bend=1, weakness=0.2, openness=0, noise=0, sharpest=0.5),
    Heuristic(bend=0.3, weakness=1, openness=0, noise=0, sharpest=0.5),
    Heuristic(bend=1, weakness=0.2, openness=0, noise=0, sharpest=0.15),
]
_SHORT_TRAILS = [
    Heuristic(bend=1, weakness=0.5, openness=0, noise=0, sharpest=0.5, longest=edges) for edges in (12, 4, 1)
]
# With no trail edges at all, every support is an anchor and nothing can move.
_CAUTIOUS_TRAILS = [_SHORT_TRAILS[0]._replace(longest=edges) for edges in (12, 7, 4, 2, 1, 0)]


def layouts_of(sketch: Diagram, forces: Floats, cautious: bool = False) -> list[Layout]:
    """Some choices of trails that keep the marked roles, the cheapest first.

    Trails prefer edges whose ``forces`` (m,) are large. Layouts with short trails, which magnify errors least, are
    among the choices if they cost no more than the others, or if ``cautious``.
    """
    faults = find_trails(sketch, unfinished=True).faults
    if faults:
        raise CEMError(*faults)
    strengths = np.abs(forces) / (np.abs(forces).mean() or 1.0)
    return Router(sketch, dict(zip(sketch.edge_keys(), strengths.tolist()))).layouts(cautious)


def _cheapest_matching(entries: list[tuple[float, int, int]]) -> Iterable[tuple[int, int]]:
    """From the cost, row and column of each possible pair: a different column for each row, at the least total cost."""
    # Blender has no SciPy, and imports this module with the diagrams.
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    costs, rows, columns = zip(*entries)
    return zip(*min_weight_full_bipartite_matching(csr_matrix((costs, (rows, columns)))))


class Router:
    """Routes trails through a sketch. ``strengths`` is each edge's force over the mean force."""

    def __init__(self, sketch: Diagram, strengths: Mapping[EdgeKey, float]) -> None:
        self._sketch = sketch
        self._xyz = {node: sketch.node_xyz(node) for node in sketch.node}
        self._supports = list(sketch.support_nodes())
        # Each node's neighbours along marked trail edges; and those along edges that may become one, with strengths.
        self._marked: dict[NodeKey, list[NodeKey]] = {node: [] for node in sketch.node}
        self._unmarked: dict[NodeKey, dict[NodeKey, float]] = {node: {} for node in sketch.node}
        for (u, v), row in zip(sketch.edge_keys(), sketch.edge_rows()):
            if row.get("type") == TRAIL:
                self._marked[u].append(v)
                self._marked[v].append(u)
            elif not row.get("type") and strengths[u, v] > LEAST_STRENGTH:
                self._unmarked[u][v] = self._unmarked[v][u] = strengths[u, v]
        # A trail can enter a chain of marked edges only at an end, and must then follow all of it.
        self._chains = {node: self._chain_from(node) for node in sketch.node if len(self._marked[node]) < 2}

    def _chain_from(self, end: NodeKey) -> Path:
        """The nodes along the marked trail edges from one of their ends. An unmarked node is a chain by itself."""
        chain = [end]
        onward = self._marked[end]
        while onward:
            chain.append(onward[0])
            onward = [node for node in self._marked[chain[-1]] if node != chain[-2]]
        return chain

    def _marked_ends(self) -> list[NodeKey]:
        return [end for end, chain in self._chains.items() if len(chain) > 1]

    def layouts(self, cautious: bool) -> list[Layout]:
        """As ``layouts_of``: the best few with long trails, those with straight ones, and some with short ones."""
        rng = random.Random(0)
        runs = min(_MOST_RANDOM_RUNS, _MOST_RANDOM_NODES // len(self._xyz))
        random_heuristics = [Heuristic(*(rng.random() ** 2 for _ in range(4))) for _ in range(runs)]
        found = self._ranked_layouts(_LONG_TRAILS + random_heuristics)[:_LONG_LAYOUTS_KEPT]
        found += self._ranked_layouts(_STRAIGHT_TRAILS)
        highest_cost = math.inf if cautious else max((layout.cost for layout in found), default=math.inf)
        short = self._ranked_layouts(_CAUTIOUS_TRAILS if cautious else _SHORT_TRAILS)
        found += [layout for layout in short if layout.cost <= highest_cost and layout not in found]
        if not found:
            _, stranded = self._paths(_LONG_TRAILS[0], rng)
            text = "No way was found from the marked trail at {nodes} to a free support. Add a support, or unmark it."
            raise CEMError(self._sketch.note(text, stranded or self._marked_ends(), code=Code.TRAIL_WITHOUT_SUPPORT))
        return sorted(found, key=lambda layout: layout.cost)

    def _ranked_layouts(self, heuristics: list[Heuristic]) -> list[Layout]:
        """The different layouts that some heuristics lead to, the cheapest first."""
        distinct: dict[tuple[tuple[NodeKey, ...], ...], list[Path]] = {}
        for seed, heuristic in enumerate(heuristics):
            paths, stranded = self._paths(heuristic, random.Random(seed))
            if not stranded:
                distinct[tuple(map(tuple, paths))] = paths
        return sorted(map(self._layout, distinct.values()), key=lambda layout: layout.cost)

    def _layout(self, paths: list[Path]) -> Layout:
        shifts, indirect_edges = best_shifts(paths, self._sketch.edge_keys())
        single_nodes = [path for path in paths if len(path) == 1]
        return Layout(AUXILIARY_COST * len(single_nodes) + indirect_edges, paths, shifts)

    def _paths(self, heuristic: Heuristic, rng: random.Random) -> tuple[list[Path], list[NodeKey]]:
        """Paths that cover all nodes, and the ends of those marked chains that found no way to a support."""
        paths = [list(self._chains.get(support, [support])) for support in self._supports]
        taken = {node for path in paths for node in path}
        marked_ends = self._marked_ends()
        for end in rng.sample(marked_ends, len(marked_ends)):
            if end not in taken:
                self._connect(end, paths, taken, rng)
        growing = [path for path in paths if len(path) <= heuristic.longest]
        while growing:
            grown = self._grow(growing, taken, heuristic, rng)
            growing = [path for path in grown if len(path) <= heuristic.longest]
        left_over = [[node] for node in self._xyz if node not in taken]
        return paths + left_over, [end for end in marked_ends if end not in taken]

    def _free_neighbours(self, node: NodeKey, taken: set[NodeKey]) -> list[NodeKey]:
        """The nodes to which a path can go on from this one."""
        return [other for other in self._unmarked[node] if other not in taken and other in self._chains]

    def _connect(self, end: NodeKey, paths: list[Path], taken: set[NodeKey], rng: random.Random) -> None:
        """Join a marked chain to the tip of a path by a short way: Dijkstra's search, with random lengths."""
        path_at = {path[-1]: path for path in paths}
        seen = set(self._chains[end])
        queue = [(0.0, self._chains[end])]
        while queue:
            cost, way = heapq.heappop(queue)
            tips = [other for other in self._unmarked[way[-1]] if other in path_at]
            if tips:
                path_at[rng.choice(tips)].extend(reversed(way))
                taken.update(way)
                return
            for other in self._free_neighbours(way[-1], taken):
                if other not in seen:
                    seen.update(self._chains[other])
                    heapq.heappush(queue, (cost + rng.random(), way + self._chains[other]))

    def _bend(self, path: Path, node: NodeKey) -> float:
        """1 - cosine of the angle by which a path turns if it goes on to a node."""
        if len(path) < 2:
            return 0.0
        before = self._xyz[path[-2]]
        tip = self._xyz[path[-1]]
        after = self._xyz[node]
        product = sum((b - a) * (c - b) for a, b, c in zip(before, tip, after))
        return 1 - product / (math.dist(before, tip) * math.dist(tip, after))

    def _grow(self, paths: list[Path], taken: set[NodeKey], heuristic: Heuristic, rng: random.Random) -> list[Path]:
        """All paths take a step together, which keeps their sequences abreast. Returns those that could.

        This is an assignment problem. It has a row for each path, a column for each node within reach, and a further
        column for each path that stands for stopping.
        """
        column_of: dict[NodeKey, int] = {}
        steps = []
        for row, path in enumerate(paths):
            for node in self._free_neighbours(path[-1], taken):
                bend = self._bend(path, node)
                if bend <= heuristic.sharpest:
                    weakness = 2 / (1 + self._unmarked[path[-1]][node])
                    openness = len(self._free_neighbours(node, taken)) / 2
                    terms = (bend, weakness, openness, rng.random())
                    cost = 1 + sum(weight * term for weight, term in zip(heuristic, terms))
                    steps.append((cost, row, column_of.setdefault(node, len(column_of))))
        nodes = list(column_of)
        stops = [(_STOP_COST, row, len(nodes) + row) for row in range(len(paths))]

        grown = []
        for row, column in _cheapest_matching(steps + stops):
            # Two paths may have been given the two ends of one chain.
            if column < len(nodes) and nodes[column] not in taken:
                chain = self._chains[nodes[column]]
                paths[row].extend(chain)
                taken.update(chain)
                grown.append(paths[row])
        return grown
