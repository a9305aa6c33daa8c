"""Files, and the service."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.drawing import diagram_of
from compas_cem.exploration import Study
from compas_cem.files import READERS, WRITERS
from compas_cem.ghpython.components.ports import FILES
from compas_cem.ghpython.components.solve import OPTIONAL_PROBLEM, problem_of
from compas_cem.ghpython.declaration import LIST, Input, Output, component
from compas_cem.ghpython.runner import Context
from compas_cem.hosts import shared_client, transfer
from compas_cem.notes import CEMError, Note
from compas_cem.optimization import Result
from compas_cem.rpc import home

LOG_LINES = 100


def _path(context: Context, text: str) -> Path:
    path = Path(text.strip('"')).expanduser()
    if not path.is_absolute() and not context.canvas.folder():
        raise CEMError(f"{text!r} has no folder. Give a full path, or save the Grasshopper file first.")
    return Path(context.canvas.folder(), path)


@component(
    "Save",
    FILES,
    "K2 3,14 3,21 21,21 21,14; C3 12,3 12,16; C3 7,11 12,16 17,11",
    [
        Input("item", "stored", "A diagram, a result, a study or a check."),
        Input("path", "text", f"The file, beside this definition if it has no folder: {', '.join(WRITERS)}."),
        Input("write", "boolean", "True writes; connect a button.", False),
        *OPTIONAL_PROBLEM,
    ],
    [Output("path", "text", "The full path of the file that was written last.")],
)
def save(context: Context, item: Any, path: str, write: bool, constraints: list, parameters: list) -> dict[str, Any]:
    """Writes a file. A topology with constraints or parameters is saved as a problem, for the command line."""
    if constraints or parameters:
        if not isinstance(item, TopologyDiagram):
            raise CEMError("Constraints and parameters are saved with a topology. Connect that, or disconnect them.")
        item = problem_of(item, constraints, parameters)
    context.notes += getattr(item, "notes", [])
    if write:
        transfer.save(item, _path(context, path))
        context.memory["path"] = str(_path(context, path))
    return {"path": context.memory.get("path")}


@component(
    "Load",
    FILES,
    "K2 3,14 3,21 21,21 21,14; T3 12,3 12,16; T3 7,8 12,3 17,8",
    [Input("path", "text", f"The file, beside this definition if it has no folder: {', '.join(READERS)}.")],
    [
        Output("topology", "object", "The topology, if the file has one."),
        Output("constraints", "object", "A problem's constraints.", LIST),
        Output("parameters", "object", "A problem's parameters.", LIST),
        Output("form", "object", "The form, if the file has one."),
        Output("result", "object", "The result, if the file is one."),
        Output("study", "object", "The study, if the file is one."),
    ],
    previews=True,
)
def load(context: Context, path: str) -> dict[str, Any]:
    """Reads a drawing or a JSON file, also one from the authors' compas-cem."""
    item = transfer.load(_path(context, path))
    if isinstance(item, Study):
        return {"study": item}
    found = {name: getattr(item, name, None) for name in ("topology", "constraints", "parameters", "form")}
    if isinstance(item, (TopologyDiagram, FormDiagram)):
        found["topology" if isinstance(item, TopologyDiagram) else "form"] = item
    elif isinstance(item, Result):
        found.update(result=item, parameters=None)
    shown: Any = found["form"] or found["topology"] or diagram_of(item)
    if isinstance(shown, TopologyDiagram) and not shown.has_trails():
        shown.build_trails(auxiliary_trails=True)
    context.notes += shown.notes
    context.show(shown)
    return found


@component(
    "Service",
    FILES,
    "K2 3,4 21,4 21,11 3,11 3,4; K2 3,14 21,14 21,21 3,21 3,14; S3.5 7,7.5; S3.5 7,17.5",
    [
        Input("restart", "boolean", "True starts the service afresh; connect a button.", False),
        Input("stop", "boolean", "True stops it, until a component needs it again.", False),
    ],
    [
        Output("status", "text", "Its version, Python, port, running solves and log file.", LIST),
        Output("log", "text", "The last lines of its log.", LIST),
    ],
)
def service(context: Context, restart: bool, stop: bool) -> dict[str, Any]:
    """The service that solves for all components. It starts by itself, and ends with Rhino."""
    if restart or stop:
        shared_client().close()
    status = ["stopped"]
    try:
        if not stop:
            status = [f"{name}: {value}" for name, value in shared_client().status().items()]
    except CEMError as error:  # The log is wanted most when the service fails.
        context.notes += [Note(str(error))]
    log = home.log_path()
    return {
        "status": status,
        "log": log.read_text("utf-8", "replace").splitlines()[-LOG_LINES:] if log.exists() else [],
    }
