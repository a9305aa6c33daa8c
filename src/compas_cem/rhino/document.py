"""The model in a Rhino document: user text on the user's own objects, and settings in the document's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from compas_cem.diagrams.graph import DEFAULT_TOLERANCE
from compas_cem.files.cad.curves import Curve, Division, divide, note_on_division
from compas_cem.files.cad.rhino_geometry import (
    corners_or_curve,
    is_curve,
    is_mesh,
    point_of,
    straight_corners,
    surface_of,
)
from compas_cem.geometry import XYZ
from compas_cem.marks import Mark
from compas_cem.marks.mark import values_in
from compas_cem.notes import CEMError, Note
from compas_cem.surfaces import Surface, as_surface

if TYPE_CHECKING:
    from Rhino.Geometry import GeometryBase
    from System import Guid

_BY_DEFAULT = Division()


class Shape(NamedTuple):
    """An object of the document."""

    id: Guid
    geometry: GeometryBase
    user_text: Mapping[str, str]

    @property
    def values(self) -> dict[str, str]:
        """The values that it is marked with, by their names without the prefix."""
        values = values_in(self.user_text.items())
        values.pop("result", None)
        return values

    def outline(self) -> list[XYZ] | Curve | Surface:
        """A point alone, a polyline's corners, a curve that is yet to be divided, or a mesh."""
        if is_curve(self.geometry):
            return corners_or_curve(self.geometry, "A marked curve")
        if is_mesh(self.geometry):
            return as_surface(surface_of(self.geometry, "A marked mesh"), "A marked mesh")
        if hasattr(self.geometry, "Location"):
            return [point_of(self.geometry, "A marked point")]
        raise CEMError(
            "A marked object is no point, curve or mesh. Explode it, or delete its user text that starts with cem:"
        )

    def points(self) -> list[XYZ]:
        """A point alone, the corners of a curve as it is divided by default, or a mesh's vertices."""
        return list(_marks_of([(self, self.outline())], _BY_DEFAULT, DEFAULT_TOLERANCE)[0].points)

    @property
    def is_marked(self) -> bool:
        return bool(self.values.keys() - {"version"})


class UnreadableShapes(CEMError):
    """Marked objects whose geometry is no point, curve or mesh. ``ids`` has those objects."""

    def __init__(self, *notes: Note, ids: Sequence[Guid] = ()) -> None:
        super().__init__(*notes)
        self.ids = ids


def marks_on(
    shapes: Iterable[Shape], division: Division = _BY_DEFAULT, tolerance: float = DEFAULT_TOLERANCE
) -> list[Mark]:
    """The mark of each object that has one. Raises ``UnreadableShapes`` for all that cannot be read."""
    outlines = []
    notes: list[Note] = []
    unreadable = []
    for shape in shapes:
        try:
            if shape.is_marked:
                outlines.append((shape, shape.outline()))
        except CEMError as error:
            notes += error.notes
            unreadable.append(shape.id)
    if notes:
        raise UnreadableShapes(*notes, ids=unreadable)
    return _marks_of(outlines, division, tolerance)


def _marks_of(
    outlines: Sequence[tuple[Shape, list[XYZ] | Curve | Surface]], division: Division, tolerance: float
) -> list[Mark]:
    """Curves are divided together, so that each gets a corner wherever another object ends on it."""
    marks: dict[int, Mark] = {}
    curves: dict[int, Curve] = {}
    for place, (shape, outline) in enumerate(outlines):
        if isinstance(outline, Curve):
            curves[place] = outline
        elif isinstance(outline, Surface):
            marks[place] = Mark(outline.vertices, shape.values, shape.id, outline.faces)
        else:
            marks[place] = Mark(outline, shape.values, shape.id)
    others = [points for mark in marks.values() for points in polylines_of(mark)] if curves else []
    for place, divided in zip(curves, divide(list(curves.values()), others, division, tolerance)):
        shape, _ = outlines[place]
        marks[place] = Mark(divided.points, shape.values, shape.id)
    return [marks[place] for place in range(len(outlines))]


def polylines_of(mark: Mark) -> Sequence[Sequence[XYZ]]:
    """A mark's own points; or for a mesh, the ends of each edge."""
    return mark.segments if mark.faces else [mark.points]


def notes_on_curves(shapes: Iterable[Shape], marks: Iterable[Mark]) -> list[Note]:
    """A remark on those of some marks that are divided curves, if there are any."""
    curved = {shape.id for shape in shapes if is_curve(shape.geometry) and not straight_corners(shape.geometry)}
    polylines = {mark.source: mark.points for mark in marks if mark.source in curved and len(mark.points) > 2}
    return note_on_division(list(polylines.values()), "To change that, run CEMSettings.")
