"""Rhino 8 and 9: the package goes where their Pythons look for modules, and the user objects where Grasshopper does."""

from __future__ import annotations

import sys
from pathlib import Path

from compas_cem.hosts.checks import Check
from compas_cem.install.package import package_files
from compas_cem.install.plugin_files.commands import plugin
from compas_cem.install.plugin_files.examples import examples
from compas_cem.install.plugin_files.userobjects import user_objects
from compas_cem.install.rhino_folders import VERSIONS, Folders, folders_in, no_rhino, own_folders, started_versions
from compas_cem.install.rhino_python import RhinoPython
from compas_cem.notes import CEMError
from compas_cem.release import __version__

REINSTALL = "Run 'compas-cem install rhino'."


def is_present() -> bool:
    """Whether any Rhino has been started on this account."""
    return bool(started_versions())


def _targets(to: Path | None) -> dict[str, Folders]:
    """Where to install, by a name for the user."""
    if to is not None:
        return {"Rhino": folders_in(to)}
    return {f"Rhino {version}": folders for version, folders in own_folders().items()}


def _files(folders: Folders) -> dict[Path, bytes]:
    return {
        **{folders.scripts / name: content for name, content in package_files().items()},
        **{folders.user_objects / "compas_cem" / name: content for name, content in user_objects().items()},
        **{folders.extras / "examples" / name: content for name, content in examples().items()},
        **{folders.commands / name: content for name, content in plugin().items()},
    }


def install(to: Path | None) -> str:
    """Install or upgrade the plugin, for each Rhino or inside ``to``. Returns a message for the user."""
    targets = _targets(to)
    if not targets:
        raise no_rhino()
    planned = [(folders.ledger, _files(folders)) for folders in targets.values()]
    ledgers = [ledger for ledger, _ in planned]
    for ledger, files in planned:  # A refusal must not leave the versions with different releases.
        ledger.require_room(files, ledgers)
    for ledger, files in planned:
        ledger.install(files, ledgers)

    lines = [_next_steps(name, folders) for name, folders in targets.items()]
    lines += [
        "The first time, Rhino downloads compas and autograd, which takes a minute or two.",
        f"The service will be run by {sys.executable}: if you move or delete that, install again.",
    ]
    if to is None:
        shadows = [RhinoPython(version, folders.scripts).shadow() for version, folders in own_folders().items()]
        lines += [f"Warning: {shadow}" for shadow in shadows if shadow]
    return "\n".join(lines)


def _next_steps(name: str, folders: Folders) -> str:
    return (
        f"Installed the components in {folders.user_objects}, and the package in {folders.scripts}.\n"
        f"Next, in {name}:\n"
        f"  1. Restart it, and open an example in Grasshopper: {folders.extras / 'examples'}\n"
        "  2. For the commands, which start with CEM, paste this on its command line once. It adds them as aliases:\n"
        f'     _-ScriptEditor _R "{folders.commands / "add_aliases.py"}"\n'
        '     Without the aliases, Rhino may answer "Unknown command" until you run EditPythonScript and restart it.\n'
        f"  3. To test the installation, run selftest.py from the same folder in the same way.\n"
    )


def uninstall(to: Path | None) -> str:
    """Undo ``install``. Returns a message for the user."""
    ledgers = [folders.ledger for folders in _targets(to).values()]
    number = len({path for ledger in ledgers for path in ledger.files})
    for ledger in ledgers:
        ledger.uninstall()
    if not number:
        return "compas_cem is not installed for Rhino."
    return f"Removed {number} files. Restart Rhino. If you added the CEM aliases, delete them in its Options > Aliases."


def checks(to: Path | None) -> list[list[Check]]:
    """The doctor's checks: a chain for each Rhino, in which each check relies on those before it."""
    if to is not None:
        folders = folders_in(to)
        versions = [version for version in VERSIONS if RhinoPython(version, folders.scripts).is_set_up()]
        return [_chain(version, folders) for version in versions or VERSIONS[:1]]
    return [_chain(version, folders) for version, folders in own_folders().items()] or [[("Rhino", _report_no_rhino)]]


def _report_no_rhino() -> str:
    raise no_rhino()


def _check_files(folders: Folders) -> str:
    stale = [path for path, content in _files(folders).items() if not path.exists() or path.read_bytes() != content]
    if stale:
        raise CEMError(f"{stale[0]} is missing, or from another installation. {REINSTALL}")
    return f"version {__version__}, with {len(user_objects())} components"


def _chain(version: int, folders: Folders) -> list[Check]:
    python = RhinoPython(version, folders.scripts)
    load = "import autograd, compas_cem.ghpython.components as c; print(len(c.COMPONENTS), 'load')"
    solve = "from compas_cem.hosts import checks, shared_client; print(checks.solve_strut(shared_client()))"
    return [
        (f"Rhino {version}", lambda: str(folders.scripts.parent)),
        ("Installed files", lambda: _check_files(folders)),
        ("Rhino's Python", python.executable),
        ("compas_cem in it", python.check_our_package),
        ("Its COMPAS", python.check_compas),
        ("The components", lambda: python.run(load, "Place any CEM component while online: Rhino then installs it.")),
        ("A solve from it", lambda: python.run(solve)),
        ("Other plugins' environments", python.check_other_environments),
    ]
