"""Lines and points to a topology diagram. Every host and every reader of drawings comes through here."""

from __future__ import annotations

import math
import statistics
from collections.abc import Container, Iterable, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

from compas_cem.codes import Code
from compas_cem.data.copying import shallow_copy
from compas_cem.diagrams.attributes import LOAD
from compas_cem.diagrams.faces import faces_in_model, keep_faces
from compas_cem.diagrams.graph import MOST_EDGES, check_size
from compas_cem.diagrams.joining import Joiner
from compas_cem.diagrams.loose_ends import notes_on_unjoined
from compas_cem.diagrams.meetings import Meetings
from compas_cem.diagrams.pieces import agree, says_more
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.diagrams.trace import Trace
from compas_cem.elements import Edge
from compas_cem.geometry import XYZ, PointIndex, as_point, as_xyz, is_finite
from compas_cem.keys import EdgeKey, NodeKey, NodePick, is_key
from compas_cem.loads import FaceLoad, Load, NodeLoad
from compas_cem.notes import REMARK, WARNING, CEMError, Faults, Note, count
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import Surface, side_counts

# Each stray point costs a search for its nearest node, and nobody reads further than this.
MOST_STRAYS = 50
# Of the median edge, and in compression
_AUXILIARY_LENGTH = -0.5
_MOST_ROUNDS = 4  # of joining

AtNode = TypeVar("AtNode", NodeLoad, NodeSupport)


class _Attached(NamedTuple):
    """All that is given beside the edges, and picks their nodes."""

    supports: list[NodeSupport]
    node_loads: list[NodeLoad]
    other_loads: list[Load]
    surfaces: list[Surface]

    def after(self, joiner: Joiner) -> _Attached:
        """The same with keys in place of points, once some joints are made."""
        return _Attached(
            [_at(support, joiner.pick(support.node)) for support in self.supports],
            [_at(load, joiner.pick(load.node)) for load in self.node_loads],
            [
                load.moved_to(*joiner.mesh(load.vertices, load.faces)) if isinstance(load, FaceLoad) else load
                for load in self.other_loads
            ],
            [Surface(*joiner.mesh(*surface)) for surface in self.surfaces],  # pyright: ignore[reportArgumentType]
        )


def build_topology(
    edges: Iterable[Edge],
    loads: Iterable[Load] = (),
    supports: Iterable[NodeSupport] = (),
    tolerance: float = 1e-3,
    auxiliary_trails: bool = False,
    crossings: bool = False,
    joins: bool = True,
) -> TopologyDiagram:
    """Weld edges that are given by their end points into a topology, and build its trails.

    An end, a load or a support that lies on an edge splits it there, and one that misses by a hair is moved into place.

    Args:
        edges: Bars, trail edges and deviation edges.
        loads: Loads at nodes, along the bars and on faces. Several loads at one node are summed.
        supports: The supports at which the trails end.
        tolerance: Points closer to each other than this, in the model's unit of length, are one node.
        auxiliary_trails: Whether each node that is on no trail gets a trail to a temporary support.
        crossings: Whether edges that cross are joined there.
        joins: False keeps every edge as it is given: none is split, and no gap above the tolerance is closed.

    Returns:
        The topology. Its ``notes`` say what was joined, and warn of loose ends and detached pieces.

    Raises:
        CEMError: One error, with everything that is wrong.
    """
    faults = Faults()
    topology = weld(edges, loads, supports, tolerance, faults, crossings=crossings, joins=joins)
    with faults.gather():
        topology.build_trails(auxiliary_trails)
    faults.raise_any()
    return topology


def weld(
    edges: Iterable[Edge],
    loads: Iterable[Load],
    supports: Iterable[NodeSupport],
    tolerance: float,
    faults: Faults,
    meshes: Iterable[Surface] = (),
    crossings: bool = False,
    joins: bool = True,
    trace: Trace | None = None,
) -> TopologyDiagram:
    """The topology before its trails are built. Elements at fault are left out, and reported to ``faults``."""
    trace = trace or Trace()
    edges = list(islice(edges, MOST_EDGES + 1))
    check_size(0, len(edges))
    topology = TopologyDiagram()
    topology.tolerance = tolerance
    surfaces = [*{id(edge.surface): edge.surface for edge in edges if edge.surface}.values(), *meshes]
    _add_edges(topology, edges, surfaces, faults, trace)
    if not topology.node:
        faults.raise_any()
        raise CEMError("There are no edges. Draw trail edges or deviation edges.")

    loads = list(loads)
    attached = _Attached(
        _with_keys(topology, supports, "support", faults),
        _with_keys(topology, [load for load in loads if isinstance(load, NodeLoad)], "load", faults),
        [load for load in loads if not isinstance(load, NodeLoad)],
        surfaces,
    )
    if joins:
        attached = _join(topology, attached, crossings, faults, trace)
    supports, node_loads, other_loads, surfaces = attached

    lengths = [math.dist(topology.node_xyz(u), topology.node_xyz(v)) for u, v in topology.edge_keys()]
    topology.auxiliary_trail_length = _AUXILIARY_LENGTH * statistics.median(lengths)
    for surface in surfaces:
        keep_faces(topology, faces_in_model(topology, surface))
    for _, support in _on_nodes(topology, supports, "support", faults):
        topology.add_support(support)
    _add_node_loads(topology, node_loads, faults, trace)
    for load in other_loads:
        with faults.gather():
            topology.add_load(load)
    return topology


def would_be_joined(topology: TopologyDiagram) -> bool:
    """Whether the builder would change a topology that it got as lines. A drawing of it must then say not to."""
    bare = topology.copy()
    for _, foot in topology.auxiliary_trails():
        bare.delete_node(foot)
    bare.attributes["_auxiliary_trails"] = {}
    return Joiner(Meetings(bare, {node: bare.node_load(node) for node in bare.loaded_nodes(0.0)})).has_work


def _join(topology: TopologyDiagram, attached: _Attached, crossings: bool, faults: Faults, trace: Trace) -> _Attached:
    """Make the joints, and note what is left apart. Returns what is attached, on the nodes as they then are."""
    meetings = _meetings_in(topology, attached.supports, attached.node_loads, crossings, trace)
    # Closing a gap can bring a node onto another line.
    for _ in range(_MOST_ROUNDS):
        joiner = Joiner(meetings)
        if not joiner.has_work and len(meetings.lines.xyz) == len(meetings.keys):
            break
        if joiner.has_work:
            joiner.apply(faults)
            attached = attached.after(joiner)
        meetings = _meetings_in(topology, _on_keys(attached.supports), _on_keys(attached.node_loads), False, trace)

    notes = notes_on_unjoined(meetings)
    topology.notes += notes
    warnings = [note for note in notes if note.level == WARNING]
    if warnings and meetings.has_only_roles and meetings.trails.faults:
        faults.notes += warnings  # There will be no topology to read them in, and they are the likely cause.
    return attached


def _add_edges(
    topology: TopologyDiagram, edges: list[Edge], surfaces: list[Surface], faults: Faults, trace: Trace
) -> None:
    """An edge that is there twice is a fault, unless a mesh shares it with another mesh or with a line."""
    refused = []
    for edge in edges:
        try:  # Not by ``add_edge``, which would place a mesh's faces before the joints are made.
            topology._join(edge.u, edge.v, edge.attributes)
        except CEMError as error:
            refused.append((edge, error))
    if not refused:
        return
    sides = side_counts(face for surface in surfaces for face in faces_in_model(topology, surface))
    for edge, error in refused:
        key = _shared_side(topology, edge, sides, trace) if error.notes[0].code == Code.BAD_EDGE else None
        if key is None:
            faults.notes += error.notes
        elif trace.ask(says_more, edge.attributes, topology.edge[key[0]][key[1]]):
            topology.delete_edge(key)
            with faults.gather():
                topology._join(edge.u, edge.v, edge.attributes)


def _shared_side(topology: TopologyDiagram, edge: Edge, sides: Container[EdgeKey], trace: Trace) -> EdgeKey | None:
    """The side of a face that an edge repeats, if their values agree."""
    u, v = topology.node_key(edge.u), topology.node_key(edge.v)
    if u is None or v is None or (min(u, v), max(u, v)) not in sides or not topology.has_edge((u, v)):
        return None
    u, v = topology.find_edge((u, v))
    return (u, v) if trace.ask(agree, edge.attributes, topology.edge[u][v]) else None


def _at(item: AtNode, node: NodePick) -> AtNode:
    moved = shallow_copy(item)
    moved.node = node
    return moved


def _with_keys(topology: TopologyDiagram, items: Iterable[AtNode], noun: str, faults: Faults) -> list[AtNode]:
    """Loads or supports, each with its node's key if it is on one. Those that are nowhere are left out."""
    found = []
    for item in items:
        with faults.gather():
            node = int(item.node) if is_key(item.node) else as_point(item.node, f"The point of a {noun}")
            key = topology.node_key(node)
            found.append(_at(item, node if key is None else key))
    return found


def _on_keys(items: Iterable[AtNode]) -> list[AtNode]:
    return [item for item in items if is_key(item.node)]


def _meetings_in(
    topology: TopologyDiagram, supports: Sequence[NodeSupport], loads: Sequence[NodeLoad], crossings: bool, trace: Trace
) -> Meetings:
    """What is near what. The supports that are on nodes are added first, since the rules on joints depend on them."""
    vectors: dict[NodeKey, XYZ] = {}
    strays: list[tuple[XYZ, XYZ | None]] = []
    index: PointIndex[int] = PointIndex(topology.tolerance)
    for item in (*supports, *loads):
        vector = item.vector if isinstance(item, NodeLoad) and is_finite(item.vector) else None
        if not is_key(item.node):
            point = as_xyz(item.node)
            if index.nearest(point) is None:
                index.add(len(strays), point)
                strays.append((point, vector))
        elif isinstance(item, NodeSupport) and item.node in topology.node:
            topology.add_support(item)
        elif vector:
            vectors[int(item.node)] = vector
    return Meetings(topology, vectors, strays, crossings, trace)


def _add_node_loads(topology: TopologyDiagram, loads: list[NodeLoad], faults: Faults, trace: Trace) -> None:
    """Give each node the sum of its loads."""
    vectors = trace.loads
    for node, load in _on_nodes(topology, loads, "load", faults):
        with faults.gather():
            _checked_load(topology, node, load.vector)
            vectors.setdefault(node, []).append(load.vector)
    for node, parts in vectors.items():
        topology.node[node].update(zip(LOAD, sum_of_loads(topology, node, parts)))
    summed = [node for node, parts in vectors.items() if len(parts) > 1]
    if summed:
        text = "Several loads act on {nodes}. Their sum is used."
        topology.notes.append(topology.note(text, summed, level=REMARK, code=Code.LOADS_SUMMED))


def sum_of_loads(topology: TopologyDiagram, node: NodeKey, vectors: Iterable[XYZ]) -> XYZ:
    """The one load that several on a node make."""
    parts = [_checked_load(topology, node, vector) for vector in vectors]
    return _checked_load(topology, node, list(map(math.fsum, zip(*parts)))) if len(parts) > 1 else parts[0]


def _checked_load(topology: TopologyDiagram, node: NodeKey, vector: XYZ) -> XYZ:
    try:
        return as_point(vector)
    except CEMError:  # Naming every node beforehand would take a fifth of the weld.
        return as_point(vector, f"The load on {topology.describe_node(node)}")


def _on_nodes(
    topology: TopologyDiagram, items: Iterable[AtNode], noun: str, faults: Faults
) -> list[tuple[NodeKey, AtNode]]:
    """Each load or support that lies on a node, with that node. The others are reported to ``faults``."""
    found: list[AtNode] = []
    strays: list[AtNode] = []
    for item in items:
        (found if topology.node_exists(item.node) else strays).append(item)
    for item in strays[:MOST_STRAYS]:
        with faults.gather():
            topology.find_node(item.node, f"The {noun}")
    rest = strays[MOST_STRAYS:]
    if rest:
        text = f"{count(len(rest), 'more ' + noun)} are on no node either. Move them onto edges."
        points = [as_xyz(item.node) for item in rest if not is_key(item.node)]
        faults.notes.append(Note(text, points=points, code=Code.NO_SUCH_NODE))
    return [(topology.find_node(item.node), item) for item in found]
