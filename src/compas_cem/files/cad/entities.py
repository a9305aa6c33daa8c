"""What is read from a drawing, whatever its format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import NamedTuple

from compas_cem.codes import Code
from compas_cem.diagrams.graph import MOST_EDGES
from compas_cem.files.cad.layers import POINT_ROLES, meaning_of
from compas_cem.geometry import XYZ
from compas_cem.marks.mark import values_in
from compas_cem.notes import CEMError
from compas_cem.surfaces import Face

DEEPEST_BLOCK = 16
MOST_OBJECTS = MOST_EDGES

# Kinds of entity that every format has
CURVED_LINE = "curved line"
EMPTY_BLOCK = "linked or empty block"
MESH = "mesh"  # Its edges are entities of their own.
MESH_EDGE = "mesh edge"


def check_count(objects: int) -> None:
    """Refuse a drawing that has too many objects."""
    if objects > MOST_OBJECTS:
        text = f"It has more than the limit of {MOST_OBJECTS:,} objects. Save the structure alone."
        raise CEMError(text, code=Code.TOO_LARGE)


class Division(NamedTuple):
    """Into how many bars a curve is divided, or into bars of what length. Zero is not given."""

    count: int = 0
    length: float = 0.0


class Entity(NamedTuple):
    """One object of a drawing."""

    kind: str  # in words, for the report of what was skipped
    points: Sequence[XYZ]  # in world coordinates; none if it is of a kind that cannot be used
    layer: str
    text: Mapping[str, str]  # its user text
    is_hidden: bool = False
    faces: Sequence[Face] = ()  # of a mesh, as indices into its points

    @property
    def values(self) -> dict[str, str]:
        """Our values among its user text."""
        return values_in(self.text.items())

    def inside(self, block: Entity | None) -> Entity:
        """With what it inherits from the block that it is in. As in a sublayer, what it says itself goes first."""
        if block is None:
            return self
        layer = self.layer if self.layer == block.layer else f"{block.layer}::{self.layer}"
        return self._replace(layer=layer, text={**block.text, **self.text}, is_hidden=self.is_hidden or block.is_hidden)

    def is_symbol(self) -> bool:
        """Whether a block or a circle stands for a support or a load, and so counts as a point."""
        values = self.values
        return not values.keys().isdisjoint(("support", "roller", "load")) or meaning_of(self.layer).role in POINT_ROLES


@dataclass
class Content:
    """All that a reader finds in a drawing."""

    unit: str  # of length, or "" if it states none
    tolerance: float  # in that unit
    document_text: list[tuple[str, str]]
    entities: list[Entity] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    _objects: int = 0

    def count_object(self, depth: int) -> None:
        """Count an object that is so many blocks deep. Blocks in blocks can make a tiny file expand without end."""
        if depth > DEEPEST_BLOCK:
            text = "Its blocks are nested too deeply, or contain themselves. Explode them."
            raise CEMError(text, code=Code.TOO_LARGE)
        self.count_more(1)

    def count_more(self, objects: int) -> None:
        """Count what an object expands to, beyond itself."""
        self._objects += objects
        check_count(self._objects)

    def count_points(self, shapes: Sequence[Sized]) -> None:
        """Count every two points of a mesh or a polyline as an object, beyond the two of a plain line."""
        points = sum(map(len, shapes))
        self.count_more(max(points // 2 - 1, 0))
