"""What came of an exploration."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

from compas_cem.data.stored import Record
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import REACTION
from compas_cem.notes import count
from compas_cem.optimization import Result

Measure = Callable[[FormDiagram], float]  # in the model's units; the least ranks first

MEASURES: dict[str, Measure] = {
    "load_path": lambda form: form.load_path(),
    "largest_force": lambda form: max(abs(form.edge_force(edge)) for edge in form.bars()),
    "total_length": lambda form: sum(abs(form.edge_length_2(edge)) for edge in form.bars()),
    "largest_reaction": lambda form: float(np.linalg.norm(form.nodes_array(REACTION), axis=1).max()),
    "height": lambda form: float(np.ptp(form.nodes_array("z", form.real_nodes()))),
}


class Variant(NamedTuple):
    """A variant that was solved, whether or not it meets its constraints.

    Attributes:
        number: Its place in the order in which they were drawn, from 0.
        values: What was drawn, in the order of the study's ``varied``. A state is 1 for tension, -1 for compression.
        score: The measure of its form.
        result: What ``optimize`` gave for it.
    """

    number: int
    values: list[float]
    score: float
    result: Result


class Failure(NamedTuple):
    """A variant that could not be solved or measured.

    Attributes:
        number: Its place in the order in which they were drawn, from 0.
        values: What was drawn, in the order of the study's ``varied``.
        reason: The error, in words.
    """

    number: int
    values: list[float]
    reason: str


@dataclass(eq=False, repr=False)
class Study(Record):
    """The ranked variants of a problem.

    Attributes:
        variants: Those that meet their constraints, then the others; each group from the least score up.
        failures: Those that could not be solved, by their numbers.
        varied: What each of a variant's ``values`` is, in words.
        measure: The name of what they are ranked by.
        seed: The seed that they were drawn from.
        duplicates: How many were dropped because they repeat another.
        cancelled: How many were never solved.
    """

    variants: list[Variant]
    failures: list[Failure]
    varied: list[str]
    measure: str
    seed: int
    duplicates: int
    cancelled: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.variants = list(map(Variant._make, self.variants))
        self.failures = list(map(Failure._make, self.failures))

    @property
    def solved(self) -> list[Variant]:
        """The variants that meet their constraints, from the least score up."""
        return [variant for variant in self.variants if variant.result.converged]

    def __str__(self) -> str:
        measure = self.measure.replace("_", " ")
        text = f"{count(len(self.solved), 'solved variant')}, ranked by {measure} (seed {self.seed})."
        numbers = {
            "did not meet the constraints": len(self.variants) - len(self.solved),
            "repeated another": self.duplicates,
            "failed": len(self.failures),
            "cancelled": self.cancelled,
        }
        others = [f"{number} {what}" for what, number in numbers.items() if number]
        if others:
            text += f" Besides those, {', '.join(others)}."
        return text
