"""What happened in a solve, and why, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import REMARK, WARNING, Note, count, number_text, some
from compas_cem.optimization.picks import describe, nodes_and_edges
from compas_cem.optimization.result import CANCELLED, COMPROMISE, MET, ConstraintOutcome, ParameterOutcome
from compas_cem.solver.least_squares.diagnosis import Diagnosis
from compas_cem.solver.least_squares.minimize import Solution

NOTHING_FREE = Note(
    "No free parameter can affect the constraints, because none is free. Add parameters.",
    WARNING,
    code=Code.CONSTRAINTS_UNAFFECTED,
)
_STALLED = Note(
    "The search stalled, though a better form is near. Solve again from this result, or try another algorithm.",
    WARNING,
    code=Code.SEARCH_STALLED,
)
_NO_CAUSE = Note(
    "No single cause was found. Free more parameters, or start nearer to the targets.",
    WARNING,
    code=Code.NO_CAUSE_FOUND,
)


def verdict_on(
    topology: TopologyDiagram, solution: Solution, errors: Sequence[ConstraintOutcome], has_collapsed: bool
) -> Note:
    """The result's message. It is a remark if all is well, and otherwise a warning that shows what is not met."""
    objective, iterations = f"(objective {solution.best.objective:.3g})", len(solution.history) - 1
    if solution.status == MET and has_collapsed:
        text = "but by a form in which bars or forces have collapsed to almost nothing. See the warnings."
        return Note(f"The constraints are met {objective}, {text}", WARNING, code=Code.MET_BY_COLLAPSE)
    if solution.status == MET:
        aims = ", and the aims are at a minimum" if any(outcome.is_aim for outcome in errors) else ""
        return Note(f"The constraints are met{aims} {objective}.", REMARK, code=Code.MET)

    has_stalled = solution.diagnosis is not None and not solution.diagnosis.is_stationary
    if has_stalled:
        code = Code.COMPROMISE
        ending = "The search stalled short of a minimum; this is the best form so far."
    elif solution.status == COMPROMISE:
        code = Code.COMPROMISE
        ending = "This is a compromise: no change of the parameters was found that does better."
    elif solution.status == CANCELLED:
        code = Code.CANCELLED
        ending = f"The solve was cancelled after {count(iterations, 'iteration')}; this is the best form so far."
    else:
        code = Code.OUT_OF_ITERATIONS
        ending = f"The solve ran out of iterations after {iterations}; this is the best form so far. Allow more."

    unmet = [outcome for outcome in errors if not outcome.met]
    unmet.sort(key=lambda outcome: (-outcome.share, -outcome.error))
    state = "not met" if unmet else "met, but the aims are not yet at a minimum"
    text = f"The constraints are {state} {objective}. {ending}"
    if violated := [outcome for outcome in unmet if outcome.hard]:
        is_final = solution.status == COMPROMISE and not has_stalled
        text += (
            f" A hard constraint {'cannot hold near this form' if is_final else 'does not yet hold'}: {violated[0]}."
        )
    elif unmet:
        text += f" The worst of {len(unmet)}: {unmet[0]}."
    return _warning(topology, code, text, unmet)


def causes(
    topology: TopologyDiagram,
    diagnosis: Diagnosis,
    errors: Sequence[ConstraintOutcome],
    binding: Sequence[ParameterOutcome],
    limits: Sequence[Note],
) -> list[Note]:
    """The reasons for a compromise. ``binding`` has the parameters whose bounds are in the way.

    ``limits`` are the notes on any other bounds that are.
    """

    def about_terms(code: Code, finding: str, terms: list[int], remedy: str) -> Note:
        outcomes = [errors[term] for term in terms]
        return _warning(topology, code, f"{finding}: {some(outcomes)}. {remedy}", outcomes)

    notes = []
    if diagnosis.unaffected:
        finding = "No free parameter can affect these constraints"
        remedy = (
            "Free the support, or leave the bars' values open."
            if topology.has_bars()
            else "Free a length, force or origin before them."
        )
        notes.append(about_terms(Code.CONSTRAINTS_UNAFFECTED, finding, diagnosis.unaffected, remedy))
    if not diagnosis.is_stationary:
        return [*notes, _STALLED]
    if binding:
        text = f"Bounds are in the way: {some(binding, _describe_bound)}. Widen them."
        notes.append(_warning(topology, Code.BOUNDS_ACTIVE, text, binding))
    notes += limits
    if diagnosis.stuck and not binding and not limits:
        finding = "No small change of the free parameters brings these constraints any closer"
        notes.append(
            about_terms(
                Code.CONSTRAINTS_STUCK,
                finding,
                diagnosis.stuck,
                "Free more, start from other values, or move the targets.",
            )
        )
    if diagnosis.conflicting:
        finding = "These constraints conflict, so helping one harms another"
        notes.append(about_terms(Code.CONSTRAINTS_CONFLICT, finding, diagnosis.conflicting, "Drop one, or free more."))
    elif diagnosis.improvable and len(opposed := diagnosis.improvable + diagnosis.active_hard) > 1:
        finding = "The search stalled in a local minimum, where helping one of these harms another"
        remedy = "A form that meets them all may still exist. Start from other values, free more, or drop one."
        notes.append(about_terms(Code.SEARCH_STALLED, finding, opposed, remedy))
    soft = [term for term, outcome in enumerate(errors) if not (outcome.met or outcome.hard)]
    if not notes and soft and any(outcome.is_aim for outcome in errors):
        return [about_terms(Code.AIMS_COMPETE, "The aims pull against these constraints", soft, "Make them hard.")]
    return notes or [_NO_CAUSE]


def _describe_bound(parameter: ParameterOutcome) -> str:
    value = number_text(parameter.value, 4, decimals=2)
    return f"the {parameter.bound} bound of {parameter.kind} on {describe(parameter.key)}, at {value}"


def _warning(
    topology: TopologyDiagram, code: Code, text: str, about: Iterable[ConstraintOutcome | ParameterOutcome]
) -> Note:
    nodes, edges = nodes_and_edges(outcome.key for outcome in about)
    return topology.note(text, nodes, edges, level=WARNING, code=code)
