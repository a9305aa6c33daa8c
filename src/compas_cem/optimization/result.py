"""What came of an optimization."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import WARNING, CEMError, Note, count
from compas_cem.optimization.picks import describe

MET, COMPROMISE, CANCELLED, OUT_OF_ITERATIONS = "met", "compromise", "cancelled", "out of iterations"
AUXILIARY, KEEP_STATE = "AuxiliaryTrail", "KeepState"  # the kinds of constraint that the solver adds


class Progress(NamedTuple):
    """What a callback hears after each iteration. It cancels the solve by returning True."""

    iteration: int
    objective: float  # the best so far
    form: Callable[[], FormDiagram]  # builds the best form so far


class ConstraintOutcome(NamedTuple):
    kind: str
    key: Any
    error: float  # the length of its residual
    unit: str
    share: float  # of the objective: weight / 2 * error^2
    met: bool
    hard: bool = False
    is_aim: bool = False  # minimized, and not expected to vanish

    def __str__(self) -> str:
        place = "" if self.key is None else f" on {describe(self.key)}"
        return f"{self.kind}{place} is off by {self.error:.3g}" + (f" ({self.unit})" if self.unit else "")


class ParameterOutcome(NamedTuple):
    kind: str
    key: Any
    start: float
    value: float
    bound: str  # "lower" or "upper" if it ends on one, else empty

    def __str__(self) -> str:
        text = f"{self.kind} on {describe(self.key)} went from {self.start:.6g} to {self.value:.6g}"
        return text + (f", its {self.bound} bound" if self.bound else "")


def _rows(row_type: Any, stored: list[Any]) -> list[Any]:
    return [row_type(kind, as_key(key), *rest) for kind, key, *rest in stored]


class WarmStart(NamedTuple):
    """All that a solve needs of an earlier result. It is small enough to send with each move of a slider."""

    parameters: list[ParameterOutcome]
    converged: bool

    @classmethod
    def of(cls, earlier: Any) -> WarmStart:
        """From a result, or from this tuple as JSON gives it back."""
        if isinstance(earlier, Result):
            return cls(earlier.parameters, earlier.converged)
        try:
            return cls(_rows(ParameterOutcome, earlier[0]), bool(earlier[1]))
        except (TypeError, ValueError, LookupError):
            raise CEMError(
                f"start is a {type(earlier).__name__}. Give the Result of an earlier solve, or None."
            ) from None


@dataclass(eq=False, repr=False)
class Result(Record):
    """The best form that was found. Rely on it only if ``converged``, and read ``warnings`` even then."""

    form: FormDiagram
    topology: TopologyDiagram  # with the optimum written in: form-finding it gives ``form``
    status: str  # "met", "compromise", "cancelled" or "out of iterations"
    message: str
    objective: float
    errors: list[ConstraintOutcome]  # in the problem's order, then those that the solver added
    parameters: list[ParameterOutcome]
    changed_edges: list[tuple[int, int]]  # between tension and compression
    history: list[float]  # the best objective at the start and after each iteration
    gradient: list[float]
    gradient_norm: float  # projected on the bounds
    duration: float  # seconds

    @property
    def converged(self) -> bool:
        """Whether the constraints are met."""
        return self.status == MET

    @property
    def iterations(self) -> int:
        return len(self.history) - 1

    @property
    def notes(self) -> list[Note]:
        """The warnings and remarks, each with its geometry."""
        return self.form.notes

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self.notes if note.level == WARNING]

    @property
    def on_bounds(self) -> list[ParameterOutcome]:
        return [parameter for parameter in self.parameters if parameter.bound]

    def worst(self, most: int = 5) -> list[ConstraintOutcome]:
        """The constraints that add most to the objective."""
        return sorted((outcome for outcome in self.errors if not outcome.is_aim), key=lambda outcome: -outcome.share)[
            :most
        ]

    def report(self) -> str:
        """All that a user needs to judge the result, in plain words."""
        lines = [self.message, f"{count(self.iterations, 'iteration')} in {self.duration:.3g} s."]
        if self.worst():
            lines += ["Largest errors:", *(f"  {outcome}" for outcome in self.worst(3 if self.converged else 5))]
        if self.on_bounds:
            lines.append(f"{count(len(self.on_bounds), 'parameter')} ended on a bound.")
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings if text != self.message])

    def __str__(self) -> str:
        return self.message

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Result:
        result = super().__from_data__(data)
        if not isinstance(result.form, FormDiagram) or not isinstance(result.topology, TopologyDiagram):
            raise TypeError("a result needs a form and a topology")

        result.errors = _rows(ConstraintOutcome, result.errors)
        result.parameters = _rows(ParameterOutcome, result.parameters)
        result.changed_edges = [(u, v) for u, v in result.changed_edges]
        return result
