"""What the command line and the hosts say after a check or a solve."""

from __future__ import annotations

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import count
from compas_cem.optimization import Problem, Result


def summary(item: TopologyDiagram | Problem | FormDiagram | Result) -> list[str]:
    """A model's size or a form's forces, and then its notes or its report, as lines of text."""
    if isinstance(item, Problem):
        return [*summary(item.topology), _describe_problem(item)]
    if isinstance(item, Result):
        return [_describe_form(item.form), *item.report().splitlines()]
    first = _describe_topology(item) if isinstance(item, TopologyDiagram) else _describe_form(item)
    return [first, *(f"{note.level.capitalize()}: {note.text}" for note in item.notes)]


def _describe_problem(problem: Problem) -> str:
    free = count(len(problem.parameters), "parameter")
    if problem.topology.has_bars():
        free = (
            f"{free}, and whatever the bars leave open"
            if problem.parameters
            else "free in all that the bars leave open"
        )
    return f"Problem: {count(len(problem.constraints), 'constraint')}, {free}."


def _describe_topology(topology: TopologyDiagram) -> str:
    parts = {"node": len(topology.real_nodes())}
    rollers = len(list(filter(topology.free_directions, topology.support_nodes())))
    if topology.has_bars():
        kinds = {
            "bar": len(list(filter(topology.is_bar, topology.edge_keys()))),
            "trail edge": topology.number_of_trail_edges(),
            "deviation edge": topology.number_of_deviation_edges(),
            "pinned support": topology.number_of_support_nodes() - rollers,
        }
        parts.update({noun: number for noun, number in kinds.items() if number})
    else:
        auxiliary = topology.number_of_auxiliary_trails()
        parts["trail"] = topology.number_of_trails() - auxiliary
        parts["deviation edge"] = topology.number_of_deviation_edges()
        parts["auxiliary trail"] = auxiliary
    if rollers:
        parts["roller"] = rollers
    return f"Topology: {', '.join(count(number, noun) for noun, number in parts.items())}."


def _describe_form(form: FormDiagram) -> str:
    forces = [form.edge_force(edge) for edge in form.bars()] or [0.0]
    return f"Form: forces from {min(forces):.4g} to {max(forces):.4g}, load path {form.load_path():.4g}."
