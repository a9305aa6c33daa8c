"""Members and nodes as tables, for spreadsheets and reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import diagram_of
from compas_cem.drawing.labels import edge_state, edge_value, node_role
from compas_cem.engineering import Analysis, Envelope, Sizing, Stability
from compas_cem.exploration import Study
from compas_cem.files.noise import Cell, Sizes, denoised, sizes_of, typical_size
from compas_cem.notes import coordinates

Row = Sequence[Cell]

WARNING_COLUMN = "warning"
_FINE = 1e-3  # Displacements and loads may well be this share of the form's lengths and forces, or less.
_SECTION_HEADER = [
    "start",
    "end",
    "material",
    "section",
    "force kN",
    "length m",
    "diameter mm",
    "wall mm",
    "area mm2",
    "mass kg",
    "utilization",
    "governed by",
]


class Table(NamedTuple):
    """The columns' names, with their units, and the rows."""

    header: Sequence[str]
    rows: Sequence[Row]


def schedules(item: Stored) -> dict[str, Table]:
    """An item's tables by their names, the main one first."""
    if isinstance(item, Study):
        return {"variants": _variants(item)}
    if isinstance(item, Sizing):
        return {"members": _with_warnings(_sections(item), item.warnings)}
    diagram = diagram_of(item)
    length_unit, force_unit = stated_units(diagram)
    sizes = sizes_of(diagram)
    if isinstance(item, Envelope):
        tables = {"members": _ranges(item, force_unit), "combinations": _combinations(item, sizes, length_unit)}
    else:
        tables = {
            "members": _members(diagram, sizes, length_unit, force_unit),
            "nodes": _nodes(diagram, sizes, length_unit, force_unit),
        }
    if isinstance(item, Analysis):
        slack = set(item.slack_edges)
        cells = ["slack" if edge in slack else "" for edge in diagram.bars()]
        tables["members"] = _with_column(tables["members"], "cable", cells)
        for axis, moves in zip("xyz", _components(item.displacements, _FINE * sizes.length)):
            tables["nodes"] = _with_column(tables["nodes"], _with_unit(f"displacement {axis}", length_unit), moves)
    if isinstance(item, Stability) and item.factors:
        tables = {"modes": Table(["mode", "buckling factor"], list(enumerate(item.factors, 1))), **tables}
    return {name: _with_warnings(table, diagram.warnings) for name, table in tables.items()}


def _with_unit(name: str, unit: str) -> str:
    return f"{name} {unit}" if unit else name


def _with_warnings(table: Table, warnings: list[str]) -> Table:
    """A schedule travels without its report, so it has its warnings in a column."""
    if not warnings:
        return table
    rows = [[*row, " ".join(warnings) if index == 0 else "see the first row"] for index, row in enumerate(table.rows)]
    return Table([*table.header, WARNING_COLUMN], rows)


def _with_column(table: Table, title: str, cells: Sequence[Cell]) -> Table:
    """With a further column, unless that would be empty."""
    if all(cell == "" for cell in cells):
        return table
    return Table([*table.header, title], [[*row, cell] for row, cell in zip(table.rows, cells)])


def _components(vectors: Sequence[Sequence[float]] | Floats, least_size: float = 0.0) -> list[list[Cell]]:
    """The columns of some vectors. They are judged together, since one of them may be nothing but noise."""
    size = max(least_size, float(np.abs(vectors).max(initial=0.0)))
    return [denoised(column, size) for column in np.transpose(vectors).tolist()]


def _members(diagram: Diagram, sizes: Sizes, length_unit: str, force_unit: str) -> Table:
    edges = diagram.bars()

    def values(name: str, size: float) -> list[Cell]:
        return denoised((edge_value(diagram, edge, name) for edge in edges), size)

    rows: list[Row] = []
    for edge, force, length in zip(edges, values("force", sizes.force), values("length", sizes.length)):
        state = "no force" if force == 0 and isinstance(diagram, FormDiagram) else edge_state(diagram, edge)
        name = str(diagram.edge_attribute(edge, "name") or "")
        role = diagram.edge_attribute(edge, "type")
        rows.append([*edge, role, state, force, length if isinstance(length, str) else abs(length), name])
    quantities = [_with_unit("force", force_unit), _with_unit("length", length_unit)]
    table = Table(["start", "end", "role", "state", *quantities, "name"], rows)
    title = _with_unit("force density", f"{force_unit}/{length_unit}" if force_unit and length_unit else "")
    return _with_column(table, title, values("density", sizes.force / (sizes.length or 1.0)))


def _nodes(diagram: Diagram, sizes: Sizes, length_unit: str, force_unit: str) -> Table:
    header = [
        "node",
        "role",
        *(_with_unit(axis, length_unit) for axis in "xyz"),
        *(_with_unit(f"load {axis}", force_unit) for axis in "xyz"),
        *(_with_unit(f"reaction {axis}", force_unit) for axis in "xyz"),
        "name",
    ]
    nodes = diagram.real_nodes()
    columns = [
        nodes,
        [node_role(diagram, node) if diagram.is_node_support(node) else "" for node in nodes],
        # By the form's own size, and not by its largest coordinate, which may be a surveyor's
        *(denoised(column, sizes.length) for column in diagram.nodes_array("xyz", nodes).T.tolist()),
        *_components(diagram.nodes_array(LOAD, nodes), _FINE * sizes.force),
        *_components(diagram.nodes_array(REACTION, nodes), sizes.force),
        [str(diagram.node_attribute(node, "name") or "") for node in nodes],
    ]
    directions = [" and ".join(map(coordinates, diagram.free_directions(node))) for node in nodes]
    return _with_column(Table(header, list(zip(*columns))), "free along", directions)


def _sections(sizing: Sizing) -> Table:
    rows = [
        [
            *member.edge,
            sizing.material.name,
            member.section,
            member.force,
            member.length,
            member.diameter,
            member.wall,
            member.area,
            member.mass,
            member.utilization,
            member.governed_by,
        ]
        for member in sizing.members
    ]
    return Table(_SECTION_HEADER, list(zip(*map(denoised, zip(*rows)))))


def _ranges(envelope: Envelope, force_unit: str) -> Table:
    titles = [_with_unit(f"{side} force", force_unit) for side in ("least", "greatest")]
    forces = _components([(member.least, member.greatest) for member in envelope.members])
    rows = [
        [*member.edge, least, greatest, member.least_under, member.greatest_under]
        for member, least, greatest in zip(envelope.members, *forces)
    ]
    return Table(["start", "end", *titles, "least under", "greatest under"], rows)


def _combinations(envelope: Envelope, sizes: Sizes, length_unit: str) -> Table:
    header = ["status", "combination", "share carried", _with_unit("largest displacement", length_unit), "slack cables"]
    names, shares, moves, slack_cables = zip(*envelope.combinations)
    statuses = ["carried" if share == 1 else "NOT carried" for share in shares]
    columns = [statuses, names, denoised(shares, 1.0), denoised(moves, _FINE * sizes.length), slack_cables]
    return Table(header, list(zip(*columns)))


def _variants(study: Study) -> Table:
    rows: list[Row] = []
    for rank, variant in enumerate(study.variants, 1):
        status = "met" if variant.result.converged else "NOT met"
        rows.append([rank, variant.number, status, variant.score, *variant.values, " ".join(variant.result.warnings)])
    for failure in study.failures:
        rows.append(["", failure.number, "NOT solved", "", *failure.values, failure.reason])
    header = ["rank", "variant", "status", study.measure.replace("_", " "), *study.varied, WARNING_COLUMN]
    # One variant that has run off must not turn the scores of all others into noise.
    return Table(header, list(zip(*(denoised(column, typical_size(column)) for column in zip(*rows)))))
