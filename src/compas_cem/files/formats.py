"""The table of formats, and ``load`` and ``save``, which choose from it.

A format is a module of this package with ``read(path)``, or ``write(item, path, **options)``, or both. The
reader of a drawing takes ``bars`` too.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Callable

from compas_cem.data import Stored, disk
from compas_cem.data.disk import FilePath
from compas_cem.notes import CEMError

# Each format's module is imported on first use: hosts have neither Matplotlib nor the CAD libraries.
READERS = {".json": "native", ".3dm": "cad.rhino", ".dxf": "cad.dxf"}
WRITERS = {**READERS, ".csv": "tables", ".png": "pictures", ".svg": "pictures", ".pdf": "pictures", ".html": "pages"}

# What the formats need, and a host may lack. Any other failed import is a fault of ours, or a broken installation.
_OPTIONAL_PACKAGES = ("ezdxf", "matplotlib", "networkx", "rhino3dm")


def load(path: FilePath, bars: bool = False) -> Any:
    """Open a file or a drawing. Nothing that a file names is imported or run.

    Args:
        path: A JSON, ``.3dm`` or DXF file.
        bars: Whether the lines of a plain drawing become bars, as they do for the command. By default they get
            proposed trails. A model whose roles are marked or stored is read as it is.

    Returns:
        From JSON, whatever was saved: a topology, form, problem, result or study. From a drawing, a problem if it has
        constraints or parameters, and otherwise a topology; either is in the drawing's own units.

    Raises:
        CEMError: If the file is missing, damaged, too large or too new, or holds no valid model.
    """
    reader = _reader(path, bars)
    with disk.naming(path):
        return reader(path)


def read(path: FilePath, bars: bool = False) -> Stored:
    """As ``load``, for a temporary file: errors about its content don't name it."""
    return _reader(path, bars)(path)


def _reader(path: FilePath, bars: bool) -> Callable[[FilePath], Stored]:
    module = _format_module(path, READERS, "read")
    is_drawing = READERS[Path(path).suffix.lower()].startswith("cad.")
    return partial(module.read, bars=bars) if is_drawing else module.read


def save(item: Stored, path: FilePath, **options: object) -> None:
    """Write a file. An existing one is replaced only once the new one is complete.

    Args:
        item: A topology, form, problem, result or study.
        path: Its extension chooses the format: ``.json``, ``.3dm``, ``.dxf``, ``.csv``, ``.png``, ``.svg``, ``.pdf``
            or ``.html``. Missing folders are made.
        **options: Pictures take ``force_diagram=True``. Pictures and HTML take a ``topology`` to show beside a form.
            CSV takes ``table="nodes"``, which a name that ends in nodes.csv implies.

    Raises:
        CEMError: If the format cannot hold the item, or the file cannot be written.
    """
    if not isinstance(item, Stored):
        raise CEMError(f"A {type(item).__name__} cannot be saved. Give a diagram, a problem or a result.")
    check_output(path)
    writer = _format_module(path, WRITERS, "write")
    with disk.replacing(path) as temporary:
        writer.write(item, temporary, **{**options_in(path), **options})


def check_output(path: FilePath) -> None:
    """Refuse an output that could not be written, before any work is spent on it."""
    _format_module(path, WRITERS, "write")
    if Path(path).is_dir():
        raise CEMError(f"{path} is a folder. Give the name of a file.")
    for parent in Path(path).parents:
        if parent.is_file():
            raise CEMError(f"{path} cannot be written ({parent} is no folder). Save elsewhere.")


def options_in(path: FilePath) -> dict[str, str]:
    """What a file's name asks for: a schedule is of the nodes if its name ends in "nodes"."""
    return {"table": "nodes"} if Path(path).name.lower().endswith("nodes.csv") else {}


def _format_module(path: FilePath, formats: Mapping[str, str], verb: str) -> ModuleType:
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise CEMError(f"{path}: compas_cem cannot {verb} '{suffix}' files. Use one of {', '.join(formats)}.")
    try:
        return import_module(f"compas_cem.files.{formats[suffix]}")
    except ModuleNotFoundError as error:
        if error.name not in _OPTIONAL_PACKAGES:
            raise
        raise CEMError(f"{path}: '{suffix}' files need the package {error.name}. Use the compas-cem command.") from None
