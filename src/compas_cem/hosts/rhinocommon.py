"""Adds our objects to a Rhino document, and takes them away again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import Rhino
import System
from Rhino.DocObjects import (
    ObjectAttributes,
    ObjectDecoration,
    ObjectEnumeratorSettings,
    ObjectPlotWeightSource,
    RhinoObject,
)
from Rhino.Geometry import Line, Mesh, MeshNgon, Point3d, Vector3d
from System.Collections.Generic import List
from System.Drawing import Color

from compas_cem.colors import RGB
from compas_cem.drawing import facets_of
from compas_cem.marks.baking import MARKED, RESULT, Baked, is_replaceable
from compas_cem.surfaces import Surface


def to_point(xyz: Sequence[float]) -> Point3d:
    """Rhino's point."""
    return Point3d(float(xyz[0]), float(xyz[1]), float(xyz[2]))


def to_vector(xyz: Sequence[float]) -> Vector3d:
    """Rhino's vector."""
    return Vector3d(float(xyz[0]), float(xyz[1]), float(xyz[2]))


def to_line(ends: Sequence[Sequence[float]]) -> Line:
    """Rhino's line between two points."""
    return Line(to_point(ends[0]), to_point(ends[1]))


def to_color(rgb: RGB) -> Color:
    """One of our colours as .NET has it."""
    return Color.FromArgb(rgb[0], rgb[1], rgb[2])


def to_mesh(surface: Surface) -> Mesh:
    """Rhino's mesh, in double precision. COMPAS's conversion fills an n-gon from its centre, which may lie outside."""
    mesh = Mesh()
    mesh.Vertices.UseDoublePrecisionVertices = True
    for vertex in surface.vertices:
        mesh.Vertices.Add(to_point(vertex))
    facets, ngons = facets_of(*surface)
    for facet in facets:
        mesh.Faces.AddFace(*facet)
    for ngon in ngons:
        mesh.Ngons.AddNgon(MeshNgon.Create(_integers(ngon.corners), _integers(ngon.facets)))
    mesh.Normals.ComputeNormals()
    return mesh


def _integers(values: Iterable[int]) -> Iterable[int]:
    """As a .NET list."""
    integers = List[int]()  # pyright: ignore[reportInvalidTypeArguments]
    for value in values:
        integers.Add(value)
    return integers


def all_objects(document: Rhino.RhinoDoc) -> list[RhinoObject]:
    """A document's objects, hidden and locked ones too: hiding a part must not change the structure."""
    settings = ObjectEnumeratorSettings()
    settings.HiddenObjects = settings.LockedObjects = settings.NormalObjects = True
    return list(document.Objects.GetObjectList(settings))


def erase(document: Rhino.RhinoDoc, group: str) -> None:
    """Delete the results that were baked as a group, except those that the user has marked since."""
    for item in all_objects(document):
        if is_replaceable({key: item.Attributes.GetUserString(key) for key in (RESULT, MARKED)}, group):
            document.Objects.Delete(item, True, True)  # quietly, and even if it is hidden or locked


def bake(document: Rhino.RhinoDoc, objects: Sequence[Baked], parent: str) -> list[System.Guid]:
    """Add objects on sublayers of the layer ``parent``, and return their ids."""
    samples = {item.layer: item for item in objects}
    layers = {name: _layer_index(document, f"{parent}::{name}", item) for name, item in samples.items()}
    return [_add(document, item, layers[item.layer]) for item in objects]


def _layer_index(document: Rhino.RhinoDoc, path: str, item: Baked) -> int:
    """A layer that exists keeps its colour."""
    index = document.Layers.FindByFullPath(path, -1)
    return index if index >= 0 else document.Layers.AddPath(path, Color.FromArgb(item.alpha, *item.color))


def _add(document: Rhino.RhinoDoc, item: Baked, layer: int) -> System.Guid:
    attributes = ObjectAttributes()
    attributes.LayerIndex = layer
    for key, value in item.text.items():
        attributes.SetUserString(key, value)
    if item.label:
        return document.Objects.AddTextDot(item.label, to_point(item.points[0]), attributes)
    if item.faces:
        return document.Objects.AddMesh(to_mesh(Surface(item.points, item.faces)), attributes)
    if len(item.points) == 1:
        return document.Objects.AddPoint(to_point(item.points[0]), attributes)
    if item.is_arrow:
        attributes.ObjectDecoration = ObjectDecoration.EndArrowhead
    attributes.PlotWeightSource = ObjectPlotWeightSource.PlotWeightFromObject
    attributes.PlotWeight = item.print_width
    return document.Objects.AddLine(to_line(item.points), attributes)
