"""What the solving components share: a problem from their inputs, and its solve in the background."""

from __future__ import annotations

from typing import Callable

from compas_cem.diagrams import TopologyDiagram
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import Outputs
from compas_cem.ghpython.values import AllOf, Link, ParameterItem
from compas_cem.hosts.background import Outcome, Solve, Task
from compas_cem.optimization import Constraint, LinkedParameter, Parameter, Problem, Result

# Most solves end within this wait, so a slider gets its answer in the same solution and nothing flickers.
WAIT_SECONDS = 0.1
REFRESH_MILLISECONDS = 200


def _expanded(item: ParameterItem, topology: TopologyDiagram) -> list[Parameter]:
    """The real parameters that an item stands for."""
    if isinstance(item, AllOf):
        return item.kind.for_all(topology, item.below, item.above)
    if isinstance(item, Link):
        members = []
        factors = []
        for given, factor in zip(item.members, item.factors):
            for member in _expanded(given, topology):
                members.append(member)
                factors.append(factor)
        return [LinkedParameter(members, factors)]
    return [item]


def parameters_of(topology: TopologyDiagram, items: list[ParameterItem]) -> list[Parameter]:
    """The parameters of an input. One that is picked by itself, or linked, overrides one for all of its kind."""
    picked = [found for item in items if not isinstance(item, AllOf) for found in _expanded(item, topology)]
    for_all = [item for item in items if isinstance(item, AllOf)]
    if not for_all:
        return picked
    taken = {(type(member), member.find(topology)) for parameter in picked for member, _ in parameter.members()}
    others = [found for item in for_all for found in _expanded(item, topology)]
    return picked + [parameter for parameter in others if (type(parameter), parameter.key()) not in taken]


def problem_of(topology: TopologyDiagram, constraints: list[Constraint], parameters: list[ParameterItem]) -> Problem:
    """The problem that a component's inputs state."""
    return Problem(topology, constraints, parameters_of(topology, parameters))


def switched_solve(
    context: Context, task: Task[Outcome], run: bool, is_cancelled: Callable[[Outcome], bool]
) -> Solve[Outcome] | None:
    """The background solve of a task, as a 'run' switch starts, cancels and restarts it.

    Args:
        context: The component's context, whose memory keeps the solve.
        task: What the inputs ask for now.
        run: The state of the switch.
        is_cancelled: Tells whether an outcome was cut short, so that switching on again has to repeat it.

    Returns:
        The solve, running or ended; None if the switch is off and this task has not been started.
    """
    memory = context.memory
    solve = memory.solver.current(task)
    was_stopped = memory.was_stopped
    memory.was_stopped = not run
    if not run:
        if solve:
            solve.cancel()
        return solve
    if solve is None:
        return memory.solver.start(task)
    # A solve is abandoned if Grasshopper's solver stays disabled for long.
    if (was_stopped or solve.is_abandoned) and (solve.result is None or is_cancelled(solve.result)):
        return memory.solver.start(task)
    return solve


def present_result(context: Context, result: Result) -> Outputs:
    """Show a result's notes and form, and return the outputs that Optimize and Variant have in common."""
    context.notes += result.notes
    context.show(result.form)
    return {"form": result.form, "topology": result.topology, "converged": result.converged, "result": result}
