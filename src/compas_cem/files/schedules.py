"""Members and nodes as tables, for spreadsheets and reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from compas_cem.drawing import EDGE_LABELS, diagram_of
from compas_cem.engineering import Sizing
from compas_cem.exploration import Study


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


def _warned(table: Table, warnings: list[str]) -> Table:
    """A schedule travels without its report, so it has its warnings in a column."""
    if not warnings:
        return table
    rows = [[*row, " ".join(warnings) if index == 0 else "see the first row"] for index, row in enumerate(table.rows)]
    return Table([*table.header, "warning"], rows)


def _sections(sizing: Sizing) -> Table:
    header = [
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
    ]
    rows = [[*member.edge, sizing.material.name, member.section, *member[1:]] for member in sizing.members]
    return Table([*header, "utilization", "governed by"], rows)


def _variants(study: Study) -> Table:
    rows: list[list[Any]] = [
        [rank, number, "met" if result.converged else "NOT met", score, *values, " ".join(result.warnings)]
        for rank, (number, values, score, result) in enumerate(study.variants, 1)
    ]
    rows += [["", number, "NOT solved", "", *values, reason] for number, values, reason in study.failures]
    return Table(["rank", "variant", "status", study.measure.replace("_", " "), *study.varied, "warning"], rows)


def schedules(item: Any) -> dict[str, Table]:
    if isinstance(item, Study):
        return {"variants": _variants(item)}
    if isinstance(item, Sizing):
        return {"members": _warned(_sections(item), item.warnings)}
    diagram = diagram_of(item)
    units = diagram.attributes.get("units") or ("", "")
    length, force = (f" {unit}" if unit else "" for unit in units)
    members = [
        [
            *edge,
            diagram.edge_attribute(edge, "type"),
            EDGE_LABELS["state"](diagram, edge),
            diagram.edge_force(edge),
            abs(diagram.edge_length_2(edge)),
        ]
        + [str(diagram.edge_attribute(edge, "name") or "")]
        for edge in diagram.bars()
    ]
    nodes = [
        [
            node,
            "support" * diagram.is_node_support(node),
            *diagram.node_xyz(node),
            *diagram.node_load(node),
            *diagram.reaction_force(node),
        ]
        + [str(diagram.node_attribute(node, "name") or "")]
        for node in diagram.real_nodes()
    ]
    vectors = [
        f"{name}{axis}{unit}" for name, unit in (("", length), ("load ", force), ("reaction ", force)) for axis in "xyz"
    ]
    tables = {
        "members": Table(["start", "end", "role", "state", f"force{force}", f"length{length}", "name"], members),
        "nodes": Table(["node", "role", *vectors, "name"], nodes),
    }
    return {name: _warned(table, diagram.warnings) for name, table in tables.items()}
