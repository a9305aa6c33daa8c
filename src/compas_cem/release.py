"""What identifies this release, which COMPAS it needs, and where its service listens unless it is told otherwise.

It imports the standard library alone, so that it can speak when nothing else loads.
"""

from __future__ import annotations

import os
import re
from importlib import import_module
from importlib.util import find_spec

__version__ = "1.0.0"
PROXY_PORT = 7123

OLDEST_COMPAS = "2.12"
NEEDS_COMPAS = f"compas_cem needs compas {OLDEST_COMPAS} or a later 2.x"


def _major_and_minor(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:2]]


def supports_compas(version: str) -> bool:
    """Whether this release works with a version of COMPAS, such as ``2.14.1``."""
    return _major_and_minor(OLDEST_COMPAS) <= _major_and_minor(version) < [3]


def compas_fault() -> str | None:
    """What is wrong with the COMPAS that Rhino has loaded or would load, with the remedy; None if it will do.

    All of Rhino's scripts share one interpreter, so the first plugin to import COMPAS chooses it for the rest.
    """
    try:
        compas = import_module("compas")
    except Exception as error:
        found = find_spec("compas")
        if found is None or found.origin is None:
            return f"{NEEDS_COMPAS}, and Rhino has none. Restart Rhino while online: a CEM component then installs it."
        where = os.path.dirname(found.origin)
        return (
            f"{NEEDS_COMPAS}, but the one in {where} does not load ({error}). Upgrade or remove it, and restart Rhino."
        )
    version = getattr(compas, "__version__", "of no version")
    if supports_compas(version):
        return None
    where = next(iter(getattr(compas, "__path__", [])), None) or compas.__file__
    return (
        f"{NEEDS_COMPAS}, but Rhino loads compas {version} from {where}. Upgrade or remove that, and restart Rhino. "
        "If another plugin needs it, use the two in separate sessions of Rhino."
    )


def failure_text(error: Exception) -> str:
    """What a host says of an error that is not the user's."""
    return f"compas_cem failed ({type(error).__name__}: {error}). Run 'compas-cem doctor'."
