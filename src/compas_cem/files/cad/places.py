"""A model's nodes by where they are: on its boundary, at its corners, lowest or highest."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import TopologyDiagram
from compas_cem.keys import NodeKey
from compas_cem.notes import CEMError
from compas_cem.surfaces import side_counts

_LEVEL = 1e-3  # of the model's size: heights that differ by less are the same
_BLUNTEST_CORNER = math.radians(140)  # An octagon has corners, and a circle of ten pieces has none.


def nodes_at(topology: TopologyDiagram, place: str, up: str) -> list[NodeKey]:
    """The nodes at one of ``options.PLACES``. ``up`` is the vertical axis."""
    nodes, xyz = list(topology.node), topology.nodes_array("xyz")
    axis = "xyz".index(up)
    if place in ("lowest", "highest"):
        heights = xyz[:, axis] if place == "lowest" else -xyz[:, axis]
        is_level = heights <= heights.min() + _LEVEL * np.ptp(xyz, axis=0).max()
        if is_level.all():
            raise CEMError(f"The drawing is level, so all its nodes are the {place}. Choose boundary, or give --up.")
        return [node for node, is_chosen in zip(nodes, is_level) if is_chosen]

    angles = _rim_of_faces(topology)
    in_faces = {node for face in topology.faces() for node in face}
    neighbours: dict[NodeKey, list[NodeKey]] = defaultdict(list)
    for u, v in topology.edge_keys():
        if not (u in in_faces and v in in_faces):
            neighbours[u].append(v)
            neighbours[v].append(u)
    plan = dict(zip(nodes, _flattened(xyz, axis)))
    for piece in pieces_of(neighbours):
        ends = {node: 0.0 for node in piece if len(neighbours[node]) == 1 and node not in in_faces}
        is_alone = in_faces.isdisjoint(piece)
        angles.update(_outline(piece, neighbours, plan) if is_alone and len(ends) < 2 else ends)

    found = [node for node in nodes if node in angles and (place == "boundary" or angles[node] < _BLUNTEST_CORNER)]
    if not found:
        cause = "Its boundary is round" if angles else "Its mesh is closed"
        raise CEMError(f"{cause}, so it has no {place}. Choose {'boundary' if angles else 'lowest'}, or give points.")
    return found


def _rim_of_faces(topology: TopologyDiagram) -> dict[NodeKey, float]:
    """The nodes on the edges that have one face, each with the sum of its faces' angles."""
    faces = topology.faces()
    angles = {node: 0.0 for edge, number in side_counts(faces).items() if number == 1 for node in edge}
    for face in faces:
        for index, node in enumerate(face):
            if node in angles:
                corner = topology.node_xyz(node)
                one, other = (
                    np.subtract(topology.node_xyz(face[i % len(face)]), corner) for i in (index - 1, index + 1)
                )
                angles[node] += math.atan2(np.linalg.norm(np.cross(one, other)), one @ other)
    return angles


def _flattened(xyz: Floats, up: int) -> Floats:
    """(n, 2) the plan; or the elevation, if the plan is a line."""
    offsets = xyz - xyz.mean(axis=0)
    plan = np.delete(offsets, up, axis=1)
    across, along = np.linalg.eigh(plan.T @ plan)[1].T
    is_line = np.abs(plan @ across).max() <= _LEVEL * np.abs(offsets).max()
    return np.column_stack([plan @ along, offsets[:, up]]) if is_line else plan


def pieces_of(neighbours: dict[NodeKey, list[NodeKey]]) -> list[list[NodeKey]]:
    """The nodes of each connected piece."""
    pieces, seen = [], set()
    for start in neighbours:
        if start not in seen:
            piece = [start]
            seen.add(start)
            for node in piece:  # It grows on the way.
                piece += [other for other in neighbours[node] if other not in seen]
                seen.update(neighbours[node])
            pieces.append(piece)
    return pieces


def _outline(
    piece: list[NodeKey], neighbours: dict[NodeKey, list[NodeKey]], plan: dict[NodeKey, Floats]
) -> dict[NodeKey, float]:
    """Walk around some lines on their outside. Each node on the way comes with the angle that is left inside."""

    def direction(start: NodeKey, end: NodeKey) -> float:
        x, y = plan[end] - plan[start]
        return math.atan2(y, x)

    node, back = min(piece, key=lambda node: plan[node][0]), math.pi
    angles: dict[NodeKey, float] = {}
    walked = set()
    while True:
        # The first line anticlockwise from the one that led here, which itself comes last
        turns = [((direction(node, other) - back - 1e-9) % math.tau, other) for other in neighbours[node]]
        outside, following = min(turns)
        angles[node] = math.tau - outside
        if (node, following) in walked:
            return angles
        walked.add((node, following))
        node, back = following, direction(following, node)
