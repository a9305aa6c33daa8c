"""Commands that change the document's settings."""

from __future__ import annotations

from collections.abc import Sequence

from compas_cem.marks.settings import BAR_LOADS, CURVES, SOLVER, settings_in
from compas_cem.optimization.settings import ALGORITHMS
from compas_cem.rhino.commands.model import store_settings
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import Options, Session, option_name
from compas_cem.units import NEWTONS


def _ask_settings(session: Session, prompt: str, names: Sequence[str]) -> None:
    current = dict(settings_in(session.document_text()))
    current["algorithm"] = str(current["algorithm"]).upper()
    options = Options()
    options.update({option_name(name): current[name] for name in names})
    options.choices = {"Algorithm": ALGORITHMS, "ForceUnit": tuple(NEWTONS)}
    session.ask(prompt, options)
    store_settings(session, {name: options[option_name(name)] for name in names})


@command("CEMSettings")
def settings(session: Session) -> None:
    """Sets the unit of force, how curves are divided and joined, and the solver. They are saved with the document."""
    _ask_settings(session, "Settings", ["force_unit", "auxiliary_trails", *CURVES, *SOLVER])


@command("CEMBarLoads")
def loads_on_bars(session: Session) -> None:
    """Sets self-weight and wind, which follow the form. Zero is none."""
    _ask_settings(session, "Loads on all bars", list(BAR_LOADS))
