"""Files for a host. It reads and writes them itself; formats that it has no library for pass through the service."""

from __future__ import annotations

import base64
from pathlib import Path

from compas_cem import files
from compas_cem.data import Stored, disk
from compas_cem.hosts.client import shared_client


def _is_json(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".json"


def load(path: str | Path) -> Stored:
    """As ``compas_cem.load``."""
    if _is_json(path):
        return files.load(path)
    with disk.naming(path):
        content = base64.b64encode(disk.read_bytes(path)).decode()
        return shared_client().call("decode_file", content, Path(path).suffix)


def save(item: Stored, path: str | Path) -> None:
    """As ``compas_cem.save``."""
    if _is_json(path):
        files.save(item, path)
    else:
        content = shared_client().call("encode_file", item, Path(path).suffix, **files.options_in(path))
        disk.write_bytes(path, base64.b64decode(content))
