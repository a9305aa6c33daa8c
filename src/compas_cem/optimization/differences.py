"""A result's diagram without its graph: the numbers in which it differs from the problem's topology."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.arrays import Floats, Ints
from compas_cem.notes import Note

Columns = dict[str, tuple[Ints, Floats]]  # under an attribute: some rows, and their values; NaN removes one


class Differences(NamedTuple):
    """What is to be written into a copy of the problem's topology."""

    nodes: Columns
    edges: Columns
    moves_nodes: bool
    notes: list[Note]
