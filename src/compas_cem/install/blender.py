"""Installs the extension into Blender, through Blender's own command line."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

from compas_cem.hosts.checks import MOST_OUTPUT, TIMEOUT_SECONDS, Check
from compas_cem.install.blender_extension import extension
from compas_cem.install.ledger import Ledger
from compas_cem.notes import CEMError
from compas_cem.release import __version__
from compas_cem.rpc import home
from compas_cem.rpc.process import child_environment

OLDEST = (4, 2)
ZIP = f"compas_cem-{__version__}.zip"


def _candidates() -> list[str]:
    """The programs that may be Blender: that on the path, then the others, newest first."""
    if chosen := os.environ.get("COMPAS_CEM_BLENDER"):
        return [chosen]
    program_files = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
    installed = list(program_files.glob("Blender Foundation/Blender*/blender.exe"))
    for folder in (Path("/"), Path.home()):
        installed += folder.glob("Applications/Blender*.app/Contents/MacOS/Blender")
    candidates = sorted(map(str, installed), reverse=True)
    if on_path := shutil.which("blender"):
        candidates.insert(0, on_path)
    return candidates


def is_present() -> bool:
    """Whether this computer has any Blender."""
    return bool(_candidates())


def _run(blender: str, *arguments: str) -> str:
    """Run Blender, and return what it prints."""
    try:
        done = subprocess.run(
            [blender, *arguments],
            env=child_environment(blender),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIMEOUT_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CEMError(f"{blender} cannot be run ({error}). Set COMPAS_CEM_BLENDER to Blender's program.") from None
    output = (done.stdout + done.stderr).decode(errors="replace").strip()
    if done.returncode:
        raise CEMError(f"Blender failed: {output[-MOST_OUTPUT:]}\nClose Blender, and run 'compas-cem install blender'.")
    return output


def find_blender() -> str:
    """The program of the first Blender that is new enough."""
    for blender in _candidates():
        version = re.search(r"Blender (\d+)\.(\d+)", _run(blender, "--version"))
        if version and (int(version[1]), int(version[2])) >= OLDEST:
            return blender
    found = "Only an older one was found" if is_present() else "None was found"
    raise CEMError(f"Blender 4.2 or later is needed. {found}: install it, or set COMPAS_CEM_BLENDER to its program.")


def _ledger(to: Path | None) -> Ledger:
    return Ledger(Path(os.path.abspath(to or home.folder())) / "compas_cem_blender.json")


def install(to: Path | None) -> str:
    """Build the extension and install it; with ``to``, only build it there. Returns a message for the user."""
    ledger = _ledger(to)
    path = ledger.path.with_name(ZIP)
    ledger.install({path: extension()})
    by_hand = f"To install it by hand, drag {path} into Blender."
    if to is not None:
        return f"Built the extension. {by_hand}"
    try:
        blender = find_blender()
    except CEMError as error:
        raise CEMError(f"{error} {by_hand}") from None
    _run(blender, "--command", "extension", "install-file", "--repo", "user_default", "--enable", str(path))
    return f"Installed into {blender}. Restart Blender: the CEM tab is in the 3D view's sidebar (N)."


def uninstall(to: Path | None) -> str:
    """Undo ``install``. Returns a message for the user."""
    ledger = _ledger(to)
    if to is None and is_present():
        blender = find_blender()
        if "compas_cem" in _run(blender, "--command", "extension", "list"):
            _run(blender, "--command", "extension", "remove", "user_default.compas_cem")
    return "Removed the extension." if ledger.uninstall() else "compas_cem is not installed for Blender."


def checks(to: Path | None) -> list[Check]:
    """The doctor's checks of an installation, each of which relies on those before it."""

    def built() -> str:
        path = _ledger(to).path.with_name(ZIP)
        if not path.exists() or path.read_bytes() != extension():
            raise CEMError(f"{path} is missing, or from another installation. Run 'compas-cem install blender'.")
        return str(path)

    def in_blender(code: str) -> str:
        output = _run(find_blender(), "--background", "--python-exit-code", "1", "--python-expr", code)
        return output.rpartition("CEM: ")[2].splitlines()[0]

    enabled = "import bpy; bpy.ops.cem.optimize.get_rna_type(); print('CEM: in Blender', bpy.app.version_string)"
    solve = "from compas_cem.hosts import checks, shared_client as c; print('CEM:', checks.solve_strut(c()))"
    if to is not None:
        return [("The extension's zip", built)]
    return [
        ("Blender", find_blender),
        ("The extension's zip", built),
        ("The extension is enabled", lambda: in_blender(enabled)),
        ("A solve from it", lambda: in_blender(solve)),
    ]
