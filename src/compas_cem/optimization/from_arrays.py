"""From the solver's arrays to a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.keys import NodeKey, is_key
from compas_cem.notes import WARNING, Note
from compas_cem.optimization.picks import members
from compas_cem.optimization.result import MET, ConstraintOutcome, ParameterOutcome, Result, named
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.optimization.verdict import NOTHING_FREE, causes, verdict_on
from compas_cem.solver.least_squares.minimize import Solution
from compas_cem.solver.least_squares.monitor import Callback
from compas_cem.solver.least_squares.objective import Iterate, Objective, TermErrors
from compas_cem.solver.problem import WarmPoint


class Review(NamedTuple):
    """What is to be said of the best form. Each mask is (m,), with an entry for each edge."""

    warnings: list[Note]
    has_lost_force: Bools
    has_collapsed: Bools
    has_changed_state: Bools
    limits: Sequence[Note] = ()  # on bounds that are in the way, other than those of the user's parameters


class Steering(Protocol):
    """What differs between optimizing trails and optimizing bars."""

    objective: Objective

    def solve(self, callback: Callback, warm: WarmPoint | None) -> Solution:
        """Run the solver. The first design variables are the user's parameters."""
        ...

    def form(self, iterate: Iterate) -> FormDiagram:
        """An iterate's form, with no notes."""
        ...

    def review(self, solution: Solution, steered: Iterable[NodeKey]) -> Review:
        """Look the best form over. The ``steered`` nodes are where constraints have asked for them."""
        ...

    def write_into(self, topology: TopologyDiagram, iterate: Iterate) -> None:
        """Complete a topology that has an iterate's parameters, so that form-finding it gives that iterate's form."""
        ...


def result_of(arrays: ProblemArrays, steering: Steering, solution: Solution) -> Result:
    """The whole result, but for its duration."""
    fields, notes = findings_of(arrays, steering, solution)
    form, topology = steering.form(solution.best), _optimized_topology(arrays, fields["parameters"])
    form.notes = notes
    form.notes += [note for constraint in arrays.constraints.given for note in constraint._review(form)]
    steering.write_into(topology, solution.best)
    return Result(form=form, topology=topology, duration=0.0, **fields)


def findings_of(arrays: ProblemArrays, steering: Steering, solution: Solution) -> tuple[dict[str, Any], list[Note]]:
    """The fields and the notes of a result that need none of its diagrams."""
    compiled, best, own = arrays.compiled, solution.best, len(arrays.parameters.design)
    errors = _constraint_outcomes(arrays, solution.terms)
    parameters = _parameter_outcomes(arrays, best.x[:own])

    review = steering.review(solution, _steered_nodes(errors))
    has_collapsed = bool(review.has_lost_force.any() or review.has_collapsed.any())
    verdict = verdict_on(compiled.topology, solution, errors, has_collapsed)
    notes = [verdict] if verdict.level == WARNING else []
    if solution.diagnosis:
        effective = arrays.parameters.effective
        binding = [parameters[effective[freedom]] for freedom in solution.diagnosis.binding if freedom < len(effective)]
        notes += causes(compiled.topology, solution.diagnosis, errors, binding, review.limits)
    elif solution.status != MET and not solution.is_searched:
        notes.append(NOTHING_FREE)
    notes += arrays.notes + arrays.parameters.notes
    text = (
        "The self-stress or load has collapsed to almost nothing in {edges}. Fix one force, or bound it away from zero."
    )
    notes += compiled.notes_on_edges(Code.FORCES_COLLAPSED, text, review.has_lost_force, WARNING)

    fields = {
        "status": solution.status,
        "message": verdict.text,
        "objective": best.objective,
        "errors": errors,
        "parameters": parameters,
        "changed_edges": compiled.edges_where(review.has_changed_state),
        "history": solution.history,
        "gradient": arrays.parameters.by_member(solution.gradient[:own]).tolist(),
        "gradient_norm": solution.gradient_norm,
    }
    return fields, notes + review.warnings


def _steered_nodes(errors: list[ConstraintOutcome]) -> Iterator[NodeKey]:
    """The nodes that are where a constraint has asked for them."""
    for outcome in errors:
        if outcome.met and outcome.unit == "length" and not outcome.is_aim:
            yield from filter(is_key, members(outcome.key))


def _constraint_outcomes(arrays: ProblemArrays, found: TermErrors) -> list[ConstraintOutcome]:
    rows = zip(arrays.constraints.labels, arrays.constraints.terms, *(column.tolist() for column in found))
    outcomes = [
        (kind, key, error, unit, share, is_met, term.is_hard, term.is_aim)
        for (kind, key, unit), term, error, share, is_met in rows
    ]
    return named(ConstraintOutcome, outcomes)


def _parameter_outcomes(arrays: ProblemArrays, x: Floats) -> list[ParameterOutcome]:
    parameters = arrays.parameters
    is_on_lower, is_on_upper = parameters.design.on_bounds(x)
    bounds = np.full(len(parameters.members), "", object)
    bounds[parameters.effective[is_on_upper]] = "upper"
    bounds[parameters.effective[is_on_lower]] = "lower"
    starts = arrays.compiled.structure.given[parameters.slots].tolist()
    values = parameters.design.given_at(x)[parameters.slots].tolist()
    kinds, keys = [member.kind for member, _ in parameters.members], [key for _, key in parameters.members]
    return named(ParameterOutcome, zip(kinds, keys, starts, values, bounds.tolist()))


def _optimized_topology(arrays: ProblemArrays, outcomes: list[ParameterOutcome]) -> TopologyDiagram:
    compiled, members = arrays.compiled, arrays.parameters.members
    topology = compiled.topology._with_rows(type(compiled.topology), *compiled.copied_rows())
    for index in arrays.parameters.effective.tolist():
        member, key = members[index]
        if isinstance(key, tuple):
            topology.edge[key[0]][key[1]][member.attribute] = outcomes[index].value
            continue
        if member.attribute in ("x", "y", "z"):
            compiled.remember_drawn(topology)
        topology.node[key][member.attribute] = outcomes[index].value
    return topology
