"""Rhino 8: the package goes where its Python looks for modules, and the user objects where Grasshopper does."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from typing import Callable, NamedTuple

from compas_cem.hosts.checks import MOST_OUTPUT, TIMEOUT_SECONDS, Check
from compas_cem.install.ledger import Ledger
from compas_cem.install.package import package_files
from compas_cem.install.plugin_files.commands import PLUGIN_FOLDER, plugin
from compas_cem.install.plugin_files.examples import examples
from compas_cem.install.plugin_files.userobjects import user_objects
from compas_cem.notes import CEMError
from compas_cem.release import __version__
from compas_cem.rpc.process import child_environment

GRASSHOPPER = "Grasshopper (b45a29b1-4343-4035-989e-044e8580d9cf)"
REINSTALL = "Run 'compas-cem install rhino'."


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


def is_present() -> bool:
    """Whether any Rhino has been started on this account."""
    return any(_base().glob("*.0"))


def find_folders(to: Path | None) -> Folders:
    """Rhino 8's own folders; or, with ``to``, stand-ins for them inside that folder."""
    if to is not None:
        to = Path(os.path.abspath(to))
        return Folders(to / "scripts", to / "UserObjects", to / "PythonPlugIns")
    version = _base() / "8.0"
    if not version.is_dir():
        others = " and ".join(sorted(f"Rhino {path.stem}" for path in _base().glob("*.0")))
        found = f"Only {others} was found" if others else f"No Rhino was found in {_base()}"
        raise CEMError(f"Rhino 8 is needed. {found}. Install Rhino 8 and start it once, or choose a folder with --to.")
    grasshopper = version / "Plug-ins" / GRASSHOPPER
    if system() == "win32":  # There, all versions share one folder, directly in APPDATA.
        grasshopper = _base().parent.parent / "Grasshopper"
    return Folders(version / "scripts", grasshopper / "UserObjects", version / "Plug-ins/PythonPlugIns")


def _files(folders: Folders) -> dict[Path, bytes]:
    return {
        **{folders.scripts / name: content for name, content in package_files().items()},
        **{folders.user_objects / "compas_cem" / name: content for name, content in user_objects().items()},
        **{folders.extras / "examples" / name: content for name, content in examples().items()},
        **{folders.commands / name: content for name, content in plugin().items()},
    }


def install(to: Path | None) -> str:
    """Install or upgrade the plugin, in Rhino's folders or inside ``to``. Returns a message for the user."""
    folders = find_folders(to)
    folders.ledger.install(_files(folders))
    return (
        f"Installed the components in {folders.user_objects}, and the package in {folders.scripts}.\n"
        f"The service will be run by {sys.executable}: if you move or delete that, install again.\n"
        f"Restart Rhino, and open an example in Grasshopper: {folders.extras / 'examples'}\n"
        f"The commands start with CEM. The self-test is in {folders.commands}\n"
        "The first time, Rhino downloads compas and autograd, which takes a minute or two."
    )


def uninstall(to: Path | None) -> str:
    """Undo ``install``. Returns a message for the user."""
    number = 0
    if to or (_base() / "8.0").is_dir():
        number = find_folders(to).ledger.uninstall()
    return f"Removed {number} files. Restart Rhino." if number else "compas_cem is not installed for Rhino."


def _runtime() -> Path:
    """The folder of Rhino's own Python."""
    return Path.home() / ".rhinocode/py39-rh8"


def _rhino_python() -> str:
    for name in ("python.exe", "python3.9"):
        if (_runtime() / name).exists():
            return str(_runtime() / name)
    raise CEMError(f"There is none in {_runtime()}. Run the command ScriptEditor in Rhino 8 once, which sets it up.")


def _in_rhino_python(folders: Folders, code: str, remedy: str) -> str:
    """Runs code in Rhino's own Python, with the search path that it has in Rhino."""
    python = _rhino_python()
    paths = os.pathsep.join(map(str, [*sorted(_runtime().glob("site-envs/default*")), folders.scripts]))
    environment = {**child_environment(python), "PYTHONPATH": paths}
    done = subprocess.run(
        [python, "-c", code], env=environment, cwd=folders.extras, capture_output=True, timeout=TIMEOUT_SECONDS
    )
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("Error: ")[2][-MOST_OUTPUT:]
        raise CEMError(f"{reason.rstrip('.')}. {remedy}")
    return done.stdout.decode(errors="replace").strip()


def checks(to: Path | None) -> list[Check]:
    """The doctor's checks of an installation, each of which relies on those before it."""

    def installed() -> str:
        folders = find_folders(to)
        stale = [path for path, content in _files(folders).items() if not path.exists() or path.read_bytes() != content]
        if stale:
            raise CEMError(f"{stale[0]} is missing, or from another installation. {REINSTALL}")
        return f"version {__version__}, with {len(user_objects())} components"

    def in_rhino(code: str, remedy: str) -> Callable[[], str]:
        return lambda: _in_rhino_python(find_folders(to), code, remedy)

    packages = "import autograd, compas; print('compas', compas.__version__)"
    ours = "import compas_cem.ghpython.components as c; print(c.__path__[0])"
    solve = "from compas_cem.hosts import checks, shared_client; print(checks.solve_strut(shared_client()))"
    return [
        ("Rhino 8", lambda: str(find_folders(to).scripts.parent)),
        ("Installed files", installed),
        ("Rhino's Python", _rhino_python),
        ("Its packages", in_rhino(packages, "Place any CEM component while online: Rhino then installs them.")),
        ("compas_cem in it", in_rhino(ours, f"Remove any older compas_cem from {_runtime() / 'site-envs'}.")),
        ("A solve from it", in_rhino(solve, "")),
    ]
