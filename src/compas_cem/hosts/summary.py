"""What the command line and the hosts say after a check or a solve."""

from __future__ import annotations

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import count
from compas_cem.optimization import Problem, Result


def summary(item: TopologyDiagram | Problem | FormDiagram | Result) -> list[str]:
    """A model's size or a form's forces, and then its notes or its report, as lines of text."""
    if isinstance(item, Problem):
        asked = f"Problem: {count(len(item.constraints), 'constraint')}, {count(len(item.parameters), 'parameter')}."
        return [*summary(item.topology), asked]
    if isinstance(item, Result):
        return [_describe_form(item.form), *item.report().splitlines()]
    first = _describe_topology(item) if isinstance(item, TopologyDiagram) else _describe_form(item)
    return [first, *(f"{note.level.capitalize()}: {note.text}" for note in item.notes)]


def _describe_topology(topology: TopologyDiagram) -> str:
    auxiliary = topology.number_of_auxiliary_trails()
    parts = {
        "node": len(topology.real_nodes()),
        "trail": topology.number_of_trails() - auxiliary,
        "deviation edge": topology.number_of_deviation_edges(),
        "auxiliary trail": auxiliary,
    }
    return f"Topology: {', '.join(count(number, noun) for noun, number in parts.items())}."


def _describe_form(form: FormDiagram) -> str:
    forces = [form.edge_force(edge) for edge in form.bars()] or [0.0]
    return f"Form: forces from {min(forces):.4g} to {max(forces):.4g}, load path {form.load_path():.4g}."
