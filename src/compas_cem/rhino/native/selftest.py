"""Runs inside Rhino, and prints a report on all that cannot be tested elsewhere. The open document is not touched."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from typing import Any

import Rhino
from compas_rhino.conversions import polyline_to_rhino_curve

import compas_cem
from compas_cem import demos
from compas_cem.drawing import draw
from compas_cem.files.cad.rhino_geometry import corners
from compas_cem.ghpython.native.preview import Preview
from compas_cem.hosts import rhinocommon, shared_client
from compas_cem.hosts.checks import run_checks, solve_strut
from compas_cem.marks.baking import baked_objects, model_objects
from compas_cem.notes import CEMError
from compas_cem.rhino import commands
from compas_cem.rhino.native.session import RhinoSession

EXAMPLES = Path(compas_cem.__file__).parent.parent / "compas_cem_plugin" / "examples"


def _require(holds: bool, failure: str) -> None:
    if not holds:
        raise CEMError(failure)


def _reading() -> str:
    points = [[0.0, 0.0, 0.0], [1.0, 0.0, 2.0], [3.0, 1.0, 2.0]]
    _require(corners(polyline_to_rhino_curve(points), "The polyline") == points, "A polyline came back changed.")
    return "a polyline"


def _baking() -> str:
    form = shared_client().optimize(demos.bridge()).form
    _require(Preview(draw(form), 8).box.IsValid, "The preview has no bounding box.")
    baked, document = baked_objects(form, draw(form), "Test"), Rhino.RhinoDoc.CreateHeadless("")
    try:
        rhinocommon.bake(document, baked, "Test")
        _require(len(rhinocommon.all_objects(document)) == len(baked), "Some objects were not added.")
        rhinocommon.erase(document, "Test")
        _require(not rhinocommon.all_objects(document), "Some objects were not erased.")
    finally:
        document.Dispose()
    return f"{len(baked)} objects added and erased"


def _commands() -> str:
    document = Rhino.RhinoDoc.CreateHeadless("")
    try:
        session = RhinoSession(document)
        session.bake(model_objects(demos.bridge()), "Test")
        _require(commands.run("CEMOptimize", session), "CEMOptimize failed; see above.")
        _require(commands.solving.latest(session).converged, "The bridge's constraints were not met.")
    finally:
        document.Dispose()
    return "CEMOptimize solved the bridge from user text"


def _components() -> str:
    import Grasshopper

    from compas_cem.install.plugin_files.userobjects import user_objects

    server: Any = Grasshopper.Instances.ComponentServer
    ours = [proxy for proxy in server.ObjectProxies if proxy.Desc.Category == "CEM"]
    made = [proxy for proxy in ours if proxy.CreateInstance() is not None]
    _require(len(made) == len(user_objects()), f"{len(made)} of {len(user_objects())} load. Open Grasshopper first.")
    return f"{len(made)} load"


def _example(path: Path) -> str:
    from Grasshopper.Kernel import GH_DocumentIO, GH_RuntimeMessageLevel

    reader = GH_DocumentIO()
    _require(reader.Open(str(path)), "Grasshopper cannot open it.")
    document = reader.Document
    try:
        document.Enabled = True
        document.NewSolution(True)
        active = list(document.ActiveObjects())
        errors = [text for item in active for text in item.RuntimeMessages(GH_RuntimeMessageLevel.Error)]
        _require(not errors, " ".join(errors))
        items: list[Any] = [getattr(item, "__implementation__", item) for item in active]
        solvers = [item for item in items if item.NickName == "Assemble"]
        _require(any(item.Params.Output[0].VolatileDataCount for item in solvers), "Assemble gave no topology.")
    finally:
        document.Dispose()
    return f"{len(active)} objects, no errors"


def main() -> bool:
    print(f"compas_cem {compas_cem.__version__}, Rhino {Rhino.RhinoApp.Version}, Python {sys.version.split()[0]}")
    checks = [
        ("The service", lambda: solve_strut(shared_client())),
        ("Reading geometry", _reading),
        ("Baking", _baking),
        ("Commands", _commands),
        ("Components", _components),
        *((path.name, partial(_example, path)) for path in sorted(EXAMPLES.glob("*.ghx"))),
    ]
    is_sound = run_checks(checks, stop=False)
    print("All is well." if is_sound else "Please send this report to the maintainers.")
    return is_sound
