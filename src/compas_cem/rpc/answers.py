"""Forms and results as arrays. A diagram is sent as the numbers in which it differs from the problem's topology."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, groupby, repeat, starmap
from typing import TypeVar

import numpy as np

from compas_cem.data.copying import shallow_copy
from compas_cem.data.stamps import stamp
from compas_cem.data.stored import as_key
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import FOUND_DENSITY, LOAD, REACTION
from compas_cem.diagrams.graph import column
from compas_cem.diagrams.reading import read_notes
from compas_cem.elements import Attributes
from compas_cem.optimization import Result
from compas_cem.optimization.differences import Columns, Differences
from compas_cem.optimization.result import ConstraintOutcome, Outcome, ParameterOutcome, named
from compas_cem.rpc.wire import INDEX, Payload, pack, unpack

DiagramType = TypeVar("DiagramType", bound=Diagram)
PackedColumns = dict[str, tuple[str, str]]

# All that a solve writes into its copies of a topology
_NODE_NUMBERS = ("x", "y", "z", *LOAD, *REACTION)
_EDGE_NUMBERS = ("force", "length", "density", FOUND_DENSITY)
_DRAWN = "_drawn"

_PLAIN_FIELDS = ("status", "message", "objective", "history", "gradient_norm", "duration")


def pack_result(result: Result, given: TopologyDiagram) -> dict[str, Payload]:
    """The result of a problem that has this topology."""
    return pack_parts(vars(result), _differences(result.form, given), _differences(result.topology, given))


def pack_parts(fields: Mapping[str, Payload], form: Diagram | Differences, topology: Diagram | Differences) -> Payload:
    """A result, from its diagrams and its other fields."""
    return {
        **{name: fields[name] for name in _PLAIN_FIELDS},
        "form": _packed(form),
        "topology": _packed(topology),
        "errors": _pack_outcomes(fields["errors"]),
        "parameters": _pack_outcomes(fields["parameters"]),
        "changed_edges": fields["changed_edges"],
        "gradient": pack(fields["gradient"]),
    }


def unpack_result(data: Mapping[str, Payload], given: TopologyDiagram) -> Result:
    """The inverse of ``pack_result``. The topology must never change: that of the result is built from it later."""
    result = Result(
        **{name: data[name] for name in _PLAIN_FIELDS},
        form=unpack_form(data["form"], given),
        topology=given,
        errors=_unpack_outcomes(data["errors"], ConstraintOutcome),
        parameters=_unpack_outcomes(data["parameters"], ParameterOutcome),
        changed_edges=list(map(tuple, data["changed_edges"])),
        gradient=unpack(data["gradient"]).tolist(),
    )
    result._defer("topology", partial(_unpack_diagram, data["topology"], given, TopologyDiagram))
    return result


def pack_form(form: FormDiagram, given: TopologyDiagram) -> Payload:
    """The form of a topology."""
    return _packed(_differences(form, given))


def _differences(diagram: Diagram, given: TopologyDiagram) -> Diagram | Differences:
    """What a solve has made of a topology. If it had to build or remove trails first, that is the whole diagram."""
    if not _differs_in_numbers_alone(diagram, given):
        return diagram
    nodes = _differing_columns(list(diagram.node.values()), list(given.node.values()), _NODE_NUMBERS)
    edges = _differing_columns(diagram.edge_rows(), given.edge_rows(), _EDGE_NUMBERS)
    return Differences(nodes, edges, _DRAWN in diagram.attributes, diagram.notes)


def _packed(diagram: Diagram | Differences) -> Payload:
    def packed(columns: Columns) -> PackedColumns:
        return {name: (pack(rows, INDEX), pack(values)) for name, (rows, values) in columns.items()}

    if isinstance(diagram, Diagram):
        return diagram
    return {
        "nodes": packed(diagram.nodes),
        "edges": packed(diagram.edges),
        "moves_nodes": diagram.moves_nodes,
        "notes": diagram.notes,
        "codes": [note.code.value for note in diagram.notes],
    }


def unpack_form(data: Payload, given: TopologyDiagram) -> FormDiagram:
    """The inverse of ``pack_form``."""
    return _unpack_diagram(data, given, FormDiagram)


def _unpack_diagram(data: Payload, given: TopologyDiagram, cls: type[DiagramType]) -> DiagramType:
    if isinstance(data, cls):
        return data
    diagram = separate_copy(given, cls)
    if isinstance(diagram, FormDiagram):
        diagram._without_trails()
    if data["moves_nodes"]:
        diagram._remember_drawn()
    _write_columns(list(diagram.node.values()), data["nodes"])
    _write_columns(diagram.edge_rows(), data["edges"])
    diagram.notes = read_notes(data["notes"], data["codes"])
    return diagram


def separate_copy(diagram: Diagram, cls: type[DiagramType]) -> DiagramType:
    """A copy that has its own loads on faces too. Those of ``copy`` are shared, and a user may change one in place."""
    other: DiagramType = diagram.copy(cls)  # pyright: ignore[reportArgumentType, reportAssignmentType]
    if loads := other.attributes.get("face_loads"):
        other.attributes["face_loads"] = loads = list(map(shallow_copy, loads))
        for load in loads:
            load.__dict__.update({name: list(value) for name, value in vars(load).items() if isinstance(value, list)})
    return other


def _differs_in_numbers_alone(diagram: Diagram, given: TopologyDiagram) -> bool:
    def is_as_given(name: str, value: object) -> bool:
        if name not in given.attributes:
            return name == _DRAWN
        return value is given.attributes[name] or stamp(value) == stamp(given.attributes[name])

    rows, given_rows = list(diagram.node.values()), list(given.node.values())
    return (
        diagram.adjacency == given.adjacency
        and all(column(rows, name) == column(given_rows, name) for name in ("_k", "type"))
        and all(map(is_as_given, diagram.attributes, diagram.attributes.values()))
    )


def _differing_columns(rows: list[Attributes], given_rows: list[Attributes], names: Sequence[str]) -> Columns:
    if rows == given_rows:
        return {}
    columns = {}
    for name in filter(set().union(*rows, *given_rows).__contains__, names):
        values, given = column(rows, name), column(given_rows, name)
        if values != given:
            numbers = np.array(values, float)
            # By their bits, so that NaN equals NaN
            indices = np.flatnonzero(numbers.view(np.int64) != np.array(given, float).view(np.int64))
            columns[name] = indices, numbers[indices]
    return columns


def _write_columns(rows: list[Attributes], packed: PackedColumns) -> None:
    for name, (packed_indices, packed_values) in packed.items():
        indices, values = unpack(packed_indices, INDEX), unpack(packed_values)
        for index, value in zip(indices.tolist(), values.tolist()):
            rows[index][name] = value
        for index in indices[np.isnan(values)].tolist():
            del rows[index][name]


def _pack_outcomes(outcomes: Sequence[Outcome]) -> list[Payload]:
    """As columns, of which the second has the keys."""
    return [values if place == 1 else _pack_values(values) for place, values in enumerate(zip(*outcomes))]


def _unpack_outcomes(packed: list[Payload], outcome_type: type[Outcome]) -> list[Outcome]:
    if not packed:
        return []
    kinds, keys, *others = packed
    # Most keys are those of edges.
    keys = [tuple(key) if type(key) is list and key and type(key[0]) is int else as_key(key) for key in keys]
    return named(outcome_type, zip(_unpack_values(kinds), keys, *map(_unpack_values, others)))


def _pack_values(values: Sequence[object]) -> Payload:
    """Floats as an array, which is much faster than their digits. Texts and flags as runs of equal ones."""
    if isinstance(values[0], float):
        return pack(np.array(values))
    return [(value, len(list(run))) for value, run in groupby(values)]


def _unpack_values(packed: Payload) -> Iterable[object]:
    return unpack(packed).tolist() if isinstance(packed, str) else chain.from_iterable(starmap(repeat, packed))
