"""Which edges are trails. Covering a graph with few paths is NP-hard, so this tries several and ranks them."""

from __future__ import annotations

import heapq
import math
import random
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.diagram import TRAIL
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError

AUXILIARY_COST = 3  # in indirect edges
IDLE = 1e-3  # With less than this share of the mean force, an edge's direction would be lost in rounding.
Path = list[int]  # from the support to the origin


class Layout(NamedTuple):
    cost: float
    paths: list[Path]  # one for each support, and one for each node that needs an auxiliary trail
    shifts: list[int]


class Taste(NamedTuple):
    """What a step along a trail costs."""

    bend: float
    weakness: float
    openness: float  # A node with few ways left is taken first, before it is cut off.
    noise: float
    sharpest: float = math.inf  # A trail ends rather than bend more than this, as 1 - cosine.
    longest: float = math.inf  # in edges


class Router:
    def __init__(self, sketch: TopologyDiagram, strengths: Mapping[EdgeKey, float]) -> None:
        """``strengths`` is each edge's force over the mean force."""
        self._sketch, self._xyz = sketch, {node: sketch.node_xyz(node) for node in sketch.node}
        self._supports = list(filter(sketch.is_node_support, sketch.node))
        self._open: dict[int, dict[int, float]] = {node: {} for node in sketch.node}
        self._marked: dict[int, list[int]] = {node: [] for node in sketch.node}
        for (u, v), row in zip(sketch.edge_keys(), sketch.edge_rows()):
            for one, other in ((u, v), (v, u)):
                if row.get("type") == TRAIL:
                    self._marked[one].append(other)
                elif not row.get("type") and strengths[u, v] > IDLE:
                    self._open[one][other] = strengths[u, v]
        self._pieces = {node: self._piece(node) for node in sketch.node if len(self._marked[node]) < 2}

    def _piece(self, end: int) -> Path:
        """What a trail must follow once it enters at a node: the marked trail edges from there."""
        piece = [end]
        while len(links := self._marked[piece[-1]]) == 1 + (len(piece) > 1):
            piece.append(next(node for node in links if node not in piece[-2:]))
        return piece

    def layouts(self, cautious: bool) -> list[Layout]:
        """The best few and some straight ones, best first. Short trails count if no dearer, or if ``cautious``."""
        dice = random.Random(0)
        bold = [Taste(1, 0.2, 0.1, 0), Taste(0.2, 1, 0, 0), Taste(0.1, 0, 1, 0)]
        bold += [Taste(*(dice.random() ** 2 for _ in range(4))) for _ in range(min(60, 4000 // len(self._xyz)))]
        straight = [Taste(1, 0.2, 0, 0, 0.5), Taste(0.3, 1, 0, 0, 0.5), Taste(1, 0.2, 0, 0, 0.15)]
        short = [Taste(1, 0.5, 0, 0, 0.5, steps) for steps in (12, 4, 1)]
        found = self._layouts(bold)[:4] + self._layouts(straight)
        dearest = math.inf if cautious else max((layout.cost for layout in found), default=math.inf)
        found += [layout for layout in self._layouts(short) if layout.cost <= dearest and layout not in found]
        if not found:
            text = "No way was found from the marked trail at {nodes} to a free support. Add a support, or unmark it."
            raise CEMError(self._sketch.note(text, self._paths(bold[0], dice)[1] or self._loose_ends()))
        return sorted(found, key=lambda layout: layout.cost)

    def _layouts(self, tastes: list[Taste]) -> list[Layout]:
        found = [self._paths(taste, random.Random(seed)) for seed, taste in enumerate(tastes)]
        distinct = {tuple(map(tuple, paths)): paths for paths, stranded in found if not stranded}
        return sorted(map(self._aligned, distinct.values()), key=lambda layout: layout.cost)

    def _loose_ends(self) -> list[int]:
        return [end for end, piece in self._pieces.items() if len(piece) > 1]

    def _paths(self, taste: Taste, dice: random.Random) -> tuple[list[Path], list[int]]:
        paths = [list(self._pieces.get(support, [support])) for support in self._supports]
        taken = {node for path in paths for node in path}
        loose = self._loose_ends()
        for end in dice.sample(loose, len(loose)):
            if end not in taken:
                self._connect(end, paths, taken, dice)
        growing = paths
        while growing := [path for path in growing if len(path) <= taste.longest]:
            growing = self._grow(growing, taken, taste, dice)
        rest = [[node] for node in self._xyz if node not in taken]
        return paths + rest, [end for end in loose if end not in taken]

    def _ways(self, node: int, taken: set[int]) -> list[int]:
        return [other for other in self._open[node] if other not in taken and other in self._pieces]

    def _connect(self, end: int, paths: list[Path], taken: set[int], dice: random.Random) -> None:
        """Join a marked piece of trail to the tip of a path, by a short way."""
        tips, seen = {path[-1]: path for path in paths}, set(self._pieces[end])
        queue = [(0.0, self._pieces[end])]
        while queue:
            cost, way = heapq.heappop(queue)
            if tip := [other for other in self._open[way[-1]] if other in tips]:
                tips[dice.choice(tip)] += way[::-1]
                taken.update(way)
                return
            for other in self._ways(way[-1], taken):
                if other not in seen:
                    seen.update(self._pieces[other])
                    heapq.heappush(queue, (cost + dice.random(), way + self._pieces[other]))

    def _bend(self, path: Path, node: int) -> float:
        if len(path) < 2:
            return 0.0
        a, b, c = (self._xyz[key] for key in (*path[-2:], node))
        return 1 - sum((q - p) * (r - q) for p, q, r in zip(a, b, c)) / (math.dist(a, b) * math.dist(b, c))

    def _grow(self, paths: list[Path], taken: set[int], taste: Taste, dice: random.Random) -> list[Path]:
        """All paths take a step together, which keeps their sequences abreast. Returns those that could."""
        places, steps = {}, []
        for row, path in enumerate(paths):
            for node in self._ways(path[-1], taken):
                if (bend := self._bend(path, node)) <= taste.sharpest:
                    terms = bend, 2 / (1 + self._open[path[-1]][node]), len(self._ways(node, taken)) / 2, dice.random()
                    cost = 1 + sum(weight * term for weight, term in zip(taste, terms))
                    steps.append((cost, row, places.setdefault(node, len(places))))
        stops = [(1e3, row, len(places) + row) for row in range(len(paths))]
        costs, rows, columns = zip(*steps, *stops)
        nodes, grown = list(places), []
        for row, column in zip(*min_weight_full_bipartite_matching(sparse.csr_matrix((costs, (rows, columns))))):
            if column < len(nodes) and nodes[column] not in taken:
                paths[row] += self._pieces[nodes[column]]
                taken.update(self._pieces[nodes[column]])
                grown.append(paths[row])
        return grown

    def _aligned(self, paths: list[Path]) -> Layout:
        """Each deviation edge votes for the shift between its trails that makes it direct. The most votes go first."""
        place = {
            node: (trail, len(path) - 1 - step) for trail, path in enumerate(paths) for step, node in enumerate(path)
        }
        votes: Counter[tuple[int, int, int]] = Counter()
        for edge in self._sketch.edge_keys():
            (a, i), (b, j) = sorted(map(place.__getitem__, edge))
            if a != b or j - i > 1:
                votes[a, b, i - j] += 1
        shifts, groups = [0] * len(paths), [[trail] for trail in range(len(paths))]
        for (a, b, gap), _ in votes.most_common():
            if groups[a] is not groups[b]:
                if len(groups[a]) < len(groups[b]):
                    a, b, gap = b, a, -gap
                move = shifts[a] + gap - shifts[b]
                for trail in list(groups[b]):
                    shifts[trail], groups[trail] = shifts[trail] + move, groups[a]
                    groups[a].append(trail)
        firsts = {id(group): min(shifts[trail] for trail in group) for group in {id(g): g for g in groups}.values()}
        indirect = sum(number for (a, b, gap), number in votes.items() if shifts[b] - shifts[a] != gap)
        cost = AUXILIARY_COST * sum(len(path) == 1 for path in paths) + indirect
        return Layout(cost, paths, [shift - firsts[id(group)] for shift, group in zip(shifts, groups)])
