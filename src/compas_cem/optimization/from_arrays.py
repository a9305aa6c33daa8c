"""From the solver's arrays to a result."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.forms import form_diagram
from compas_cem.equilibrium.messages import form_warnings
from compas_cem.keys import NodeKey, is_key
from compas_cem.notes import WARNING
from compas_cem.optimization.picks import members
from compas_cem.optimization.result import MET, ConstraintOutcome, ParameterOutcome, Progress, Result
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.optimization.verdict import NOTHING_FREE, causes, verdict_on
from compas_cem.solver.least_squares.minimize import Solution
from compas_cem.solver.least_squares.objective import Iterate, TermErrors
from compas_cem.solver.trails.collapse import collapsed_forces
from compas_cem.solver.trails.review import changed_state, collapsed_bars


def progress_of(arrays: ProblemArrays, iteration: int, best: Iterate) -> Progress:
    """What a user's callback gets. The form is built only if it is asked for."""
    compiled = arrays.compiled
    return Progress(iteration, best.objective, lambda: form_diagram(compiled, compiled.structure.state(best.state)))


def result_of(arrays: ProblemArrays, solution: Solution) -> Result:
    """The whole result, but for its duration."""
    compiled, structure, best = arrays.compiled, arrays.compiled.structure, solution.best
    state = structure.state(best.state)
    errors = _constraint_outcomes(arrays, solution.terms)
    parameters = _parameter_outcomes(arrays, best.x)

    has_lost_force = collapsed_forces(structure, structure.state(solution.start.state), state)
    has_collapsed = bool(has_lost_force.any() or collapsed_bars(structure, state).any())
    verdict = verdict_on(compiled.topology, solution, errors, has_collapsed)
    notes = [verdict] if verdict.level == WARNING else []
    if solution.diagnosis:
        binding = [parameters[arrays.parameters.effective[freedom]] for freedom in solution.diagnosis.binding]
        notes += causes(compiled.topology, solution.diagnosis, errors, binding)
    elif solution.status != MET and not solution.is_searched:
        notes.append(NOTHING_FREE)
    notes += arrays.parameters.notes
    text = (
        "The self-stress or load has collapsed to almost nothing in {edges}. Fix one force, or bound it away from zero."
    )
    notes += compiled.notes_on_edges(Code.FORCES_COLLAPSED, text, has_lost_force, WARNING)

    form = form_diagram(compiled, state)
    form.notes = notes + form_warnings(compiled, state, _steered_nodes(errors))
    return Result(
        form=form,
        topology=_optimized_topology(arrays, parameters),
        status=solution.status,
        message=verdict.text,
        objective=best.objective,
        errors=errors,
        parameters=parameters,
        changed_edges=compiled.edges_where(changed_state(structure, state)),
        history=solution.history,
        gradient=arrays.parameters.by_member(solution.gradient).tolist(),
        gradient_norm=solution.gradient_norm,
        duration=0.0,
    )


def _steered_nodes(errors: list[ConstraintOutcome]) -> Iterator[NodeKey]:
    """The nodes that are where a constraint has asked for them."""
    for outcome in errors:
        if outcome.met and outcome.unit == "length" and not outcome.is_aim:
            yield from filter(is_key, members(outcome.key))


def _constraint_outcomes(arrays: ProblemArrays, found: TermErrors) -> list[ConstraintOutcome]:
    rows = zip(arrays.constraints.labels, arrays.constraints.terms, *(column.tolist() for column in found))
    return [
        ConstraintOutcome(label.kind, label.key, error, label.unit, share, is_met, term.is_hard, term.is_aim)
        for label, term, error, share, is_met in rows
    ]


def _parameter_outcomes(arrays: ProblemArrays, x: Floats) -> list[ParameterOutcome]:
    parameters = arrays.parameters
    is_on_lower, is_on_upper = parameters.design.on_bounds(x)
    bounds = np.full(len(parameters.members), "", object)
    bounds[parameters.effective[is_on_upper]] = "upper"
    bounds[parameters.effective[is_on_lower]] = "lower"
    starts = arrays.compiled.structure.given[parameters.slots].tolist()
    values = parameters.design.given_at(x)[parameters.slots].tolist()
    return [
        ParameterOutcome(member.kind, key, start, value, bound)
        for (member, key), start, value, bound in zip(parameters.members, starts, values, bounds)
    ]


def _optimized_topology(arrays: ProblemArrays, outcomes: list[ParameterOutcome]) -> TopologyDiagram:
    topology = arrays.compiled.diagram(type(arrays.compiled.topology))
    for index in arrays.parameters.effective.tolist():
        member, key = arrays.parameters.members[index]
        attributes = topology.node[key] if is_key(key) else topology.edge[key[0]][key[1]]
        attributes[member.attribute] = outcomes[index].value
    return topology
