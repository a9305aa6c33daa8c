"""Where each version of Rhino keeps its things."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import NamedTuple

from compas_cem.install.ledger import Ledger
from compas_cem.install.plugin_files.commands import PLUGIN_FOLDER
from compas_cem.notes import CEMError

VERSIONS = (8, 9)
GRASSHOPPER = "Grasshopper (b45a29b1-4343-4035-989e-044e8580d9cf)"


class Folders(NamedTuple):
    """Where an installation goes."""

    scripts: Path  # on the search path of Rhino's Python
    user_objects: Path  # Grasshopper's
    plugins: Path  # Rhino's Python plugins

    @property
    def extras(self) -> Path:
        """The folder of the examples and the ledger."""
        return self.scripts / "compas_cem_plugin"

    @property
    def commands(self) -> Path:
        """The folder of the commands' scripts and the self-test."""
        return self.plugins / PLUGIN_FOLDER / "dev"

    @property
    def ledger(self) -> Ledger:
        """The record of what is installed."""
        return Ledger(self.extras / "installed.json")


def system() -> str:
    """The platform, which decides the layout of Rhino's folders."""
    return sys.platform


def _base() -> Path:
    """The folder that has a folder of settings for each version of Rhino."""
    if system() == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "McNeel/Rhinoceros")
    return Path.home() / "Library/Application Support/McNeel/Rhinoceros"


def started_versions() -> list[str]:
    """Each Rhino that has been started on this account, whether we support it or not, as in ``Rhino 7``."""
    return sorted(f"Rhino {path.stem}" for path in _base().glob("*.0"))


def own_folders() -> dict[int, Folders]:
    """The folders of each supported Rhino that has been started on this account, by its version."""
    return {version: _folders_of(version) for version in VERSIONS if (_base() / f"{version}.0").is_dir()}


def _folders_of(version: int) -> Folders:
    settings = _base() / f"{version}.0"
    grasshopper = settings / "Plug-ins" / GRASSHOPPER
    if system() == "win32":  # There, all versions share one folder, directly in APPDATA.
        grasshopper = _base().parent.parent / "Grasshopper"
    return Folders(settings / "scripts", grasshopper / "UserObjects", settings / "Plug-ins/PythonPlugIns")


def folders_in(folder: Path) -> Folders:
    """Stand-ins for Rhino's folders, which suit any version."""
    folder = Path(os.path.abspath(folder))
    return Folders(folder / "scripts", folder / "UserObjects", folder / "PythonPlugIns")


def no_rhino() -> CEMError:
    """The error for an account that has no supported Rhino."""
    others = " and ".join(started_versions())
    found = f"Only {others} was found" if others else f"No Rhino was found in {_base()}"
    wanted = " or ".join(map(str, VERSIONS))
    return CEMError(f"Rhino {wanted} is needed. {found}. Install it and start it once, or choose a folder with --to.")
