"""Commands that import and export."""

from __future__ import annotations

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.drawing import diagram_of
from compas_cem.files import READERS, WRITERS
from compas_cem.hosts import transfer
from compas_cem.hosts.summary import summary
from compas_cem.marks.baking import model_objects
from compas_cem.marks.settings import settings_of
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result
from compas_cem.rhino.commands.session import Session, command, remembered
from compas_cem.rhino.commands.solving import latest, model, present, store_settings, units_of

MODEL = "CEM Model"


@command("CEMImport")
def import_(session: Session) -> None:
    """Adds a file's topology or problem as marked lines and points, or shows its form or result."""
    item = transfer.load(session.ask_path("File to import", list(READERS), saving=False))
    if not isinstance(item, (Problem, TopologyDiagram)):
        if not isinstance(item, (FormDiagram, Result)):
            raise CEMError(f"The file holds a {type(item).__name__}. Import a topology, a problem, a form or a result.")
        present(session, item)
        return
    unit, own = (diagram_of(item).attributes.get("units") or ["", ""]), list(units_of(session))
    if all(unit) and all(own) and list(unit) != own:
        raise CEMError(
            f"The file is in {' and '.join(unit)}, and this document in {' and '.join(own)}. Change its units first."
        )
    objects = model_objects(item)
    store_settings(session, settings_of(item.topology if isinstance(item, Problem) else item))
    session.bake(objects, MODEL)
    for line in summary(item):
        session.say(line)


@command("CEMExport")
def export(session: Session) -> None:
    """Writes the last result, or the model, to a file."""
    options = remembered("CEMExport", What=("Result", "Model"))
    session.ask("Export", options)
    with model(session) as (problem, _):
        pass
    item = problem if options["What"] == "Model" else latest(session)
    path = session.ask_path("File to write", list(WRITERS), saving=True)
    transfer.save(item, path)
    session.say(f"Wrote {path}")
