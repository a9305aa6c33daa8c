"""What came of an optimization."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.anchors import FormerFoot, former_feet
from compas_cem.keys import EdgeKey, Key, NodeKey
from compas_cem.notes import WARNING, CEMError, Note, count, number_text
from compas_cem.optimization.picks import FoundKey, describe
from compas_cem.solver.options import CANCELLED as CANCELLED
from compas_cem.solver.options import COMPROMISE as COMPROMISE
from compas_cem.solver.options import MET as MET
from compas_cem.solver.options import OUT_OF_ITERATIONS as OUT_OF_ITERATIONS

# The kinds of constraint that ``optimize`` adds to a topology of trails
AUXILIARY, KEEP_STATE, ROLLER = "AuxiliaryTrail", "KeepState", "Roller"


class Progress(NamedTuple):
    """What a callback gets at each iteration. It cancels the solve by returning True.

    Attributes:
        iteration: How many iterations are done.
        objective: The best objective so far.
        form: Call it to build the best form so far.
    """

    iteration: int
    objective: float
    form: Callable[[], FormDiagram]


class ConstraintOutcome(NamedTuple):
    """How one constraint or aim fares in a result.

    Attributes:
        kind: The name of its class; or ``"AuxiliaryTrail"``, ``"KeepState"``, ``"Roller"`` or ``"Tether"``, which
            ``optimize`` adds.
        key: The key of its node or edge; of a group, a tuple with a tuple for each member.
        error: How far it is off, never negative: the length of its residual.
        unit: What the error is, such as ``"length"`` or ``"force"``, in the model's own units.
        share: Its part of the objective, ``weight / 2 * error^2``.
        met: Whether it counts as met.
        hard: Whether it had to hold, whatever the others lose.
        is_aim: Whether it is minimized, and not expected to vanish.
    """

    kind: str
    key: FoundKey | None
    error: float
    unit: str
    share: float
    met: bool
    hard: bool = False
    is_aim: bool = False

    def __str__(self) -> str:
        place = "" if self.key is None else f" on {describe(self.key)}"
        unit = f" ({self.unit})" if self.unit else ""
        return f"{self.kind}{place} is off by {self.error:.3g}{unit}"


class ParameterOutcome(NamedTuple):
    """Where one parameter went. Lengths and forces are signed: positive is tension.

    Attributes:
        kind: The name of its class.
        key: The key of its node or edge.
        start: Its value in the problem, in the model's own units.
        value: Its value in the result.
        bound: ``"lower"`` or ``"upper"`` if it ends on that bound, and otherwise empty.
    """

    kind: str
    key: Key
    start: float
    value: float
    bound: str

    def __str__(self) -> str:
        start, value = number_text(self.start, 6), number_text(self.value, 6)
        text = f"{self.kind} on {describe(self.key)} went from {start} to {value}"
        return f"{text}, its {self.bound} bound" if self.bound else text


Outcome = TypeVar("Outcome", ConstraintOutcome, ParameterOutcome)
Row = TypeVar("Row", bound=tuple)


def named(tuple_type: type[Row], rows: Iterable[tuple[Any, ...]]) -> list[Row]:
    """Plain tuples that have all fields as named ones, in a third of the constructor's time."""
    return list(map(tuple.__new__, repeat(tuple_type), rows))


def _outcomes(outcome_type: type[Outcome], rows: Iterable[Sequence[Any]]) -> list[Outcome]:
    """JSON has turned each into a list."""
    return [outcome_type(kind, as_key(key), *rest) for kind, key, *rest in rows]


@dataclass(eq=False, repr=False)
class Result(Record):
    """The best form that was found. Rely on it only if ``converged``, and read ``warnings`` even then.

    Attributes:
        form: The best form, which is in equilibrium whatever the status.
        topology: A copy of the problem's, with the optimum written in: form-finding it gives ``form``.
        status: ``"met"``, ``"compromise"``, ``"cancelled"`` or ``"out of iterations"``.
        message: What happened, in a sentence or two.
        objective: Half the sum of each constraint's weight times its squared error.
        errors: An outcome for each constraint in the problem's order, and then for those that ``optimize`` added.
        parameters: An outcome for each parameter; for a linked one, for each of its members.
        changed_edges: The edges that went between tension and compression.
        history: The best objective at the start and after each iteration.
        gradient: The objective's derivative with respect to each of ``parameters``. That of a linked parameter stands
            at its first member, and the others have zero.
        gradient_norm: The norm of that gradient, projected on the bounds.
        duration: How long the solve took, in seconds.
    """

    form: FormDiagram
    topology: TopologyDiagram
    status: str
    message: str
    objective: float
    errors: list[ConstraintOutcome]
    parameters: list[ParameterOutcome]
    changed_edges: list[EdgeKey]
    history: list[float]
    gradient: list[float]
    gradient_norm: float
    duration: float

    @property
    def converged(self) -> bool:
        """Whether the constraints are met."""
        return self.status == MET

    @property
    def iterations(self) -> int:
        """How many iterations the solve took."""
        return len(self.history) - 1

    @property
    def notes(self) -> list[Note]:
        """The warnings and remarks, each with its code and its geometry."""
        return self.form.notes

    @property
    def warnings(self) -> list[str]:
        """The text of each warning."""
        return [note.text for note in self.notes if note.level == WARNING]

    @property
    def on_bounds(self) -> list[ParameterOutcome]:
        """The parameters that ended on a bound."""
        return [parameter for parameter in self.parameters if parameter.bound]

    def worst(self, most: int = 5) -> list[ConstraintOutcome]:
        """Find the constraints that add most to the objective. Aims don't count.

        Args:
            most: How many to give at most.

        Returns:
            Their outcomes, the worst first.
        """
        constraints = [outcome for outcome in self.errors if not outcome.is_aim]
        return sorted(constraints, key=lambda outcome: -outcome.share)[:most]

    def report(self) -> str:
        """All that a user needs to judge the result, in a few lines of plain words."""
        lines = [self.message, f"{count(self.iterations, 'iteration')} in {self.duration:.3g} s."]
        if worst := self.worst(3 if self.converged else 5):
            lines += ["Largest errors:", *(f"  {outcome}" for outcome in worst)]
        if self.on_bounds:
            lines.append(f"{count(len(self.on_bounds), 'parameter')} ended on a bound.")
        lines += [note.text for note in self.notes if note.code == Code.FACES_DEVIATE]
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings if text != self.message])

    def __str__(self) -> str:
        return self.message

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> Result:
        result = super().__from_data__(data)
        result.errors = _outcomes(ConstraintOutcome, result.errors)
        result.parameters = _outcomes(ParameterOutcome, result.parameters)
        result.changed_edges = [(u, v) for u, v in result.changed_edges]
        if feet := former_feet(result.form):
            result._forget_short_bars(feet)
        return result

    def _forget_short_bars(self, feet: list[FormerFoot]) -> None:
        """In format version 1, outcomes could be on an anchor's foot, or on the short bar to it."""
        anchor_of: dict[FoundKey | None, NodeKey] = {
            key: foot.anchor for foot in feet for key in (foot.key, (foot.anchor, foot.key))
        }
        self.errors = [outcome._replace(key=anchor_of.get(outcome.key, outcome.key)) for outcome in self.errors]
        is_kept = [outcome.key not in anchor_of for outcome in self.parameters]
        self.parameters = list(compress(self.parameters, is_kept))
        self.gradient = list(compress(self.gradient, is_kept))
        self.changed_edges = [edge for edge in self.changed_edges if edge not in anchor_of]


class WarmStart(NamedTuple):
    """All that a solve needs of an earlier result. It is small enough to send with each move of a slider."""

    parameters: list[ParameterOutcome]
    converged: bool
    # Of a form with bars only: the coordinates of its nodes in a row, and its force densities
    xyz: Sequence[float] = ()
    densities: Sequence[float] = ()

    def shape(self) -> tuple[Floats, Floats] | None:
        """The (n, 3) positions and the (m,) force densities, if it has them."""
        return (np.reshape(self.xyz, (-1, 3)), np.array(self.densities)) if self.densities else None

    @classmethod
    def of(cls, earlier: Result | Sequence[Any]) -> WarmStart:
        """From a result, or from this tuple as JSON gives it back."""
        if isinstance(earlier, WarmStart):
            return earlier
        if isinstance(earlier, Result):
            form = earlier.form
            if not form.has_bars():
                return cls(earlier.parameters, earlier.converged)
            densities = [row.get("density", 0.0) for row in form.edge_rows()]
            return cls(earlier.parameters, earlier.converged, form.nodes_array("xyz").ravel().tolist(), densities)
        try:
            start = cls(
                _outcomes(ParameterOutcome, earlier[0]),
                bool(earlier[1]),
                *(list(map(float, row)) for row in earlier[2:]),
            )
            start.shape()
            return start
        except (TypeError, ValueError, LookupError):
            text = f"start is a {type(earlier).__name__}. Give the Result of an earlier solve, or None."
            raise CEMError(text) from None
