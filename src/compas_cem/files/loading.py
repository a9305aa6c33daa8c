"""``load``, and the table of the formats that it reads.

A format is a module of this package with ``read(path)``, or for a drawing with ``content(path, division)``.
"""

from __future__ import annotations

from typing import Any, Callable

from compas_cem.data import Stored, disk
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.entities import Division
from compas_cem.files.formats import format_module

READERS = {".json": "native", ".3dm": "cad.rhino", ".dxf": "cad.dxf"}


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
    module = format_module(path, READERS, "read")
    if not hasattr(module, "content"):
        return module.read
    from compas_cem.files.cad.reading import model_in  # It needs NetworkX, which a host may lack.

    return lambda path: model_in(module.content(path, Division()), bars)
