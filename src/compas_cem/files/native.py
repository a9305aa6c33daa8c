"""Our own JSON, that of earlier releases, and COMPAS's meshes and graphs."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data import Stored, codec, disk
from compas_cem.data.disk import FilePath
from compas_cem.files.bare.datastructures import content_in
from compas_cem.files.cad.entities import Content, check_count
from compas_cem.notes import CEMError

_DICTIONARIES_PER_EDGE = 5  # at most, in the JSON of a mesh or a graph


def read(path: FilePath) -> Stored | Content:
    """Whatever we saved in the file; or another program's mesh or graph, as a drawing."""
    text = disk.read_text(path)
    if "compas_cem" not in text:  # A study of ours may hold many diagrams. Parsing takes twenty times a text's size.
        check_count(text.count("{") // _DICTIONARIES_PER_EDGE)
    try:
        return codec.read_document(text)
    except CEMError as error:
        refusal = error.with_traceback(None)  # That would keep all that was parsed.
    content = content_in(text)
    if content is None:
        raise refusal
    return content


def write(item: Stored, path: Path) -> None:
    """Write an item exactly, unless it has a class of the user's own, which could not be read back."""
    for part in (*getattr(item, "constraints", ()), *getattr(item, "parameters", ())):
        if hasattr(part, "__dtype__") and part.__dtype__ not in codec.known_types():
            raise CEMError(
                f"{part.kind} is a class of your own, so the file could not be opened. Save the result instead."
            )
    path.write_bytes(item.to_jsonstring().encode())
