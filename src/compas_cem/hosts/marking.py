"""The types in which Rhino and Blender put their marks together."""

from typing import Optional, Union

from compas_cem.geometry import XYZ

Values = dict[str, object]  # of a mark or of a document's settings, by their names without the prefix

# A number, a group's name, a point or a vector, several points, the limits of a range, or a mesh's vertices and faces
TargetValue = Union[float, str, XYZ, list[XYZ], list[Optional[float]], tuple[list[XYZ], list[list[int]]]]
