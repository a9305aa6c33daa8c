"""The user objects as a package for Rhino's package manager."""

from __future__ import annotations

from compas_cem.data.disk import zipped
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.install.plugin_files.icons import png
from compas_cem.install.plugin_files.userobjects import user_objects
from compas_cem.release import __version__

# The tag names the oldest Rhino that the package is for.
NAME = f"compas_cem-{__version__}-rh8-any.yak"
_MANIFEST = f"""name: compas_cem
version: {__version__}
authors:
- The compas_cem contributors
description: Constrained form-finding of tension-compression structures. Needs the compas_cem Python package.
icon: icon.png
keywords:
- form-finding
- structures
"""


def package() -> bytes:
    """The content of the .yak file."""
    return zipped({"manifest.yml": _MANIFEST.encode(), "icon.png": png(COMPONENTS["form_find"].icon), **user_objects()})
