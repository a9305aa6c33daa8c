"""What rounding and a solver's tolerance leave of a zero is written as 0, in any units."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import median_high
from typing import NamedTuple, Union

import numpy as np

from compas_cem.diagrams import Diagram

Cell = Union[str, int, float]

NOISE = 1e-6  # of the size of a number's kind


class Sizes(NamedTuple):
    """A diagram's largest extent and its largest force, in its own units."""

    length: float
    force: float


def sizes_of(diagram: Diagram) -> Sizes:
    """What a diagram's lengths and forces are judged by."""
    xyz = diagram.nodes_array("xyz", diagram.real_nodes())
    forces = np.nan_to_num(diagram.edges_array("force"))
    return Sizes(float(np.ptp(xyz, axis=0).max()) if len(xyz) else 0.0, float(np.abs(forces).max(initial=0.0)))


def denoised(cells: Iterable[Cell | None], size: float | None = None) -> list[Cell]:
    """A column with 0 for each number that is nothing beside ``size``; by default beside the largest in it."""
    column = ["" if cell is None else cell for cell in cells]
    least = NOISE * (max(_magnitudes(column), default=0.0) if size is None else size)
    return [0.0 if isinstance(cell, float) and abs(cell) <= least else cell for cell in column]


def typical_size(column: Iterable[Cell]) -> float:
    """The median magnitude of a column's numbers."""
    return median_high(_magnitudes(column) or [0.0])


def _magnitudes(column: Iterable[Cell]) -> list[float]:
    return [abs(cell) for cell in column if isinstance(cell, float) and np.isfinite(cell)]
