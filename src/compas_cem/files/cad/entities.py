"""What a drawing holds, whatever its format, and what is written to one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.graph import MOST_EDGES
from compas_cem.drawing import diagram_of, draw
from compas_cem.files.cad.layers import meaning_of
from compas_cem.geometry import XYZ
from compas_cem.marks.baking import Baked, baked_objects, model_objects
from compas_cem.marks.mark import PREFIX, values_in
from compas_cem.marks.settings import settings_of
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem

DEEPEST_BLOCK, MOST_OBJECTS = 16, MOST_EDGES


def check_count(objects: int) -> None:
    if objects > MOST_OBJECTS:
        raise CEMError(f"It has more than the limit of {MOST_OBJECTS:,} objects. Save the structure alone.")


class Entity(NamedTuple):
    """In world coordinates. One without points is of a kind that cannot be used."""

    kind: str  # in words, for the report of what was skipped
    points: Sequence[XYZ]
    layer: str
    text: Mapping[str, str]
    is_hidden: bool = False

    def inside(self, block: Entity | None) -> Entity:
        """As in a sublayer, what a block's own objects say goes first."""
        if block is None:
            return self
        layer = self.layer if self.layer == block.layer else f"{block.layer}::{self.layer}"
        return self._replace(layer=layer, text={**block.text, **self.text}, is_hidden=self.is_hidden or block.is_hidden)


@dataclass
class Content:
    unit: str
    tolerance: float
    document_text: list[tuple[str, str]]
    entities: list[Entity] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    _visited: int = 0

    @staticmethod
    def is_symbol(entity: Entity) -> bool:
        """A block or a circle that stands for a support or a load counts as a point."""
        marked = values_in(entity.text.items()).keys() & {"support", "load"}
        return bool(marked) or meaning_of(entity.layer).role in ("support", "anchor", "load")

    def visit(self, depth: int, number: int = 1) -> None:
        """Blocks in blocks can make a tiny file expand without end."""
        self._visited += number
        if depth > DEEPEST_BLOCK:
            raise CEMError("Its blocks are nested too deeply, or contain themselves. Explode them.")
        check_count(self._visited)


class Sheet(NamedTuple):
    objects: list[Baked]
    unit: str
    tolerance: float
    document_text: dict[str, str]


def sheet_of(item: Any) -> Sheet:
    """A model is written as marks, which can be solved again; anything else as coloured bars with their forces."""
    diagram = diagram_of(item)
    length, force = diagram.attributes.get("units") or ("", "")
    settings: dict[str, Any] = {"force_unit": force} if force else {}
    if isinstance(item, (Problem, TopologyDiagram)):
        objects = model_objects(item)
        settings |= settings_of(item.topology if isinstance(item, Problem) else item)
    else:
        objects = baked_objects(diagram, draw(diagram), "CEM Results")
    return Sheet(objects, length, diagram.tolerance, {PREFIX + key: as_text(value) for key, value in settings.items()})
