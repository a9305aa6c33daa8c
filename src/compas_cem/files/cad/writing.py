"""What is written to a drawing, whatever its format."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.data import Stored
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import diagram_of, draw
from compas_cem.marks.baking import Baked, baked_objects, model_objects
from compas_cem.marks.mark import PREFIX
from compas_cem.marks.settings import settings_of
from compas_cem.marks.values import as_text
from compas_cem.optimization import Problem


class Sheet(NamedTuple):
    """All that a writer puts into a drawing."""

    objects: list[Baked]
    unit: str  # of length, or "" if the model states none
    tolerance: float  # in that unit
    document_text: dict[str, str]


def sheet_of(item: Stored) -> Sheet:
    """A model is written as marks, which can be solved again; anything else as results: coloured bars, and faces."""
    diagram = diagram_of(item)
    length_unit, force_unit = stated_units(diagram)
    settings: dict[str, object] = {"force_unit": force_unit} if force_unit else {}
    if isinstance(item, (Problem, TopologyDiagram)):
        objects = model_objects(item)
        settings.update(settings_of(item.topology if isinstance(item, Problem) else item))
    else:
        objects = baked_objects(diagram, draw(diagram), "CEM Results")
    document_text = {PREFIX + name: as_text(value) for name, value in settings.items()}
    return Sheet(objects, length_unit, diagram.tolerance, document_text)
