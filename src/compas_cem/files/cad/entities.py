"""What is read from a drawing, whatever its format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from typing import NamedTuple, Union

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams.graph import MOST_EDGES, SpatialGraph
from compas_cem.files.cad.curves import Curve, Division, divide, note_on_division
from compas_cem.files.cad.layers import POINT_ROLES, meaning_of
from compas_cem.files.cad.meshes import welded
from compas_cem.geometry import XYZ, is_finite
from compas_cem.marks.mark import values_in
from compas_cem.marks.settings import settings_in
from compas_cem.notes import CEMError, Note
from compas_cem.surfaces import Face, Surface

DEEPEST_BLOCK = 16
MOST_OBJECTS = MOST_EDGES

# Kinds of entity that every format has
CURVED_LINE = "curved line"
EMPTY_BLOCK = "linked or empty block"
MESH = "mesh"  # Its edges are entities of their own.
MESH_EDGE = "mesh edge"

Shape = Union[Sequence[XYZ], Curve, Surface]  # an object's geometry; no corners if it cannot be used


def check_count(objects: int) -> None:
    """Refuse a drawing that has too many objects."""
    if objects > MOST_OBJECTS:
        text = f"It has more than the limit of {MOST_OBJECTS:,} objects. Save the structure alone."
        raise CEMError(text, code=Code.TOO_LARGE)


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
    _curves: dict[int, Curve] = field(default_factory=dict)  # that are yet to be divided, by their entities' places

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

    def add(self, entity: Entity, shape: Shape, to_world: Floats | None = None) -> None:
        """Add an object, placed by a (4, 4) matrix. A curve has no points until ``divide_curves``."""
        if isinstance(shape, Curve):
            self.count_points([shape.breaks])
            self._curves[len(self.entities)] = shape._replace(
                points_at=lambda at: placed(shape.points_at(at), to_world)
            )
            self.entities.append(entity._replace(kind=CURVED_LINE))
        elif isinstance(shape, Surface):
            self._add_mesh(entity, Surface(placed(shape.vertices, to_world).tolist(), shape.faces))
        else:
            self.count_points([shape])
            points = shape if to_world is None else placed(shape, to_world).tolist()
            self.entities.append(entity._replace(points=points))

    def _add_mesh(self, entity: Entity, given: Surface) -> None:
        check_count(len(given.faces))
        mesh = welded(given)
        edges = mesh.edges()
        self.count_more(max(len(edges) - 1, 0))
        edge = entity._replace(kind=MESH_EDGE)
        self.entities += [edge._replace(points=[mesh.vertices[u], mesh.vertices[v]]) for u, v in edges]
        if faces := [face for face in mesh.faces if len(set(face)) > 2]:
            self.entities.append(entity._replace(kind=MESH, points=mesh.vertices, faces=faces))

    def skip_points_in(self, symbol: Entity, points: int) -> None:
        """List the points in a block that counts as one support or load, in case they were meant as several."""
        if points > 1:
            self.skipped[f"point inside a block that counts as one symbol, on layer '{symbol.layer[-60:]}'"] += points

    def divide_curves(self, division: Division) -> None:
        """Give the curves their points, once all that may end on them is here. The document's settings are defaults."""
        if not self._curves:
            return
        settings = settings_in(self.document_text)
        count, length = division[:2] if division.is_given else (settings["divisions"], settings["bar_length"])
        division = Division(count, length, division.crossings or settings["join_crossings"])
        # What is hidden must not change what is shown.
        for is_hidden in (False, True):
            places = [place for place in self._curves if self.entities[place].is_hidden == is_hidden]
            counted = (entity for entity in self.entities if is_hidden or not entity.is_hidden or entity.values)
            others = [entity.points for entity in counted if entity.points and entity.kind != MESH]
            for place, curve in zip(
                places, divide([self._curves[at] for at in places], others, division, self.tolerance)
            ):
                kind = CURVED_LINE if curve.is_curved else "line"
                self.entities[place] = self.entities[place]._replace(kind=kind, points=curve.points)
        self._curves = {}

    def notes_on_curves(self, model: SpatialGraph) -> list[Note]:
        """A remark on those of the divided curves that a model was made of, if there are any."""
        curves = [entity.points for entity in self.entities if entity.kind == CURVED_LINE and entity.points]
        used = [
            points
            for points in curves
            if all(is_finite(point) and model._picked_node(point) is not None for point in points)
        ]
        return note_on_division(used, "To change that, give --divisions or --bar-length.")


def placed(points: Sequence[XYZ] | Floats, to_world: Floats | None) -> Floats:
    """(k, 3) some points after a (4, 4) transformation, if there is one."""
    xyz = np.array(points, float).reshape(-1, 3)
    with np.errstate(all="ignore"):  # What is not finite is reported later.
        return xyz if to_world is None else xyz @ to_world[:3, :3].T + to_world[:3, 3]


def is_array(places: Sequence[Sequence[float]], other_members: int) -> bool:
    """Whether a block on a layer of supports or loads stands for several of them, rather than being one symbol.

    ``places`` are those of its points, circles and blocks. An array has nothing else, apart from text.
    """
    return not other_members and len({tuple(round(value, 6) for value in place) for place in places}) > 1
