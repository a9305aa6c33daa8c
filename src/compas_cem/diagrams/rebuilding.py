"""A topology that is built again and again, as a slider has it. If values alone have changed, nothing is welded."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable, NamedTuple, Union

from compas_cem.data.stamps import differing, stamp, stamps
from compas_cem.diagrams.attributes import LOAD
from compas_cem.diagrams.builder import sum_of_loads
from compas_cem.diagrams.pieces import pieces_of
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.diagrams.trace import SOURCE, Question, Source, Split, Trace
from compas_cem.elements import Attributes, Edge
from compas_cem.geometry import XYZ, as_point
from compas_cem.loads import BarLoad, FaceLoad, Load, NodeLoad
from compas_cem.notes import CEMError
from compas_cem.supports import NodeSupport

# Passes the trace to ``weld``. Whatever else it does may not depend on the values of edges or loads.
Build = Callable[[list[Edge], list[Load], Trace], TopologyDiagram]


class _GivenEdge(NamedTuple):
    edge: int


class _GivenLoad(NamedTuple):
    load: int  # among the loads at nodes


_Place = Union[_GivenEdge, _GivenLoad, Source]  # of a value that was asked about


class Rebuilder:
    """Remembers the last topology that it built."""

    def __init__(self) -> None:
        self._last: _Welded | None = None

    def topology(
        self, build: Build, edges: list[Edge], loads: list[Load], supports: list[NodeSupport], options: object
    ) -> TopologyDiagram:
        """What ``build`` gives. ``supports`` and ``options`` are all its other input."""
        try:
            given = _Given(edges, loads, supports, options)
        except TypeError:  # A script's own objects cannot be compared.
            return build(edges, loads, Trace())
        if self._last:
            with suppress(CEMError):  # The builder says what is wrong, and where.
                if self._last.take_values(given):
                    return self._last.topology.copy()
        self._last = _Welded(build, given)
        return self._last.topology.copy()


class _Given:
    """The input of one build, with its geometry and its values stamped apart."""

    def __init__(self, edges: list[Edge], loads: list[Load], supports: list[NodeSupport], options: object) -> None:
        self.edges, self.loads = edges, loads
        self.node_loads = [load for load in loads if isinstance(load, NodeLoad)]
        self.face_loads = [load for load in loads if isinstance(load, FaceLoad)]
        self.bar_loads = [load for load in loads if isinstance(load, BarLoad)]
        surfaces = {id(edge.surface): edge.surface for edge in edges if edge.surface}
        number_of = dict(zip(surfaces, range(len(surfaces))))
        self.geometry = stamps(
            [
                [(edge.u, edge.v, edge.attributes.get("type"), number_of.get(id(edge.surface))) for edge in edges],
                list(map(tuple, surfaces.values())),
                [load.node for load in self.node_loads],
                [(type(load).__name__, load.vertices, load.faces) for load in self.face_loads],
                [(support.node, support.free) for support in supports],
                stamp(options),
            ]
        )
        self.edge_stamps = stamps([edge.attributes for edge in edges])
        self.load_stamps = stamps([load.vector for load in self.node_loads])


class _Welded:
    """A topology, and where each of its values is from. Nobody else has it."""

    def __init__(self, build: Build, given: _Given) -> None:
        edges = [_followed(edge, index) for index, edge in enumerate(given.edges)]
        loads = [NodeLoad(load.node, load.vector) if isinstance(load, NodeLoad) else load for load in given.loads]
        trace = Trace()
        self.topology = build(edges, loads, trace)
        self._given = given

        # The attributes and vectors are new objects, so each is known by its identity.
        vectors = [load.vector for load in loads if isinstance(load, NodeLoad)]
        load_of = {id(vector): index for index, vector in enumerate(vectors)}
        places: dict[int, _Place] = {id(edge.attributes): _GivenEdge(index) for index, edge in enumerate(edges)}
        places.update({identity: _GivenLoad(index) for identity, index in load_of.items()})
        self._questions = [
            Question(function, tuple(places.get(id(value)) or value[SOURCE] for value in values), answer)
            for function, values, answer in trace.questions
        ]
        self._loads_at = {node: [load_of[id(vector)] for vector in parts] for node, parts in trace.loads.items()}
        self._rows = [(row.pop(SOURCE), row) for row in self.topology.edge_rows() if SOURCE in row]

    def take_values(self, given: _Given) -> bool:
        """Write other values in, if they would be welded the same. Otherwise, and on an error, nothing changes."""
        if given.geometry != self._given.geometry:
            return False
        edges = set(differing(self._given.edge_stamps, given.edge_stamps))
        loads = set(differing(self._given.load_stamps, given.load_stamps))
        values = _Values(given, self.topology._checked_edge)
        for index in edges:  # An edge that was left out as a double must be sound too.
            values.row(Source(index))
        for function, places, answer in self._questions:
            is_affected = any(place[0] in (loads if isinstance(place, _GivenLoad) else edges) for place in places)
            if is_affected and function(*map(values.at, places)) != answer:
                return False
        rows = [(row, values.row(source)) for source, row in self._rows if source.edge in edges]
        sums = {
            node: sum_of_loads(self.topology, node, (given.node_loads[part].vector for part in parts))
            for node, parts in self._loads_at.items()
            if not loads.isdisjoint(parts)
        }

        for row, attributes in rows:
            row.clear()
            row.update(attributes)
        for node, vector in sums.items():
            self.topology.node[node].update(zip(LOAD, vector))
        self._take_follower_loads(given)
        self._given = given
        return True

    def _take_follower_loads(self, given: _Given) -> None:
        pairs = zip(given.face_loads, self.topology.face_loads)
        on_faces = [load.moved_to(placed.vertices, placed.faces) for load, placed in pairs]
        for name, loads in (("face_loads", on_faces), ("bar_loads", given.bar_loads)):
            if loads:
                self.topology.attributes[name] = loads
            else:
                self.topology.attributes.pop(name, None)


class _Values:
    """The given values, as a weld would have them at each place."""

    def __init__(self, given: _Given, checked: Callable[[Attributes], Attributes]) -> None:
        self._given = given
        self._checked = checked
        self._rows: dict[Source, Attributes] = {}
        self._pieces: dict[Split, list[Attributes]] = {}

    def at(self, place: _Place) -> Attributes | XYZ:
        if isinstance(place, _GivenLoad):
            return as_point(self._given.node_loads[place.load].vector)
        return self._given.edges[place.edge].attributes if isinstance(place, _GivenEdge) else self.row(place)

    def row(self, source: Source) -> Attributes:
        if source not in self._rows:
            self._rows[source] = self._checked(self._unchecked(source))
        return self._rows[source]

    def _unchecked(self, source: Source) -> Attributes:
        if source.split is None:
            return self._given.edges[source.edge].attributes
        if source.split not in self._pieces:
            self._pieces[source.split] = pieces_of(self.row(source.split.whole), source.split.points)
        return self._pieces[source.split][source.piece]


def _followed(edge: Edge, index: int) -> Edge:
    """A copy whose pieces will say that they are of this edge."""
    other = Edge(edge.u, edge.v, edge.attributes)
    other.attributes[SOURCE] = Source(index)
    other.surface = edge.surface
    return other
