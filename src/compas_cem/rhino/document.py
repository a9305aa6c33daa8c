"""The model in a Rhino document: user text on the user's own objects, and settings in the document's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from compas_cem.files.cad.rhino_geometry import corners, is_curve, point_of
from compas_cem.geometry import XYZ
from compas_cem.marks import Mark
from compas_cem.marks.mark import values_in
from compas_cem.notes import CEMError, Note

if TYPE_CHECKING:
    from Rhino.Geometry import GeometryBase
    from System import Guid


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

    def points(self) -> list[XYZ]:
        """A curve's corners, or a point alone."""
        if is_curve(self.geometry):
            return corners(self.geometry, "A marked curve")
        if hasattr(self.geometry, "Location"):
            return [point_of(self.geometry, "A marked point")]
        raise CEMError(
            "A marked object is no point or curve. Explode it, or delete its user text that starts with cem:"
        )


class UnreadableShapes(CEMError):
    """Marked objects whose geometry is no line, polyline or point. ``ids`` has those objects."""

    def __init__(self, *notes: Note, ids: Sequence[Guid] = ()) -> None:
        super().__init__(*notes)
        self.ids = ids


def marks_on(shapes: Iterable[Shape]) -> list[Mark]:
    """The mark of each object that has one. Raises ``UnreadableShapes`` for all that cannot be read."""
    marks = []
    notes: list[Note] = []
    unreadable = []
    for shape in shapes:
        try:
            if shape.values.keys() - {"version"}:
                marks.append(Mark(shape.points(), shape.values, shape.id))
        except CEMError as error:
            notes += error.notes
            unreadable.append(shape.id)
    if notes:
        raise UnreadableShapes(*notes, ids=unreadable)
    return marks
