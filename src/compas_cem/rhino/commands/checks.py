"""Commands for the engineering checks."""

from __future__ import annotations

from typing import Any

from compas_cem.drawing import diagram_of, draw
from compas_cem.engineering import MATERIALS, size_members, statics
from compas_cem.hosts import transfer
from compas_cem.marks.baking import baked_objects
from compas_cem.rhino.commands.session import Session, command, remembered
from compas_cem.rhino.commands.solving import RESULTS, latest, replace_results, units_of


@command("CEMSize")
def size(session: Session) -> None:
    """Sizes the last form's members, and puts each section on its line as user text. WallRatio 2 is a solid bar."""
    form: Any = diagram_of(latest(session))
    options = remembered(
        "CEMSize", Material=tuple(MATERIALS), Safety=1.5, WallRatio=2.0, LeastDiameterMm=0.0, Schedule=False
    )
    session.ask("Size the members", options)
    material, safety, ratio, least, wants_schedule = options.values()
    sizing = size_members(form, material, *units_of(session), safety, ratio, least)
    if wants_schedule:
        transfer.save(sizing, session.ask_path("Schedule to write", [".csv"], saving=True))
    objects = baked_objects(form, draw(form, edges=form.bars()), RESULTS)
    for item, member in zip(objects, sizing.members):
        item.text.update(section=f"{member.section} mm", mass=f"{member.mass:.4g} kg")
    replace_results(session, objects)
    for line in (sizing, *(f"Warning: {text}" for text in sizing.warnings)):
        session.say(str(line))


@command("CEMMechanisms")
def mechanisms(session: Session) -> None:
    """Counts the last form's mechanisms and states of self-stress, and shows one mechanism."""
    solved, options = latest(session), remembered("CEMMechanisms", InPlane=False, Show=0)
    session.ask("Mechanisms", options)
    found = statics(solved, options["InPlane"])
    session.say(str(found))
    if found.mechanisms:
        replace_results(session, baked_objects(found.form, found.drawing(options["Show"]), RESULTS))
