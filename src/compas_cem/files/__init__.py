"""Reading and writing files. The extension chooses the format."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import Any

from compas_cem.data import Stored, disk
from compas_cem.notes import CEMError

__all__ = ["load", "save"]

# Each format's module is imported on first use: hosts have neither Matplotlib nor the CAD libraries.
READERS = {".json": "native", ".3dm": "cad.rhino", ".dxf": "cad.dxf"}
WRITERS = {**READERS, ".csv": "tables", ".png": "pictures", ".svg": "pictures", ".pdf": "pictures", ".html": "pages"}


def _format(path: Any, formats: dict[str, str], verb: str) -> Any:
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise CEMError(f"{path}: compas_cem cannot {verb} '{suffix}' files. Use one of {', '.join(formats)}.")
    try:
        return import_module(f"compas_cem.files.{formats[suffix]}")
    except ModuleNotFoundError as error:
        raise CEMError(f"{path}: '{suffix}' files need the package {error.name}. Use the compas-cem command.") from None


def check_output(path: Any) -> None:
    """Refuse an output that could not be written, before any work is spent on it."""
    _format(path, WRITERS, "write")
    if Path(path).is_dir():
        raise CEMError(f"{path} is a folder. Give the name of a file.")
    if in_the_way := [parent for parent in Path(path).parents if parent.is_file()]:
        raise CEMError(f"{path} cannot be written ({in_the_way[0]} is no folder). Save elsewhere.")


def options_in(path: Any) -> dict[str, str]:
    """What a file's name asks for: a schedule is of the nodes if its name ends in "nodes"."""
    return {"table": "nodes"} if Path(path).name.lower().endswith("nodes.csv") else {}


def load(path: Any) -> Any:
    """The topology, form, problem or result in a file or a drawing. Nothing that a file names is imported or run."""
    _format(path, READERS, "read")
    with disk.naming(path):
        return read(path)


def read(path: Any) -> Any:
    return _format(path, READERS, "read").read(path)


def save(item: Any, path: Any, **options: Any) -> None:
    """Write a topology, form, problem or result. An existing file is replaced only once the new one is complete.

    Pictures take ``force_diagram=True``, and CSV takes ``table="nodes"``, as does a name that ends in nodes.csv.
    """
    if not isinstance(item, Stored):
        raise CEMError(f"A {type(item).__name__} cannot be saved. Give a diagram, a problem or a result.")
    check_output(path)
    with disk.replacing(path) as temporary:
        _format(path, WRITERS, "write").write(item, temporary, **{**options_in(path), **options})
