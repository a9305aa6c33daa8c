"""Runs inside Rhino, and prints a report on all that cannot be tested elsewhere. The open document is not touched."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import compas
import Rhino
from compas_rhino.conversions import polyline_to_rhino_curve

from compas_cem import demos
from compas_cem.drawing import draw
from compas_cem.files.cad.rhino_geometry import corners
from compas_cem.hosts import rhinocommon
from compas_cem.hosts.checks import Check, require, run_checks, solve_strut
from compas_cem.hosts.client import shared_client
from compas_cem.marks.baking import baked_objects, model_objects
from compas_cem.optimization import Result
from compas_cem.release import __version__
from compas_cem.rhino.commands import run
from compas_cem.rhino.commands.solving import latest
from compas_cem.rhino.native.session import RhinoSession
from compas_cem.surfaces import Surface

LAYER = "Test"


@contextmanager
def _scratch_document() -> Iterator[Rhino.RhinoDoc]:
    document = Rhino.RhinoDoc.CreateHeadless("")
    try:
        yield document
    finally:
        document.Dispose()


def _check_reading() -> str:
    points = [[0.0, 0.0, 0.0], [1.0, 0.0, 2.0], [3.0, 1.0, 2.0]]
    require(corners(polyline_to_rhino_curve(points), "The polyline") == points, "A polyline came back changed.")
    return "a polyline"


def _check_meshes() -> str:
    plan = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (3, 0)]
    vertices = [[2_600_000.001 + x, float(y), 0.0] for x, y in plan]
    mesh = rhinocommon.to_mesh(Surface(vertices, [[0, 1, 2, 3, 4, 5], [1, 6, 2]]))
    require(mesh.IsValid and mesh.Ngons.Count == 1, "A mesh with an n-gon came out wrong.")
    require(vertices[0][0] == mesh.Vertices.Point3dAt(0).X, "A mesh lost its double precision.")
    return "a concave n-gon, far from the origin"


def _check_baking() -> str:
    form = shared_client().optimize(demos.bridge()).form
    objects = baked_objects(form, draw(form), LAYER)
    with _scratch_document() as document:
        rhinocommon.bake(document, objects, LAYER)
        require(len(rhinocommon.all_objects(document)) == len(objects), "Some objects were not added.")
        rhinocommon.erase(document, LAYER)
        require(not rhinocommon.all_objects(document), "Some objects were not erased.")
    return f"{len(objects)} objects added and erased"


def _check_commands() -> str:
    with _scratch_document() as document:
        session = RhinoSession(document)
        session.bake(model_objects(demos.bridge()), LAYER)
        require(run("CEMOptimize", session), "CEMOptimize failed; see above.")
        result = latest(session)
        require(isinstance(result, Result) and result.converged, "The bridge's constraints were not met.")
    return "CEMOptimize solved the bridge from user text"


def main(further_checks: Iterable[Check] = ()) -> bool:
    """Run Rhino's checks and then any further ones, such as Grasshopper's. Returns whether all passed."""
    print(f"compas_cem {__version__}, Rhino {Rhino.RhinoApp.Version}, Python {sys.version.split()[0]}")
    print(f"compas {compas.__version__}, from {compas.__file__}")
    checks = [
        ("The service", lambda: solve_strut(shared_client())),
        ("Reading geometry", _check_reading),
        ("Meshes", _check_meshes),
        ("Baking", _check_baking),
        ("Commands", _check_commands),
        *further_checks,
    ]
    all_passed = run_checks(checks, stop=False)
    print("All is well." if all_passed else "Please send this report to the maintainers.")
    return all_passed
