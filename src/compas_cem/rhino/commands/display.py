"""Showing a diagram in the document, in place of the last one."""

from __future__ import annotations

from collections.abc import Sequence

from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.drawing import beside, diagram_of, draw
from compas_cem.hosts.summary import summary
from compas_cem.marks.baking import Baked, baked_objects
from compas_cem.optimization import Problem, Result
from compas_cem.rhino.commands.session import Session

RESULTS = "CEM Results"  # the parent layer, and the name of the group


def replace_results(session: Session, objects: Sequence[Baked]) -> None:
    """Put objects on the results' layers, in place of those that are there."""
    session.erase(RESULTS)
    session.bake(objects, RESULTS)


def result_objects(diagram: Diagram, edge_labels: str | None = None, force_scale: float | None = None) -> list[Baked]:
    """A diagram as objects for ``replace_results``, with the labels and the scale of ``draw``."""
    return baked_objects(diagram, draw(diagram, edge_labels=edge_labels, force_scale=force_scale), RESULTS)


def force_diagram_objects(form: FormDiagram) -> tuple[list[Baked], float]:
    """The force diagram beside a form, on layers of its own, and its scale in length per unit of force."""
    forces = ForceDiagram.from_form(form)
    matrix, scale = beside(form, forces)
    objects = baked_objects(forces, draw(forces).transformed(matrix), RESULTS)
    return [item._replace(layer=f"Force diagram::{item.layer}") for item in objects], scale


def say_summary(session: Session, item: TopologyDiagram | Problem | FormDiagram | Result) -> None:
    """Print an item's summary."""
    for line in summary(item):
        session.say(line)


def present(session: Session, item: TopologyDiagram | Problem | FormDiagram | Result) -> None:
    """Draw an item's form, or else its topology, and print its summary."""
    replace_results(session, result_objects(diagram_of(item)))
    say_summary(session, item)
