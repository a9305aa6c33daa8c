"""The Rhino commands. They talk to Rhino through a ``Session``, and are otherwise plain Python.

Importing a module declares its commands. A command's docstring is shown to users, at the top of its script.
"""

from compas_cem.rhino.commands import checks, files, marking, rules, settings, solving  # noqa: F401
from compas_cem.rhino.commands.registry import COMMANDS, run

__all__ = ["COMMANDS", "run"]
