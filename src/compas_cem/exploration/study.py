"""What came of an exploration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

import numpy as np

from compas_cem.data.stored import Record
from compas_cem.diagrams import FormDiagram
from compas_cem.notes import count
from compas_cem.optimization import Result

MEASURES: dict[str, Callable[[FormDiagram], float]] = {
    "load_path": lambda form: form.load_path(),
    "largest_force": lambda form: max(abs(form.edge_force(edge)) for edge in form.bars()),
    "total_length": lambda form: sum(abs(form.edge_length_2(edge)) for edge in form.bars()),
    "largest_reaction": lambda form: float(np.linalg.norm(form.nodes_array(["rx", "ry", "rz"]), axis=1).max()),
    "height": lambda form: float(np.ptp(form.nodes_array("z", form.real_nodes()))),
}


class Variant(NamedTuple):
    number: int  # in the order in which they were drawn
    values: list[float]  # as drawn, in the order of the study's ``varied``
    score: float
    result: Result


class Failure(NamedTuple):
    number: int
    values: list[float]
    reason: str


@dataclass(eq=False, repr=False)
class Study(Record):
    variants: list[Variant]  # those that meet their constraints first; each group from the least score up
    failures: list[Failure]
    varied: list[str]
    measure: str
    seed: int
    duplicates: int
    cancelled: int  # never solved

    def __post_init__(self) -> None:
        super().__post_init__()
        self.variants, self.failures = list(map(Variant._make, self.variants)), list(map(Failure._make, self.failures))

    @property
    def solved(self) -> list[Variant]:
        return [variant for variant in self.variants if variant.result.converged]

    def __str__(self) -> str:
        others: dict[str, Any] = {
            "did not meet the constraints": len(self.variants) - len(self.solved),
            "repeated another": self.duplicates,
            "failed": len(self.failures),
            "cancelled": self.cancelled,
        }
        rest = ", ".join(f"{number} {what}" for what, number in others.items() if number)
        measure = self.measure.replace("_", " ")
        ranked = f"{count(len(self.solved), 'solved variant')}, ranked by {measure} (seed {self.seed})."
        return ranked + (f" Besides those, {rest}." if rest else "")
