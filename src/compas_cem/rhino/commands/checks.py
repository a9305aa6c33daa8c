"""Commands for the engineering checks."""

from __future__ import annotations

from compas_cem.drawing import draw
from compas_cem.engineering import MATERIALS, Sizing, statics
from compas_cem.hosts import shared_client, transfer
from compas_cem.hosts.background import form_of
from compas_cem.marks.baking import baked_objects
from compas_cem.rhino.commands.display import RESULTS, replace_results
from compas_cem.rhino.commands.model import units_of
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import Session, remembered
from compas_cem.rhino.commands.solving import latest


@command("CEMSize")
def size(session: Session) -> None:
    """Sizes the last form's members, and puts each section on its line as user text. WallRatio 2 is a solid bar."""
    form = form_of(latest(session))
    options = remembered(
        "CEMSize",
        Material=tuple(MATERIALS),
        Safety=1.5,
        WallRatio=2.0,
        LeastDiameterMm=0.0,
        InPlane=False,
        Schedule=False,
    )
    session.ask("Size the members", options)
    units = units_of(session)
    sizing: Sizing = shared_client().check(
        "size_members",
        form,
        options["Material"],
        units.length,
        units.force,
        safety=options["Safety"],
        wall_ratio=options["WallRatio"],
        least_diameter=options["LeastDiameterMm"],
        in_plane=options["InPlane"],
    )
    if options["Schedule"]:
        transfer.save(sizing, session.ask_path("Schedule to write", [".csv"], saving=True))

    objects = baked_objects(form, draw(form, edges=form.bars()), RESULTS)
    for line, member in zip(objects, sizing.members):  # The bars come first, in the members' order.
        line.text.update(section=f"{member.section} mm", mass=f"{member.mass:.4g} kg")
    replace_results(session, objects)
    for line in str(sizing).splitlines():
        session.say(line)


@command("CEMMechanisms")
def mechanisms(session: Session) -> None:
    """Counts the last form's mechanisms and states of self-stress, and shows one mechanism."""
    form = form_of(latest(session))
    options = remembered("CEMMechanisms", InPlane=False, Show=0)
    session.ask("Mechanisms", options)
    found = statics(form, options["InPlane"])
    session.say(str(found))
    if found.mechanisms:
        replace_results(session, baked_objects(found.form, found.drawing(options["Show"]), RESULTS))
