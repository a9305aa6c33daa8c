"""From a topology diagram to a checked structure. This runs at every move of a slider, so it is written for speed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress, repeat
from operator import eq, is_not
from typing import Any

import numpy as np
from compas.geometry import Plane

from compas_cem.arrays import norms
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.diagram import DEVIATION, LOAD, SUPPORT, TRAIL
from compas_cem.diagrams.graph import check_size, column, numbers
from compas_cem.geometry import LARGEST, as_plane
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError, Faults
from compas_cem.solver.trails.structure import Structure


@dataclass(frozen=True)
class Compiled:
    """A structure, and the diagram's key for each of its nodes and edges."""

    topology: TopologyDiagram  # the one given, or a copy of it if its trails had to be built
    nodes: list[int]
    structure: Structure

    @cached_property
    def edges(self) -> list[EdgeKey]:
        return self.topology.edge_keys()

    @cached_property
    def node_index(self) -> dict[int, int]:
        return dict(zip(self.nodes, range(len(self.nodes))))

    @cached_property
    def edge_index(self) -> dict[EdgeKey, int]:
        return dict(zip(self.edges, range(len(self.edges))))

    def diagram(self, cls: Any) -> Any:
        """A copy of the topology, three times as fast as ``copy``. Objects in a user's own attributes are shared."""
        diagram = self.topology._rebuilt(cls, dict.copy)
        for index, (point, normal) in zip(self.structure.planar.tolist(), self.structure.planes.tolist()):
            diagram.edge_attribute(self.edges[index], "plane", Plane(point, normal))
        return diagram

    def pick(self, nodes: Any = (), edges: Any = ()) -> tuple[list[int], list[EdgeKey]]:
        return [self.nodes[index] for index in nodes], [self.edges[index] for index in edges]


def compile_topology(topology: TopologyDiagram) -> Compiled:
    if not isinstance(topology, TopologyDiagram):
        raise CEMError(f"Form-finding needs a TopologyDiagram, and got a {type(topology).__name__}.")
    check_size(len(topology.node), sum(map(len, topology.edge.values())))
    compiled = _compile(topology)
    if compiled is None:
        topology = topology.copy()
        topology.build_trails()
        compiled = _compile(topology)
    if compiled is None:
        raise CEMError("The topology's trails don't match its edges. Build the topology again.")
    _check(compiled)
    return compiled


def _equal(items: list[Any], value: Any) -> np.ndarray:
    return np.fromiter(map(eq, items, repeat(value)), bool, len(items))


def _compile(topology: TopologyDiagram) -> Compiled | None:
    """None if the trails are not built, or were built before the latest changes."""
    nodes, node_rows, edge_rows = list(topology.node), list(topology.node.values()), topology.edge_rows()
    sequence, roles = column(node_rows, "_k"), column(edge_rows, "type")
    if not nodes or not topology.has_trails() or None in sequence or not {TRAIL, DEVIATION}.issuperset(roles):
        return None

    sequence, is_trail, (first, second) = np.array(sequence, np.int64), _equal(roles, TRAIL), topology.edge_ends()
    backwards = is_trail & (sequence[first] > sequence[second])
    tails, heads = np.where(backwards, second, first), np.where(backwards, first, second)
    is_support = _equal(column(node_rows, "type"), SUPPORT)
    leaving, arriving = (np.bincount(ends[is_trail], minlength=len(nodes)) for ends in (tails, heads))
    in_order = (sequence[heads] - sequence[tails] == 1)[is_trail].all()
    if not in_order or (leaving != ~is_support).any() or (arriving > 1).any() or (arriving < is_support).any():
        return None
    if len(nodes) - arriving.sum() != topology.number_of_trails():
        return None

    is_foot = (
        np.isin(nodes, [foot for _, foot in topology.auxiliary_trails()])
        if topology.auxiliary_trails()
        else np.zeros(len(nodes), bool)
    )
    values, trails = np.empty(len(roles)), list(compress(edge_rows, is_trail.tolist()))
    values[is_trail] = numbers(column(trails, "length", topology.default_edge_attributes["length"]))
    deviations = list(compress(edge_rows, (~is_trail).tolist()))
    values[~is_trail] = numbers(column(deviations, "force", topology.default_edge_attributes["force"]))
    planar, planes = _planes(topology, np.flatnonzero(is_trail), column(trails, "plane"))
    arrays = topology.nodes_array("xyz"), topology.nodes_array(LOAD), sequence, tails, heads, values, is_trail
    extras = tuple(topology.bar_loads), bool(topology.attributes.get("starts_as_drawn"))
    return Compiled(topology, nodes, Structure(*arrays, is_trail & is_foot[heads], planar, planes, *extras))


def _planes(topology: TopologyDiagram, trails: np.ndarray, planes: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    has_plane = np.fromiter(map(is_not, planes, repeat(None)), bool, len(planes))
    edges, planar = topology.edge_keys() if has_plane.any() else [], trails[has_plane].astype(np.int64)
    found = (
        [
            as_plane(plane, f"The plane of edge {edges[index]}")
            for index, plane in zip(planar, compress(planes, has_plane))
        ]
        if edges
        else []
    )
    return planar, np.array(found, float).reshape(-1, 2, 3)


def _check(compiled: Compiled) -> None:
    structure, faults = compiled.structure, Faults()

    def refuse(text: str, nodes: Any = (), edges: Any = ()) -> None:
        if np.any(nodes) or np.any(edges):
            picked = compiled.pick(np.flatnonzero(nodes), np.flatnonzero(edges))
            faults.notes.append(compiled.topology.note(text, *picked))

    for name, vectors in (("position", structure.xyz), ("load", structure.loads)):
        if not np.abs(vectors).max() < LARGEST:
            unusable = ~(np.abs(vectors) < LARGEST).all(axis=1)
            refuse(f"The {name} of {{nodes}} is not finite. Give finite numbers.", nodes=unusable)
    unusable = ~(np.abs(structure.values) < LARGEST)
    refuse("The length or force of {edges} is not finite. Give a finite number.", edges=unusable)
    faults.raise_any()

    no_length = structure.is_trail & (structure.values == 0)
    no_length[structure.planar] = False
    refuse(
        "Trail {edges} has length 0. Give a length: positive for tension, negative for compression.", edges=no_length
    )
    is_placed = np.zeros(len(structure.xyz), bool)
    is_placed[structure.heads[structure.is_trail]] = True
    between_origins = ~is_placed[structure.tails] & ~is_placed[structure.heads]
    coincident = between_origins & (norms(structure.drawn_vectors) == 0)
    refuse("Deviation {edges} joins coincident nodes, so it has no direction. Move them apart.", edges=coincident)
    faults.raise_any()
