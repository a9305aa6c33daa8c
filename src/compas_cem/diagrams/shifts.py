"""The sequences at which trails should start, so that few deviation edges are indirect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from compas_cem.keys import EdgeKey, NodeKey

Path = list[NodeKey]  # a trail's nodes, from the support to the origin
Offset = tuple[int, int, int]  # two trails, and by how many sequences the second starts after the first


def best_shifts(paths: list[Path], edges: Iterable[EdgeKey]) -> tuple[list[int], int]:
    """A shift for each trail, and the number of deviation edges that stay indirect.

    Each deviation edge votes for the offset between its two trails that makes it direct. As in Kruskal's algorithm,
    the offsets with the most votes are granted first, unless earlier ones have tied those two trails together.
    """
    votes = _votes(paths, edges)
    shifts = [0] * len(paths)
    group_of = list(range(len(paths)))
    groups = {trail: [trail] for trail in range(len(paths))}
    for (fixed, moved, offset), _ in votes.most_common():
        if group_of[fixed] == group_of[moved]:
            continue
        if len(groups[group_of[fixed]]) < len(groups[group_of[moved]]):  # It is less work to move the smaller group.
            fixed, moved = moved, fixed
            offset = -offset
        change = shifts[fixed] + offset - shifts[moved]
        for trail in groups.pop(group_of[moved]):
            shifts[trail] += change
            group_of[trail] = group_of[fixed]
            groups[group_of[fixed]].append(trail)

    indirect = sum(
        number for (first, second, offset), number in votes.items() if shifts[second] - shifts[first] != offset
    )
    earliest = {group: min(shifts[trail] for trail in trails) for group, trails in groups.items()}
    return [shift - earliest[group] for shift, group in zip(shifts, group_of)], indirect


def _votes(paths: list[Path], edges: Iterable[EdgeKey]) -> Counter[Offset]:
    """How many deviation edges each offset would make direct."""
    places = {node: (trail, step) for trail, path in enumerate(paths) for step, node in enumerate(reversed(path))}
    votes: Counter[Offset] = Counter()
    for u, v in edges:
        (first, first_step), (second, second_step) = sorted((places[u], places[v]))
        is_trail_edge = first == second and second_step - first_step <= 1
        if not is_trail_edge:
            votes[first, second, first_step - second_step] += 1
    return votes
