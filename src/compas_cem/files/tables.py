"""Schedules as CSV: UTF-8 with a byte-order mark, which spreadsheets need to read accents."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

from compas_cem.files.schedules import Table, schedules
from compas_cem.notes import CEMError


def _cell(value: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    is_formula = isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r"))
    return f"'{value}" if is_formula else value


def write_table(table: Table, path: Path) -> None:
    with open(path, "w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([map(_cell, row) for row in (table.header, *table.rows)])


def write(item: Any, path: Path, table: str = "") -> None:
    tables = schedules(item)
    if table and table not in tables:
        raise CEMError(f"A {type(item).__name__} has no table of {table}. It has: {', '.join(tables)}.")
    write_table(tables[table or next(iter(tables))], path)
