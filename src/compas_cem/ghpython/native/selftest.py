"""Grasshopper's part of the self-test that runs inside Rhino.

Grasshopper's own API is imported inside the checks: if it is not loaded, those fail and the others still run.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import compas_cem
from compas_cem import demos
from compas_cem.drawing import draw
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.ghpython.context import THICKEST
from compas_cem.ghpython.native.dotnet import concrete
from compas_cem.ghpython.native.preview import Preview
from compas_cem.hosts.checks import Check, require
from compas_cem.hosts.client import shared_client

EXAMPLES = Path(compas_cem.__file__).parent.parent / "compas_cem_plugin" / "examples"


def _check_preview() -> str:
    form = shared_client().optimize(demos.bridge()).form
    require(Preview(draw(form), THICKEST).box.IsValid, "The preview has no bounding box.")
    return "the bridge"


def _check_components() -> str:
    import Grasshopper

    server: Any = Grasshopper.Instances.ComponentServer  # The stubs take this static property for a method.
    ours = [proxy for proxy in server.ObjectProxies if proxy.Desc.Category == "CEM"]
    loaded = [proxy for proxy in ours if proxy.CreateInstance() is not None]
    require(len(loaded) == len(COMPONENTS), f"{len(loaded)} of {len(COMPONENTS)} load. Open Grasshopper first.")
    return f"{len(loaded)} load"


def _check_example(path: Path) -> str:
    from Grasshopper.Kernel import GH_DocumentIO, GH_RuntimeMessageLevel

    reader = GH_DocumentIO()
    require(reader.Open(str(path)), "Grasshopper cannot open it.")
    document = reader.Document
    try:
        document.Enabled = True
        document.NewSolution(True)
        active = list(document.ActiveObjects())
        errors = [text for item in active for text in item.RuntimeMessages(GH_RuntimeMessageLevel.Error)]
        require(not errors, " ".join(errors))
        assemblers = [item for item in map(concrete, active) if item.NickName == "Assemble"]
        require(any(item.Params.Output[0].VolatileDataCount for item in assemblers), "Assemble gave no topology.")
    finally:
        document.Dispose()
    return f"{len(active)} objects, no errors"


def grasshopper_checks() -> list[Check]:
    """The checks of the preview, the components and each installed example."""
    examples = [(path.name, partial(_check_example, path)) for path in sorted(EXAMPLES.glob("*.ghx"))]
    return [("Preview", _check_preview), ("Components", _check_components), *examples]
