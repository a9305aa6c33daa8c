"""Commands that import and export."""

from __future__ import annotations

import os
import re

from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.files import READERS, WRITERS
from compas_cem.files.flags import keywords_in
from compas_cem.hosts import transfer
from compas_cem.marks.baking import model_objects
from compas_cem.marks.settings import settings_of
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result
from compas_cem.rhino.commands.display import present, say_summary
from compas_cem.rhino.commands.model import read_problem, store_settings, units_of
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import Session, remembered
from compas_cem.rhino.commands.solving import latest

MODEL = "CEM Model"  # the parent layer of what is imported


def _check_units(session: Session, topology: TopologyDiagram) -> None:
    """Units can only differ if the file and the document each know both of theirs."""
    theirs = list(stated_units(topology))
    ours = list(units_of(session))
    if all(theirs) and all(ours) and theirs != ours:
        text = f"The file is in {' and '.join(theirs)}, and this document in {' and '.join(ours)}."
        raise CEMError(f"{text} Change its units first.", code=Code.UNITS)


def _import_model(session: Session, item: Problem | TopologyDiagram) -> None:
    topology = item.topology if isinstance(item, Problem) else item
    _check_units(session, topology)
    objects = model_objects(item)
    store_settings(session, settings_of(topology))
    session.bake(objects, MODEL)
    say_summary(session, item)


def _path_and_flags(answer: str) -> tuple[str, str]:
    start = re.search(r"(^|\s)--[a-z]", answer)
    if not start or os.path.isfile(answer):
        return answer, ""
    flags = answer[start.start() :]
    # The prompt takes the quotes off both ends of its answer.
    return answer[: start.start()].strip().strip('"'), flags + '"' * (flags.count('"') % 2)


@command("CEMImport")
def import_(session: Session) -> None:
    """Adds a file's topology or problem as marked lines and points, or shows its form or result."""
    # Flags follow the path in one answer, so that a macro that gives only a path needs no further Enter.
    answer = session.ask_path("File to import, and any flags such as --supports boundary", list(READERS), saving=False)
    path, flags = _path_and_flags(answer)
    keywords = keywords_in(flags)
    item = transfer.load(path or session.ask_path("File to import", list(READERS), saving=False), bars=True, **keywords)
    if isinstance(item, (Problem, TopologyDiagram)):
        _import_model(session, item)
    elif isinstance(item, (FormDiagram, Result)):
        present(session, item)
    else:
        raise CEMError(f"The file holds a {type(item).__name__}. Import a topology, a problem, a form or a result.")


@command("CEMExport")
def export(session: Session) -> None:
    """Writes the last result, or the model, to a file."""
    options = remembered("CEMExport", What=("Result", "Model"))
    session.ask("Export", options)
    item = read_problem(session) if options["What"] == "Model" else latest(session)
    path = session.ask_path("File to write", list(WRITERS), saving=True)
    transfer.save(item, path)
    session.say(f"Wrote {path}")
