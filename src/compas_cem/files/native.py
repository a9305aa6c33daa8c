"""Our own JSON, and that of earlier releases."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data import Stored, codec, disk
from compas_cem.data.disk import FilePath
from compas_cem.notes import CEMError


def read(path: FilePath) -> Stored:
    """Whatever was saved in the file."""
    return codec.read_document(disk.read_text(path))


def write(item: Stored, path: Path) -> None:
    """Write an item exactly, unless it has a class of the user's own, which could not be read back."""
    for part in (*getattr(item, "constraints", ()), *getattr(item, "parameters", ())):
        if hasattr(part, "__dtype__") and part.__dtype__ not in codec.known_types():
            raise CEMError(
                f"{part.kind} is a class of your own, so the file could not be opened. Save the result instead."
            )
    path.write_bytes(item.to_jsonstring().encode())
