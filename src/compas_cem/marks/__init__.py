"""A model as marks on drawn geometry: what Rhino's user text, Blender's attributes and CAD files have in common.

A mark is a point or a polyline with named values. Every position in a value is an offset from the mark's own geometry,
so a mark keeps its meaning when it is moved or copied.
"""

from compas_cem.marks.mark import Mark, at_fault
from compas_cem.marks.reading import problem_from_marks
from compas_cem.marks.values import Units
from compas_cem.marks.writing import marks_of

__all__ = ["Mark", "Units", "at_fault", "marks_of", "problem_from_marks"]
