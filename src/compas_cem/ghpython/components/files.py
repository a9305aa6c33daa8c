"""Files, and the service."""

from __future__ import annotations

from pathlib import Path

from compas_cem.codes import Code
from compas_cem.data import Stored
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.drawing import diagram_of
from compas_cem.exploration import Study
from compas_cem.files import READERS, WRITERS
from compas_cem.files.flags import keywords_in
from compas_cem.ghpython.components.ports import FILES, OPTIONAL_PROBLEM
from compas_cem.ghpython.components.problems import (
    problem_of,
)
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.values import (
    ParameterItem,
)
from compas_cem.hosts import transfer
from compas_cem.hosts.client import shared_client
from compas_cem.notes import CEMError, Note
from compas_cem.optimization import Constraint, Problem, Result
from compas_cem.rpc import home

LOG_LINES = 100


def _full_path(context: Context, text: str) -> Path:
    """A path as it was typed or pasted. A relative one starts at the definition's folder."""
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
def save(
    context: Context,
    item: Stored,
    path: str,
    write: bool,
    constraints: list[Constraint],
    parameters: list[ParameterItem],
) -> Outputs:
    """Writes a file. A topology with constraints or parameters is saved as a problem, for the command line."""
    if constraints or parameters:
        if not isinstance(item, TopologyDiagram):
            raise CEMError("Constraints and parameters are saved with a topology. Connect that, or disconnect them.")
        item = problem_of(item, constraints, parameters)
    context.notes += getattr(item, "notes", [])
    if write:
        full_path = _full_path(context, path)
        transfer.save(item, full_path)
        context.memory.saved_path = str(full_path)
    return {"path": context.memory.saved_path}


@component(
    "Open File",
    FILES,
    "K2 3,14 3,21 21,21 21,14; T3 12,3 12,16; T3 7,8 12,3 17,8",
    [
        Input("path", "text", f"The file, beside this definition if it has no folder: {', '.join(READERS)}."),
        Input(
            "bars",
            "boolean",
            "True reads the plain lines of a .3dm or DXF file as bars, as any options do. False proposes trails.",
            False,
        ),
        Input(
            "options",
            "text",
            "The command's flags, such as --supports boundary --state compression --area-load 2 --rise 4.",
            access=TREE,
            unwired="none",
        ),
    ],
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
def load(context: Context, path: str, bars: bool, options: list[str]) -> Outputs:
    """Reads a drawing, a mesh or a JSON file, also one from the authors' compas-cem."""
    full_path, keywords = _full_path(context, path), keywords_in(" ".join(options))
    if bars:
        keywords["bars"] = True
    item = transfer.load(full_path, **keywords)
    if isinstance(item, Study):
        return {"study": item}
    shown = diagram_of(item)
    if isinstance(shown, TopologyDiagram) and not shown.has_trails():
        shown.build_trails(auxiliary_trails=True)
    context.notes += shown.notes
    context.show(shown)
    if isinstance(item, Problem):
        return {"topology": item.topology, "constraints": item.constraints, "parameters": item.parameters}
    if isinstance(item, Result):
        return {"topology": item.topology, "form": item.form, "result": item}
    if isinstance(item, TopologyDiagram):
        return {"topology": item}
    return {"form": shown if isinstance(shown, FormDiagram) else None}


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
def service(context: Context, restart: bool, stop: bool) -> Outputs:
    """The service that solves for all components. It starts by itself, and ends with Rhino."""
    if restart or stop:
        shared_client().close()
    status = ["stopped"]
    if not stop:
        try:
            status = [f"{name}: {value}" for name, value in shared_client().status().items()]
        except CEMError as error:  # The log is wanted most when the service fails.
            context.notes.append(Note(str(error), code=Code.SERVICE_FAILED))
    log = home.log_path()
    lines = log.read_text("utf-8", "replace").splitlines() if log.exists() else []
    return {"status": status, "log": lines[-LOG_LINES:]}
