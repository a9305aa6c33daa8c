"""Named load cases from rows of text, as a spreadsheet or a command line has them."""

from __future__ import annotations

import csv
import unicodedata
from collections.abc import Iterable, Mapping

from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.diagrams import FormDiagram
from compas_cem.geometry import as_number
from compas_cem.keys import NodePick
from compas_cem.loads import NodeLoad
from compas_cem.notes import CEMError, Faults, collecting

ALL = "all"  # in place of a node: each one that is no support
FORCE = ("fx", "fy", "fz")
COLUMNS: list[str] = ["case", "node", *FORCE]

Row = Mapping[str, str]  # by the columns' names: "case", "node" or else "x", "y" and "z", and those of the force


def read_rows(path: FilePath) -> dict[str, Row]:
    """The rows of a CSV file, each under the words that name it in an error. Semicolons imply decimal commas."""
    with disk.naming(path):
        lines = disk.read_text(path).splitlines()
        delimiter = max(",;\t", key="".join(lines[:1]).count)
        try:
            header, *rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True)) or [[]]
        except csv.Error as error:
            raise CEMError(f"This is no table ({error}). Save it as CSV.") from None
        names = [name.strip().lower() for name in header]
        if not {"case", *FORCE} <= set(names) or not ("node" in names or set("xyz") <= set(names)):
            raise CEMError("The first row must name the columns: case, node (or x, y and z), fx, fy and fz.")

    found = {}
    for number, cells in enumerate(rows, 2):
        if any(cell.strip() for cell in cells[len(names) :]):
            raise CEMError(f"Row {number} of {path} has more cells than there are columns. Use decimal points.")
        if any(map(str.strip, cells)):
            found[f"row {number} of {path}"] = {
                name: cell.strip() if name == "case" or delimiter == "," else cell.strip().replace(",", ".")
                for name, cell in zip(names, cells)
            }
    return found


def load_cases(form: FormDiagram, rows: Iterable[tuple[str, Row]]) -> dict[str, list[NodeLoad]]:
    """The loads of each case. Each row comes with the words that name it in an error."""
    cases: dict[str, list[NodeLoad]] = {}
    faults = Faults()
    for place, row in rows:
        with faults.gather():
            vector = [
                as_number(row.get(name, "").replace("\N{MINUS SIGN}", "-"), f"The {name} in {place}") for name in FORCE
            ]
            if not row.get("case"):
                raise CEMError(f"The load in {place} has no case. Name one.")
            cases.setdefault(row["case"], []).extend(NodeLoad(node, vector) for node in _nodes(form, row, place))
    faults.raise_any()
    _refuse_near_twins(cases)
    return cases


def _refuse_near_twins(names: Iterable[str]) -> None:
    """A slip in one row's name would split a case in two, and each half would be too light."""
    seen: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().strip(" .,;:\0")
        if seen.setdefault(plain, name) != name:
            raise CEMError(
                f"The cases {seen[plain]!r} and {name!r} are spelled almost alike. Use one name, or two that differ."
            )


def _nodes(form: FormDiagram, row: Row, place: str) -> list[NodePick]:
    node = row.get("node", "").lower().removesuffix(".0")
    if node == ALL:
        return [node for node in form.real_nodes() if not form.is_node_support(node)]
    if node and not node.isdecimal():
        raise CEMError(f"The node in {place} is {node[:40]!r}. Give a node's key, or {ALL}.")
    pick = int(node) if node else [as_number(row.get(axis, ""), f"The {axis} in {place}") for axis in "xyz"]
    with collecting():  # The point is passed on as it is, so that the analysis says if it could mean two nodes.
        form.find_node(pick, f"The load in {place}")
    return [pick]
