"""Files for a host. It reads and writes them itself; formats that it has no library for pass through the service."""

from __future__ import annotations

import base64
from pathlib import Path

from compas_cem import files
from compas_cem.data import Stored, disk
from compas_cem.files import native
from compas_cem.files.options import Options
from compas_cem.files.preparing import prepared
from compas_cem.hosts.client import shared_client


def _is_json(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".json"


def load(path: str | Path, **options: object) -> Stored:
    """As ``compas_cem.load``. Only what we stored is read here, since a drawing or an option may need the solver."""
    with disk.naming(path):
        if _is_json(path) and not options.keys() - {"bars"} and isinstance(item := native.read(path), Stored):
            return prepared(item, Options(), is_stored=True)
        content = base64.b64encode(disk.read_bytes(path)).decode()
        return shared_client().call("decode_file", content, Path(path).suffix, **options)


def save(item: Stored, path: str | Path) -> None:
    """As ``compas_cem.save``."""
    if _is_json(path):
        files.save(item, path)
    else:
        content = shared_client().call("encode_file", item, Path(path).suffix, **files.options_in(path))
        disk.write_bytes(path, base64.b64decode(content))
