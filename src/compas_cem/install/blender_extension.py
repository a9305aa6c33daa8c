"""The Blender extension: a zip with wheels of this package, COMPAS, autograd and NetworkX, which Blender installs."""

from __future__ import annotations

import base64
import hashlib
import json
from importlib import metadata
from typing import NamedTuple

from compas_cem.data.disk import zipped
from compas_cem.install.package import package_files
from compas_cem.release import __version__

_INIT = "from compas_cem.blender import register, unregister  # The code is in the wheels.\n"
_MANIFEST = """schema_version = "1.0.0"
id = "compas_cem"
version = "{version}"
name = "compas_cem"
tagline = "Form-finding of tension-compression structures"
maintainer = "The compas_cem contributors"
type = "add-on"
blender_version_min = "4.2.0"
license = ["SPDX:MIT"]
wheels = {wheels}

[permissions]
network = "Calls its solver on this computer, over loopback only"
files = "Exports models, and keeps the solver's token and log"
"""
# Stands for a wheel's .dist-info folder, whose name depends on the wheel's content.
_INFO = "INFO/"


class Wheel(NamedTuple):
    """A wheel, and its path inside the extension."""

    path: str
    content: bytes


def _record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{path},sha256={digest},{len(content)}\n"


def _wheel(name: str, version: str, files: dict[str, bytes]) -> Wheel:
    # The version holds a digest, because Blender keeps an installed wheel that has the same name.
    version += "+" + hashlib.sha256(zipped(files)).hexdigest()[:10]
    info = f"{name}-{version}.dist-info"
    members = {}
    for path, content in files.items():
        if path.startswith(_INFO):
            path = f"{info}/{path.removeprefix(_INFO)}"
        members[path] = content
    members[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n".encode()
    members[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = [_record_line(path, content) for path, content in sorted(members.items())]
    members[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return Wheel(f"wheels/{name}-{version}-py3-none-any.whl", zipped(members))


def _repacked(name: str, packages: list[str]) -> Wheel:
    """A wheel of what is installed here, so that building needs no network. Its licence goes with it."""
    distribution = metadata.distribution(name)
    files = {}
    for path in distribution.files or ():
        if path.parts[0] in packages and path.suffix == ".py":
            files[path.as_posix()] = path.read_binary()
        elif path.parts[0].endswith(".dist-info") and "licen" in path.name.lower():
            files[_INFO + path.name] = path.read_binary()
    return _wheel(name, distribution.version, files)


def extension() -> bytes:
    """The content of the extension's zip."""
    wheels = [
        _wheel("compas_cem", __version__, package_files()),
        _repacked("compas", ["compas", "compas_blender"]),
        _repacked("autograd", ["autograd"]),
        _repacked("networkx", ["networkx"]),
    ]
    manifest = _MANIFEST.format(version=__version__, wheels=json.dumps([f"./{wheel.path}" for wheel in wheels]))
    return zipped({"__init__.py": _INIT.encode(), "blender_manifest.toml": manifest.encode(), **dict(wheels)})
