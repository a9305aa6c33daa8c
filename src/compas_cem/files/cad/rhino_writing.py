"""Writes Rhino's .3dm, through rhino3dm."""

from __future__ import annotations

from pathlib import Path

import rhino3dm

from compas_cem.data import Stored
from compas_cem.drawing import facets_of
from compas_cem.files.cad.rhino_geometry import LENGTH_UNITS, RhinoObject
from compas_cem.files.cad.rhino_ngons import with_ngons
from compas_cem.files.cad.writing import sheet_of
from compas_cem.marks.baking import Baked
from compas_cem.surfaces import Surface

rh: RhinoObject = rhino3dm

_WRITTEN_VERSION = 7  # of Rhino


def write(item: Stored, path: Path) -> None:
    """Write a model as marked lines, points and meshes, or a form as coloured bars and its faces."""
    sheet = sheet_of(item)
    file = rh.File3dm()
    system = next((name for name, unit in LENGTH_UNITS.items() if unit == sheet.unit), "None")
    file.Settings.ModelUnitSystem = rh.UnitSystem.__members__[system]
    file.Settings.ModelAbsoluteTolerance = sheet.tolerance
    for key, value in sheet.document_text.items():
        file.Strings[key] = value
    layer_indices: dict[str, int] = {}
    for baked in sheet.objects:
        if baked.layer not in layer_indices:
            layer_indices[baked.layer] = file.Layers.AddLayer(baked.layer, (*baked.color, baked.alpha))
        file.Objects.Add(_geometry(baked), _attributes(baked, layer_indices[baked.layer]))
    if not file.Write(str(path), _WRITTEN_VERSION):
        raise OSError("rhino3dm could not write it")


def _geometry(baked: Baked) -> RhinoObject:
    if baked.faces:
        return to_mesh(Surface(baked.points, baked.faces))
    points = [rh.Point3d(*point) for point in baked.points]
    return rh.Point(*points) if len(points) == 1 else rh.LineCurve(*points)


def to_mesh(surface: Surface) -> RhinoObject:
    """rhino3dm's mesh, in double precision."""
    mesh = rh.Mesh()
    mesh.Vertices.UseDoublePrecisionVertices = True
    for vertex in surface.vertices:
        mesh.Vertices.AddPoint3d(*vertex)
    facets, ngons = facets_of(*surface)
    for facet in facets:
        mesh.Faces.AddFace(*facet)
    mesh.Normals.ComputeNormals()
    return with_ngons(mesh, ngons) if ngons else mesh


def _attributes(baked: Baked, layer_index: int) -> RhinoObject:
    attributes = rh.ObjectAttributes()
    attributes.LayerIndex = layer_index
    if baked.print_width:
        attributes.PlotWeight = baked.print_width
        attributes.PlotWeightSource = rh.ObjectPlotWeightSource.PlotWeightFromObject
    if baked.is_arrow:
        attributes.ObjectDecoration = rh.ObjectDecoration.EndArrowhead
    for key, value in baked.text.items():
        attributes.SetUserString(key, value)
    return attributes
