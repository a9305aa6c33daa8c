"""Members and nodes as tables, for spreadsheets and reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Union

from compas_cem.data import Stored
from compas_cem.diagrams import Diagram
from compas_cem.drawing import diagram_of
from compas_cem.drawing.labels import edge_state, edge_value, node_role
from compas_cem.engineering import Analysis, Envelope, Sizing, Stability
from compas_cem.exploration import Study
from compas_cem.notes import coordinates

Cell = Union[str, int, float]
Row = Sequence[Cell]

WARNING_COLUMN = "warning"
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
    length_unit, force_unit = diagram.attributes.get("units") or ("", "")
    if isinstance(item, Envelope):
        tables = {"members": _ranges(item, force_unit), "combinations": _combinations(item, length_unit)}
    else:
        tables = {
            "members": _members(diagram, length_unit, force_unit),
            "nodes": _nodes(diagram, length_unit, force_unit),
        }
    if isinstance(item, Analysis):
        slack = set(item.slack_edges)
        cells = ["slack" if edge in slack else "" for edge in diagram.bars()]
        tables["members"] = _with_column(tables["members"], "cable", cells)
        for axis, moves in zip("xyz", zip(*item.displacements)):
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


def _members(diagram: Diagram, length_unit: str, force_unit: str) -> Table:
    quantities = [_with_unit("force", force_unit), _with_unit("length", length_unit)]
    rows: list[Row] = []
    for edge in diagram.bars():
        force, length = (edge_value(diagram, edge, name) for name in ("force", "length"))
        values = ["" if force is None else force, "" if length is None else abs(length)]
        name = str(diagram.edge_attribute(edge, "name") or "")
        rows.append([*edge, diagram.edge_attribute(edge, "type"), edge_state(diagram, edge), *values, name])
    table = Table(["start", "end", "role", "state", *quantities, "name"], rows)
    densities = [edge_value(diagram, edge, "density") for edge in diagram.bars()]
    title = _with_unit("force density", f"{force_unit}/{length_unit}" if force_unit and length_unit else "")
    return _with_column(table, title, ["" if density is None else density for density in densities])


def _nodes(diagram: Diagram, length_unit: str, force_unit: str) -> Table:
    header = [
        "node",
        "role",
        *(_with_unit(axis, length_unit) for axis in "xyz"),
        *(_with_unit(f"load {axis}", force_unit) for axis in "xyz"),
        *(_with_unit(f"reaction {axis}", force_unit) for axis in "xyz"),
        "name",
    ]
    rows = [
        [
            node,
            node_role(diagram, node) if diagram.is_node_support(node) else "",
            *diagram.node_xyz(node),
            *diagram.node_load(node),
            *diagram.reaction_force(node),
            str(diagram.node_attribute(node, "name") or ""),
        ]
        for node in diagram.real_nodes()
    ]
    directions = [" and ".join(map(coordinates, diagram.free_directions(node))) for node in diagram.real_nodes()]
    return _with_column(Table(header, rows), "free along", directions)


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
    return Table(_SECTION_HEADER, rows)


def _ranges(envelope: Envelope, force_unit: str) -> Table:
    forces = [_with_unit(f"{side} force", force_unit) for side in ("least", "greatest")]
    header = ["start", "end", *forces, "least under", "greatest under"]
    return Table(header, [[*edge, *values] for edge, *values in envelope.members])


def _combinations(envelope: Envelope, length_unit: str) -> Table:
    header = ["status", "combination", "share carried", _with_unit("largest displacement", length_unit), "slack cables"]
    return Table(header, [["carried" if each.share == 1 else "NOT carried", *each] for each in envelope.combinations])


def _variants(study: Study) -> Table:
    rows: list[Row] = []
    for rank, variant in enumerate(study.variants, 1):
        status = "met" if variant.result.converged else "NOT met"
        rows.append([rank, variant.number, status, variant.score, *variant.values, " ".join(variant.result.warnings)])
    for failure in study.failures:
        rows.append(["", failure.number, "NOT solved", "", *failure.values, failure.reason])
    return Table(["rank", "variant", "status", study.measure.replace("_", " "), *study.varied, WARNING_COLUMN], rows)
