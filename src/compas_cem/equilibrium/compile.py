"""From a topology diagram to checked arrays. This runs at every move of a slider, so loops are left to ``map``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, repeat
from operator import is_not
from typing import Generic, TypeVar

import numpy as np
from compas.geometry import Plane

from compas_cem.arrays import Bools, Floats, Ints, norms
from compas_cem.codes import Code
from compas_cem.diagrams import Diagram, TopologyDiagram
from compas_cem.diagrams.attributes import ANCHOR, DEVIATION, LOAD, SUPPORT, TRAIL
from compas_cem.diagrams.graph import check_size, column, equal, numeric_column
from compas_cem.elements import Attributes
from compas_cem.geometry import LARGEST, PlaneLike, as_plane
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import ERROR, CEMError, Faults, Note
from compas_cem.solver.follower_loads import FollowerLoad
from compas_cem.solver.networks.network import Network
from compas_cem.solver.networks.views import NetworkEdges, NetworkNodes
from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.trails.views import TrailEdges, TrailNodes
from compas_cem.solver.views import Nodes

Arrays = TypeVar("Arrays", Structure, Network)


@dataclass(frozen=True)
class Compiled(Generic[Arrays]):
    """A structure's arrays, and the diagram's key for each of its n nodes and m edges."""

    topology: TopologyDiagram  # the one given, or a copy of it if its trails had to be built
    nodes: list[NodeKey]
    structure: Arrays
    edge_rows: list[Attributes]  # the topology's own

    @cached_property
    def edges(self) -> list[EdgeKey]:
        """The key of each edge."""
        return self.topology.edge_keys()

    @cached_property
    def node_index(self) -> dict[NodeKey, int]:
        """Each node's row in the arrays."""
        return dict(zip(self.nodes, range(len(self.nodes))))

    @cached_property
    def edge_index(self) -> dict[EdgeKey, int]:
        """Each edge's row in the arrays."""
        return dict(zip(self.edges, range(len(self.edges))))

    @property
    def node_view(self) -> type[Nodes]:
        """How a formula reads the nodes of such a structure."""
        return NetworkNodes if isinstance(self.structure, Network) else TrailNodes

    @property
    def edge_view(self) -> type[NetworkEdges | TrailEdges]:
        """How a formula reads the edges of such a structure."""
        return NetworkEdges if isinstance(self.structure, Network) else TrailEdges

    def edges_where(self, mask: Bools) -> list[EdgeKey]:
        """The keys of the edges that an (m,) mask marks."""
        return [self.edges[index] for index in np.flatnonzero(mask).tolist()]

    def copied_rows(self) -> tuple[list[Attributes], list[Attributes]]:
        """The attributes of each node and of each edge, for a new diagram. Objects of a user's own are shared."""
        nodes, edges = list(map(dict.copy, self.topology.node.values())), list(map(dict.copy, self.edge_rows))
        for index, (point, normal) in zip(self.structure.planar.tolist(), self.structure.planes.tolist()):
            edges[index]["plane"] = Plane(point, normal)
        return nodes, edges

    def remember_drawn(self, copy: Diagram) -> None:
        """Call this before the nodes of a copy move, so that the points where they were drawn still pick them."""
        if "_drawn" not in copy.attributes:
            copy.attributes["_drawn"] = self._drawn

    @cached_property
    def _drawn(self) -> tuple[float, ...]:
        return tuple(self.structure.xyz.ravel().tolist())

    def note_on_nodes(self, code: Code, text: str, indices: Iterable[int], level: str = ERROR) -> Note:
        """A note in which ``{nodes}`` stands for the nodes of some rows."""
        return self.topology.note(text, [self.nodes[index] for index in indices], level=level, code=code)

    def notes_on_edges(self, code: Code, text: str, mask: Bools, level: str = ERROR) -> list[Note]:
        """One note in which ``{edges}`` stands for those that an (m,) mask marks; or none, if it marks none."""
        return [self.topology.note(text, edges=self.edges_where(mask), level=level, code=code)] if mask.any() else []


def is_network(topology: object) -> bool:
    """Whether it is a topology with bars. Anything else goes to ``compile_topology``, which checks it."""
    return isinstance(topology, TopologyDiagram) and topology.has_bars()


def compile_topology(topology: TopologyDiagram) -> Compiled[Structure]:
    """The arrays of a topology, or one ``CEMError`` with all that keeps it from being solved."""
    if not isinstance(topology, TopologyDiagram):
        raise CEMError(f"Form-finding needs a TopologyDiagram, and got a {type(topology).__name__}.")
    compiled = _compiled(topology)
    if compiled is None:
        topology = topology.copy()
        topology.build_trails()
        compiled = _compiled(topology)
    if compiled is None:
        raise CEMError("The topology's trails don't match its edges. Build the topology again.")
    _check_finite(compiled)
    _check_directions(compiled)
    return compiled


def _compiled(topology: TopologyDiagram) -> Compiled[Structure] | None:
    """None if the trails are not built, or were built before the latest changes."""
    node_rows, edge_rows = list(topology.node.values()), topology.edge_rows()
    check_size(len(node_rows), len(edge_rows))
    sequences, roles = column(node_rows, "_k"), column(edge_rows, "type")
    if not node_rows or not topology.has_trails() or None in sequences or not {TRAIL, DEVIATION}.issuperset(roles):
        return None

    sequence, is_trail = np.fromiter(sequences, np.int64, len(sequences)), equal(roles, TRAIL)
    first, second = topology.edge_ends()
    is_backwards = is_trail & (sequence[first] > sequence[second])
    tails, heads = np.where(is_backwards, second, first), np.where(is_backwards, first, second)
    is_support = equal(column(node_rows, "type"), SUPPORT)
    if _count_trails(sequence, tails[is_trail], heads[is_trail], is_support) != topology.number_of_trails():
        return None
    if not _are_lone_supports_anchors(node_rows, heads[is_trail], is_support):
        return None

    trail_rows = list(compress(edge_rows, is_trail.tolist()))
    deviation_rows = list(compress(edge_rows, (~is_trail).tolist()))
    values = np.empty(len(roles))
    values[is_trail] = numeric_column(trail_rows, "length", topology.default_edge_attributes["length"])
    values[~is_trail] = numeric_column(deviation_rows, "force", topology.default_edge_attributes["force"])
    feet = {foot for _, foot in topology.auxiliary_trails()}
    is_foot = np.fromiter(map(feet.__contains__, topology.node), bool, len(node_rows))
    planar, planes = planes_of(topology, np.flatnonzero(is_trail), column(trail_rows, "plane"))
    structure = Structure(
        xyz=topology.nodes_array("xyz"),
        loads=topology.nodes_array(LOAD),
        sequence=sequence,
        tails=tails,
        heads=heads,
        values=values,
        is_trail=is_trail,
        is_auxiliary=is_trail & is_foot[heads],
        planar=planar,
        planes=planes,
        follower_loads=follower_loads_of(topology),
        starts_as_drawn=bool(topology.attributes.get("starts_as_drawn")),
    )
    return Compiled(topology, list(topology.node), structure, edge_rows)


def _count_trails(sequence: Ints, tails: Ints, heads: Ints, is_support: Bools) -> int | None:
    """How many trails the trail edges make; None unless each node is on one that runs, in sequence, to a support."""
    leaving, arriving = (np.bincount(ends, minlength=len(sequence)) for ends in (tails, heads))
    is_in_sequence = (sequence[heads] - sequence[tails] == 1).all()
    are_chains = (leaving == np.where(is_support, 0, 1)).all() and (arriving <= 1).all()
    return int((arriving == 0).sum()) if is_in_sequence and are_chains else None


def _are_lone_supports_anchors(node_rows: list[Attributes], heads: Ints, is_support: Bools) -> bool:
    """Whether each support at which no trail edge arrives is an anchor."""
    is_lone = is_support.copy()
    is_lone[heads] = False
    return all(node_rows[index].get(ANCHOR) for index in is_lone.nonzero()[0])


def planes_of(topology: TopologyDiagram, trail_edges: Ints, planes: Sequence[PlaneLike]) -> tuple[Ints, Floats]:
    """Of the trail edges, the (k,) that have a plane, and those (k, 2, 3) planes."""
    has_plane = np.fromiter(map(is_not, planes, repeat(None)), bool, len(planes))
    planar = trail_edges[has_plane].astype(np.int64)
    edges = topology.edge_keys() if len(planar) else []
    given = zip(planar, compress(planes, has_plane))
    checked = [as_plane(plane, f"The plane of edge {edges[index]}") for index, plane in given]
    return planar, np.array(checked, float).reshape(-1, 2, 3)


def follower_loads_of(topology: TopologyDiagram) -> tuple[FollowerLoad, ...]:
    """The loads along the bars, and those on faces with their corners as rows of the nodes' arrays."""
    rows = range(len(topology.node))
    row_of = dict(zip(topology.node, rows)) if topology.face_loads else {}
    on_faces = []
    for load in topology.face_loads:
        corners = [row_of[topology.find_node(vertex, "A loaded face")] for vertex in load.vertices]
        on_faces.append(load.moved_to(list(rows), [[corners[corner] for corner in face] for face in load.faces]))
    return (*topology.bar_loads, *on_faces)


def rollers_of(topology: TopologyDiagram, supports: Ints) -> tuple[Ints, Floats]:
    """For each of the k directions in which one of some supports is free: (k,) its node, and (k, 3) that direction."""
    rows = list(topology.node.values())
    free = [(index, direction) for index in supports.tolist() for direction in rows[index].get("_free") or ()]
    return np.array([index for index, _ in free], int), np.array([direction for _, direction in free], float).reshape(
        -1, 3
    )


def check_nodes(compiled: Compiled, faults: Faults) -> None:
    """Report positions and loads that are not finite."""
    structure = compiled.structure
    for name, vectors in (("position", structure.xyz), ("load", structure.loads)):
        if not np.abs(vectors).max() < LARGEST:
            nodes = np.flatnonzero(~(np.abs(vectors) < LARGEST).all(axis=1))
            text = f"The {name} of {{nodes}} is not finite. Give finite numbers."
            faults.notes.append(compiled.note_on_nodes(Code.NOT_FINITE, text, nodes))


def _check_finite(compiled: Compiled[Structure]) -> None:
    structure, faults = compiled.structure, Faults()
    check_nodes(compiled, faults)
    text = "The length or force of {edges} is not finite. Give a finite number."
    faults.notes += compiled.notes_on_edges(Code.NOT_FINITE, text, ~(np.abs(structure.values) < LARGEST))
    faults.raise_any()


def _check_directions(compiled: Compiled[Structure]) -> None:
    structure, faults = compiled.structure, Faults()
    has_no_length = structure.is_trail & (structure.values == 0)
    has_no_length[structure.planar] = False
    text = "Trail {edges} has length 0. Give a length: positive for tension, negative for compression."
    faults.notes += compiled.notes_on_edges(Code.BAD_EDGE, text, has_no_length)

    is_origin = np.ones(len(structure.xyz), bool)
    is_origin[structure.heads[structure.is_trail]] = False
    is_a_point = is_origin[structure.tails] & is_origin[structure.heads] & (norms(structure.drawn_vectors) == 0)
    text = "Deviation {edges} joins coincident nodes, so it has no direction. Move them apart."
    faults.notes += compiled.notes_on_edges(Code.BAD_EDGE, text, is_a_point)
    faults.raise_any()
