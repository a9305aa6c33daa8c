"""A problem as its changes from an earlier one of the same outline: the client finds them, the service makes them."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

from compas_cem.data.copying import shallow_copy
from compas_cem.data.schema import dict_of, fields, instance_of, list_of, require, row, value_that
from compas_cem.data.stamps import differing, stamp, stamp_of_object, stamps
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import ANCHOR, checked_node_attributes, copied_attributes
from compas_cem.elements import Attributes
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem
from compas_cem.rpc.wire import Payload

Item = TypeVar("Item")
Replacements = Sequence[tuple[int, Item]]  # each with its index
Changes = Mapping[str, Payload]  # as ``_CHANGES`` has it

_FOLLOWER_LOADS = ("bar_loads", "face_loads")  # the attributes of a topology that are values
# Reading a diagram restores its trails and anchors from these, so only a whole diagram may change them.
_ROLES = ("type", "_k", ANCHOR, "anchors")

_INDEX = value_that(lambda value: type(value) is int and value >= 0, "an index")
_ATTRIBUTES = fields(extras=True)
_CHANGES = fields(
    {
        "nodes": list_of(row(_INDEX, _ATTRIBUTES)),
        "edges": list_of(row(_INDEX, _ATTRIBUTES)),
        "loads": dict_of(value_that(_FOLLOWER_LOADS.__contains__, "a kind of load"), list_of(instance_of("Data"))),
        "constraints": list_of(row(_INDEX, instance_of("Constraint"))),
        "parameters": list_of(row(_INDEX, instance_of("Parameter"))),
    }
)


class Stamps(NamedTuple):
    """All that a problem holds, as it was at one moment."""

    outline: bytes  # all that is no value: keys, counts, trails, faces and notes
    nodes: list[bytes]
    edges: list[bytes]
    loads: list[bytes]
    constraints: list[bytes]
    parameters: list[bytes]

    @classmethod
    def of(cls, problem: Problem) -> Stamps:
        """Those of a problem as it is now."""
        topology = problem.topology
        outline = [
            _keys_of(problem),
            {name: None if name in _FOLLOWER_LOADS else stamp(value) for name, value in topology.attributes.items()},
            stamp([topology.default_node_attributes, topology.default_edge_attributes]),
            stamp([topology.notes, [note.code.value for note in topology.notes]]),
            [type(topology).__name__, topology._name, topology._max_node],
        ]
        return cls(
            stamp(outline),
            stamps(list(topology.node.values())),
            stamps(topology.edge_rows()),
            stamps([topology.attributes.get(name) for name in _FOLLOWER_LOADS]),
            list(map(stamp_of_object, problem.constraints)),
            list(map(stamp_of_object, problem.parameters)),
        )

    def joined(self) -> bytes:
        """All of them as one stamp."""
        return b"".join(chain([self.outline], *self[1:]))


def _keys_of(problem: Problem) -> list[object]:
    """What the indices of changes and of answers stand for."""
    edge = problem.topology.edge
    ends = [list(edge), list(map(len, edge.values())), list(chain.from_iterable(edge.values()))]
    return [list(problem.topology.node), ends, len(problem.constraints), len(problem.parameters)]


def checksum_of_keys(problem: Problem) -> int:
    """Equal in two processes if an index means the same in both. Reading a problem may migrate it."""
    return zlib.crc32(repr(_keys_of(problem)).encode())


def changes_in(problem: Problem, before: Stamps, now: Stamps) -> Changes:
    """The parts of a problem whose stamps differ from those of an earlier one with the same outline."""
    topology = problem.topology

    def changed(items: Sequence[Item], earlier: list[bytes], present: list[bytes]) -> Replacements[Item]:
        return [(index, items[index]) for index in differing(earlier, present)]

    loads = changed(_FOLLOWER_LOADS, before.loads, now.loads)
    return {
        "nodes": changed(list(topology.node.values()), before.nodes, now.nodes),
        "edges": changed(topology.edge_rows(), before.edges, now.edges),
        "loads": {name: topology.attributes[name] for _, name in loads},
        "constraints": changed(problem.constraints, before.constraints, now.constraints),
        "parameters": changed(problem.parameters, before.parameters, now.parameters),
    }


def changed_problem(problem: Problem, changes: Changes) -> Problem:
    """A problem with changes that came over the wire. They pass the checks that a whole problem would."""
    require(_CHANGES, changes, "changes")
    other = shallow_copy(problem)
    other.topology = changed_topology(problem.topology, changes)
    other.constraints = _replaced(problem.constraints, changes["constraints"])
    other.parameters = _replaced(problem.parameters, changes["parameters"])
    # A new problem translates what is on an anchor's former foot.
    constraints, parameters = ([item for _, item in changes[name]] for name in ("constraints", "parameters"))
    read = Problem(other.topology, constraints, parameters)
    if read.topology is not other.topology or read.constraints != constraints or read.parameters != parameters:
        raise _no_value()
    return other


def changed_topology(topology: TopologyDiagram, changes: Changes) -> TopologyDiagram:
    """A topology with copies of the changed parts. It shares all the rest, so neither may be changed afterwards."""
    if not changes["nodes"] and not changes["edges"] and not changes["loads"]:
        return topology
    other = shallow_copy(topology)
    if changes["nodes"]:
        other.node, keys = dict(topology.node), list(topology.node)
        position = {axis: topology.default_node_attributes[axis] for axis in "xyz"}
        for index, attributes in changes["nodes"]:
            key = _at(keys, index)
            _check_roles(topology.node[key], attributes)
            other.node[key] = {**position, **checked_node_attributes(copied_attributes(attributes), f"node {key}")}
            if _differ(topology.node[key], other.node[key], "xyz"):
                other._index = None
    if changes["edges"]:
        other.edge, edges = dict(topology.edge), topology.edge_keys()
        for index, attributes in changes["edges"]:
            u, v = _at(edges, index)
            _check_roles(topology.edge[u][v], attributes)
            other.edge[u] = {**other.edge[u], v: topology._checked_edge(copied_attributes(attributes))}
    if changes["loads"]:
        other.attributes = dict(topology.attributes)
        other._read_attributes(copied_attributes(changes["loads"]))
    return other


def _replaced(items: list[Item], replacements: Replacements[Item]) -> list[Item]:
    replaced = list(items)
    for index, item in replacements:
        _at(items, index)
        replaced[index] = item
    return replaced


def _at(items: Sequence[Item], index: int) -> Item:
    if index >= len(items):
        raise _no_value()
    return items[index]


def _differ(before: Attributes, after: Attributes, names: Sequence[str]) -> bool:
    return list(map(before.get, names)) != list(map(after.get, names))


def _check_roles(before: Attributes, after: Attributes) -> None:
    if _differ(before, after, _ROLES):
        raise _no_value()


def _no_value() -> CEMError:
    return CEMError("More than the problem's values has changed. Send the whole problem.")
