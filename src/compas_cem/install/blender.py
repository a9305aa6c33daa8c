"""Blender: an extension with wheels of this package, COMPAS, autograd and NetworkX, which Blender installs itself."""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
from importlib import metadata
from pathlib import Path

from compas_cem import __version__
from compas_cem.data import disk
from compas_cem.hosts.checks import Check
from compas_cem.install import package_files
from compas_cem.install.ledger import Ledger
from compas_cem.notes import CEMError
from compas_cem.rpc import home
from compas_cem.rpc.process import child_environment

OLDEST = (4, 5)
ZIP = f"compas_cem-{__version__}.zip"
_INIT = "from compas_cem.blender import register, unregister  # The code is in the wheels.\n"
_MANIFEST = """schema_version = "1.0.0"
id = "compas_cem"
version = "{version}"
name = "compas_cem"
tagline = "Form-finding of tension-compression structures"
maintainer = "The compas_cem contributors"
type = "add-on"
blender_version_min = "4.5.0"
license = ["SPDX:MIT"]
wheels = {wheels}

[permissions]
network = "Calls its solver on this computer, over loopback only"
files = "Exports models, and keeps the solver's token and log"
"""


def _wheel(name: str, version: str, files: dict[str, bytes]) -> tuple[str, bytes]:
    """Its version holds a digest, because Blender keeps an installed wheel that has the same name."""
    version += "+" + hashlib.sha256(disk.zipped(files)).hexdigest()[:10]
    info = f"{name}-{version}.dist-info"
    files = {
        info + path[len("INFO") :] if path.startswith("INFO/") else path: content for path, content in files.items()
    }
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n".encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    digests = {
        path: base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        for path, content in files.items()
    }
    record = [f"{path},sha256={digests[path]},{len(content)}\n" for path, content in sorted(files.items())]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return f"wheels/{name}-{version}-py3-none-any.whl", disk.zipped(files)


def _repacked(name: str, *packages: str) -> tuple[str, bytes]:
    """A wheel of what is installed here, so that building needs no network. Its licence goes with it."""
    distribution, files = metadata.distribution(name), {}
    for path in distribution.files or ():
        if path.parts[0] in packages and path.suffix == ".py":
            files[path.as_posix()] = path.read_binary()
        elif path.parts[0].endswith(".dist-info") and "licen" in path.name.lower():
            files[f"INFO/{path.name}"] = path.read_binary()
    return _wheel(name, distribution.version, files)


def extension() -> bytes:
    wheels = dict(
        [
            _wheel("compas_cem", __version__, package_files()),
            _repacked("compas", "compas", "compas_blender"),
            _repacked("autograd", "autograd"),
            _repacked("networkx", "networkx"),
        ]
    )
    manifest = _MANIFEST.format(version=__version__, wheels=str([f"./{name}" for name in wheels]).replace("'", '"'))
    return disk.zipped({"__init__.py": _INIT.encode(), "blender_manifest.toml": manifest.encode(), **wheels})


def _candidates() -> list[str]:
    if chosen := os.environ.get("COMPAS_CEM_BLENDER"):
        return [chosen]
    windows = Path(os.environ.get("PROGRAMFILES", "C:/Program Files")).glob("Blender Foundation/Blender*/blender.exe")
    macos = [
        path
        for folder in (Path("/"), Path.home())
        for path in folder.glob("Applications/Blender*.app/Contents/MacOS/Blender")
    ]
    return [*filter(None, [shutil.which("blender")]), *sorted(map(str, [*windows, *macos]), reverse=True)]


def is_present() -> bool:
    return bool(_candidates())


def _run(blender: str, *arguments: str) -> str:
    try:
        done = subprocess.run(
            [blender, *arguments],
            env=child_environment(blender),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=300,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CEMError(f"{blender} cannot be run ({error}). Set COMPAS_CEM_BLENDER to Blender's program.") from None
    output = (done.stdout + done.stderr).decode(errors="replace").strip()
    if done.returncode:
        raise CEMError(f"Blender failed: {output[-600:]}\nClose Blender, and run 'compas-cem install blender'.")
    return output


def find_blender() -> str:
    for blender in _candidates():
        version = re.search(r"Blender (\d+)\.(\d+)", _run(blender, "--version"))
        if version and (int(version[1]), int(version[2])) >= OLDEST:
            return blender
    found = "Only an older one was found" if is_present() else "None was found"
    raise CEMError(f"Blender 4.5 or later is needed. {found}: install it, or set COMPAS_CEM_BLENDER to its program.")


def _ledger(to: Path | None) -> Ledger:
    return Ledger(Path(os.path.abspath(to or home.folder())) / "compas_cem_blender.json")


def install(to: Path | None) -> str:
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
    ledger = _ledger(to)
    if to is None and is_present():
        blender = find_blender()
        if "compas_cem" in _run(blender, "--command", "extension", "list"):
            _run(blender, "--command", "extension", "remove", "user_default.compas_cem")
    return "Removed the extension." if ledger.uninstall() else "compas_cem is not installed for Blender."


def checks(to: Path | None) -> list[Check]:
    def built() -> str:
        path = _ledger(to).path.with_name(ZIP)
        if not path.exists() or path.read_bytes() != extension():
            raise CEMError(f"{path} is missing, or from another installation. Run 'compas-cem install blender'.")
        return str(path)

    def inside(code: str) -> str:
        output = _run(find_blender(), "--background", "--python-exit-code", "1", "--python-expr", code)
        return output.rpartition("CEM: ")[2].splitlines()[0]

    enabled = "import bpy; bpy.ops.cem.optimize.get_rna_type(); print('CEM: in Blender', bpy.app.version_string)"
    solve = "from compas_cem.hosts import checks, shared_client as c; print('CEM:', checks.solve_strut(c()))"
    if to is not None:
        return [("The extension's zip", built)]
    return [
        ("Blender", find_blender),
        ("The extension's zip", built),
        ("The extension is enabled", lambda: inside(enabled)),
        ("A solve from it", lambda: inside(solve)),
    ]
