"""A document in which no curve or mesh has a role: those that hang on its marks are its bars."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.diagrams.junctions import touching_groups
from compas_cem.files.cad.curves import Division
from compas_cem.files.cad.rhino_geometry import is_mesh
from compas_cem.marks import Mark
from compas_cem.marks.baking import RESULT
from compas_cem.marks.mark import BAR, PREFIX
from compas_cem.notes import CEMError
from compas_cem.rhino.document import Shape, marks_on, polylines_of


def with_plain_bars(
    marked: Sequence[Shape], visible: Iterable[Shape], division: Division, tolerance: float
) -> list[Mark]:
    """The marks; and as bars, the curves and meshes that are joined to one, themselves or through others."""
    meshes = [shape for shape in marked if is_mesh(shape.geometry)]
    shapes = {shape.id: shape for shape in (*visible, *meshes) if RESULT not in shape.user_text}
    plain = [shape._replace(user_text={f"{PREFIX}role": BAR}) for shape in shapes.values() if _is_readable(shape)]
    marks = marks_on([*marked, *plain], division, tolerance)

    parts = list(map(polylines_of, marks))
    numbers = iter(touching_groups([each for part in parts for each in part], tolerance, division.crossings))
    groups = [{next(numbers) for _ in part} for part in parts]
    joined = set().union(*groups[: len(marked)])
    return [mark for mark, own in zip(marks, groups) if not joined.isdisjoint(own)]


def _is_readable(shape: Shape) -> bool:
    try:
        shape.outline()
    except CEMError:
        return False
    return True
