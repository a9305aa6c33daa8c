"""The model in a Rhino document: user text on the user's own objects, and settings in the document's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from compas_cem.files.cad.rhino_geometry import corners, is_curve, point_of
from compas_cem.marks import Mark
from compas_cem.marks.mark import values_in
from compas_cem.notes import CEMError, Note


class Shape(NamedTuple):
    """An object of the document."""

    id: Any
    geometry: Any
    user_text: Mapping[str, str]

    @property
    def values(self) -> dict[str, str]:
        values = values_in(self.user_text.items())
        values.pop("result", None)
        return values

    def points(self) -> list[list[float]]:
        if is_curve(self.geometry):
            return corners(self.geometry, "A marked curve")
        if hasattr(self.geometry, "Location"):
            return [point_of(self.geometry, "A marked point")]
        raise CEMError(
            "A marked object is no point or curve. Explode it, or delete its user text that starts with cem:"
        )


class Unreadable(CEMError):
    """Objects whose geometry is no line, polyline or point."""

    ids: list[Any]


def marks_on(shapes: Iterable[Shape]) -> list[Mark]:
    marks, notes, ids = [], list[Note](), []
    for shape in shapes:
        try:
            if shape.values.keys() - {"version"}:
                marks.append(Mark(shape.points(), shape.values, shape.id))
        except CEMError as error:
            notes += error.notes
            ids.append(shape.id)
    if notes:
        error = Unreadable(*notes)
        error.ids = ids
        raise error
    return marks
