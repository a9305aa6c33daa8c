"""Constrained form-finding of tension-compression structures by Combinatorial Equilibrium Modeling."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from compas_cem.codes import Code
from compas_cem.colors import COLORS
from compas_cem.notes import CEMError, CEMWarning
from compas_cem.release import PROXY_PORT
from compas_cem.release import __version__ as __version__
from compas_cem.release import compas_fault as _compas_fault

if TYPE_CHECKING:
    from compas_cem.equilibrium import static_equilibrium
    from compas_cem.files import load, save
    from compas_cem.optimization import Problem, Result, optimize

__all__ = [
    "COLORS",
    "PROXY_PORT",
    "CEMError",
    "CEMWarning",
    "Code",
    "Problem",
    "Result",
    "load",
    "optimize",
    "save",
    "static_equilibrium",
]

# COMPAS tries these, and skips those whose host is missing.
__all_plugins__ = ["compas_cem.blender.scene", "compas_cem.rhino.native.scene"]
if "Rhino" in sys.modules:  # Elsewhere, finding that it does not apply would load every component.
    __all_plugins__.append("compas_cem.ghpython.native.scene")
    if _compas_fault():  # Another plugin's COMPAS would import them too, and their errors would break that plugin.
        __all_plugins__.clear()

# Imported on first use: COMPAS imports this package whenever it looks for plugins.
_HOMES = {
    "static_equilibrium": "equilibrium",
    "load": "files",
    "save": "files",
    "Problem": "optimization",
    "Result": "optimization",
    "optimize": "optimization",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'compas_cem' has no attribute {name!r}")
    return getattr(import_module(f"compas_cem.{_HOMES[name]}"), name)
