"""``save``, and the table of the formats that it writes.

A format is a module of this package with ``write(item, path, **options)``.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType

from compas_cem.data import Stored, disk
from compas_cem.data.disk import FilePath
from compas_cem.notes import CEMError

# Each format's module is imported on first use: hosts have neither Matplotlib nor the CAD libraries.
WRITERS = {
    ".json": "native",
    ".3dm": "cad.rhino_writing",
    ".dxf": "cad.dxf_writing",
    ".obj": "obj_writing",
    ".gltf": "gltf",
    ".glb": "gltf",
    ".csv": "tables",
    ".png": "pictures",
    ".svg": "pictures",
    ".pdf": "pictures",
    ".html": "pages",
}

# What the formats need, and a host may lack. Any other failed import is a fault of ours, or a broken installation.
_OPTIONAL_PACKAGES = ("ezdxf", "matplotlib", "networkx", "rhino3dm")


def save(item: Stored, path: FilePath, **options: object) -> None:
    """Write a file. An existing one is replaced only once the new one is complete.

    Args:
        item: A topology, form, problem, result or study.
        path: Its extension chooses the format: ``.json``, ``.3dm``, ``.dxf``, ``.obj``, ``.gltf``, ``.glb``,
            ``.csv``, ``.png``, ``.svg``, ``.pdf`` or ``.html``. Missing folders are made.
        **options: Pictures take ``force_diagram=True``, and layers to ``hide`` as ``plot`` does. Pictures and HTML take
            a ``topology`` to show beside a form. CSV takes ``table="nodes"``, which a name that ends in nodes.csv
            implies.

    Raises:
        CEMError: If the format cannot hold the item, or the file cannot be written.
    """
    if not isinstance(item, Stored):
        raise CEMError(f"A {type(item).__name__} cannot be saved. Give a diagram, a problem or a result.")
    check_output(path)
    writer = format_module(path, WRITERS, "write")
    with disk.replacing(path) as temporary:
        writer.write(item, temporary, **{**options_in(path), **options})


def check_output(path: FilePath) -> None:
    """Refuse an output that could not be written, before any work is spent on it."""
    format_module(path, WRITERS, "write")
    if Path(path).is_dir():
        raise CEMError(f"{path} is a folder. Give the name of a file.")
    for parent in Path(path).parents:
        if parent.is_file():
            raise CEMError(f"{path} cannot be written ({parent} is no folder). Save elsewhere.")


def options_in(path: FilePath) -> dict[str, str]:
    """What a file's name asks for: a schedule is of the nodes if its name ends in "nodes"."""
    return {"table": "nodes"} if Path(path).name.lower().endswith("nodes.csv") else {}


def format_module(path: FilePath, formats: Mapping[str, str], verb: str) -> ModuleType:
    """The module that a table of formats names for a file's extension."""
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise CEMError(f"{path}: compas_cem cannot {verb} '{suffix}' files. Use one of {', '.join(formats)}.")
    try:
        return import_module(f"compas_cem.files.{formats[suffix]}")
    except ModuleNotFoundError as error:
        if error.name not in _OPTIONAL_PACKAGES:
            raise
        raise CEMError(f"{path}: '{suffix}' files need the package {error.name}. Use the compas-cem command.") from None
