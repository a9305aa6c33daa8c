"""Schedules as CSV: UTF-8 with a byte-order mark, which spreadsheets need to read accents."""

from __future__ import annotations

import csv
from pathlib import Path

from compas_cem.data import Stored
from compas_cem.files.noise import Cell
from compas_cem.files.schedules import Table, schedules
from compas_cem.notes import CEMError, number_text


def write(item: Stored, path: Path, table: str = "") -> None:
    """Write the item's table of that name; by default its main one."""
    tables = schedules(item)
    if table and table not in tables:
        raise CEMError(f"A {type(item).__name__} has no table of {table}. It has: {', '.join(tables)}.")
    write_table(tables[table or next(iter(tables))], path)


def write_table(table: Table, path: Path) -> None:
    """Write the header, and then the rows."""
    with open(path, "w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        for row in (table.header, *table.rows):
            writer.writerow(map(_formatted, row))


def _formatted(value: Cell) -> Cell:
    if isinstance(value, float):
        return number_text(value, 10, decimals=6)
    # A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value
