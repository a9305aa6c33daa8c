"""Loads and aims on the faces of meshes."""

from __future__ import annotations

from dataclasses import replace

from compas_cem.geometry import XYZ
from compas_cem.ghpython.components.limits import ONE_WEIGHT
from compas_cem.ghpython.components.ports import BUILD, CONSTRAIN, CONSTRAINTS_OUT
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, matched, without_nulls
from compas_cem.loads import AreaLoad, PressureLoad
from compas_cem.optimization import FlatFaces, Smoothness
from compas_cem.surfaces import Surface

MESHES = Input("meshes", "mesh", "The mesh that the edges were made from, or parts of it.", access=LIST)
LOADS_OUT = Output("loads", "object", "Loads that follow the form, for Assemble.", LIST)
AIM_INPUTS = [
    replace(MESHES, unwired="all faces"),
    Input(
        "leeway",
        "number",
        "How much the faces' sides may turn and stretch for it, as a share of their length.",
        unwired="up to 0.4",
    ),
    ONE_WEIGHT,
]


def _meshes_or_all(context: Context, meshes: Items[Surface]) -> Items[Surface]:
    """An aim takes None for all faces."""
    return [*without_nulls(meshes)] if "meshes" in context.wired else [None]


@component(
    "Area Load",
    BUILD,
    "K2 2,21 7,14 22,14 17,21 2,21; S2 8,2 8,11 5.5,8 8,11 10.5,8; S2 17,2 17,11 14.5,8 17,11 19.5,8",
    [
        MESHES,
        Input("vector", "vector", "The force per area; negative z is down.", "0, 0, -1", LIST),
        Input("projected", "boolean", "Per area as seen along the vector, as for snow.", False, LIST),
    ],
    [LOADS_OUT],
)
def area_load(context: Context, meshes: Items[Surface], vector: Items[XYZ], projected: Items[bool]) -> Outputs:
    """Cladding or snow on a mesh's faces, by their area in the form that is found."""
    return {"loads": [AreaLoad(*row) for row in matched(meshes, vector, projected)]}


@component(
    "Pressure",
    BUILD,
    "T2.5 2,20 5,9 12,4 19,9 22,20; S2 12,20 12,9 10,12 12,9 14,12; S2 10,20 6,14; S2 14,20 18,14",
    [MESHES, Input("pressure", "number", "The force per area, along the mesh's normals.", 1.0, LIST)],
    [LOADS_OUT],
)
def pressure(context: Context, meshes: Items[Surface], pressure: Items[float]) -> Outputs:
    """A pressure that stays square to a mesh's faces, as in an inflated cushion."""
    return {"loads": [PressureLoad(*row) for row in matched(meshes, pressure)]}


@component(
    "Flat Faces",
    CONSTRAIN,
    "P2 2,14 9,5 22,9 15,19 2,14; G1.5 2,14 22,9; G1.5 9,5 15,19",
    AIM_INPUTS,
    [CONSTRAINTS_OUT],
)
def flat_faces(context: Context, meshes: Items[Surface], leeway: float | None, weight: float) -> Outputs:
    """Asks for faces that are as flat as can be, for glass or panels. Make the other constraints hard."""
    return {"constraints": [FlatFaces(mesh, weight, leeway) for mesh in _meshes_or_all(context, meshes)]}


@component(
    "Smoothness",
    CONSTRAIN,
    "G1.5 2,20 5,7 10,13 14,3 18,14 22,20; P2.5 2,20 6,11 12,8 18,11 22,20",
    AIM_INPUTS,
    [CONSTRAINTS_OUT],
)
def smoothness(context: Context, meshes: Items[Surface], leeway: float | None, weight: float) -> Outputs:
    """Asks for an even mesh with no kinks. Make the other constraints hard."""
    return {"constraints": [Smoothness(mesh, weight, leeway) for mesh in _meshes_or_all(context, meshes)]}
