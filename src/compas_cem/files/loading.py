"""``load``, and the table of the formats that it reads.

A format is a module of this package with ``content(path, division)``, which gives a drawing's objects; or with
``read(path)``, which may give a stored item instead.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from compas_cem.data import Stored, disk
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.curves import Division
from compas_cem.files.cad.entities import Content
from compas_cem.files.cad.layers import naming_layers
from compas_cem.files.cad.reading import model_in
from compas_cem.files.formats import format_module
from compas_cem.files.options import OF_ANY_MODEL, flag_of, given_in, options_of
from compas_cem.files.preparing import prepared
from compas_cem.notes import CEMError

READERS = {".json": "native", ".3dm": "cad.rhino", ".dxf": "cad.dxf", ".obj": "bare.obj", ".ply": "bare.ply"}


def load(path: FilePath, bars: bool | None = None, **options: object) -> Any:
    """Open a file or a drawing, as the command does. Nothing that a file names is imported, fetched or run.

    Args:
        path: A JSON, ``.3dm``, DXF, OBJ or PLY file.
        bars: Whether the lines of a plain drawing are bars, or get proposed trails that give the same form. By
            default they are bars, except in a ``.3dm`` or DXF file with no options. Marked bars stay bars.
        **options: The command's flags, with underscores for dashes.
            ``supports``, ``rollers`` and ``loads`` each take a layer, a point, ``"boundary"``, ``"corners"``,
            ``"lowest"`` or ``"highest"``, or a list of those. The last two take values too, as in
            ``loads={"Lasten": -5}``. ``ignore`` leaves layers out, and ``layers={"Seile": "Tension"}`` renames them.
            ``state`` is that of the lines that have none. ``node_load``, ``area_load`` and ``snow`` are weights or
            vectors, and ``pressure`` acts along the faces' normals. ``rise`` is the crown's height above the supports.
            ``up="y"`` names the vertical axis, and ``units=("m", "kN")`` the units.
            ``divisions`` or ``bar_length`` divides curves, and ``join_crossings`` joins lines where they cross.
            ``trails`` proposes trails for plain lines or bars, and ``nearest`` starts trails from the equilibrium
            that is nearest to the drawing.

    Returns:
        From our own JSON, whatever was saved: a topology, form, problem, result or study. From any other file, a
        problem if it has constraints, parameters or a ``rise``, and otherwise a topology; either is in the file's own
        units and coordinates.

    Raises:
        CEMError: If the file is missing, damaged, too large or too new, or holds no valid model.
    """
    module = format_module(path, READERS, "read")
    with disk.naming(path):
        return _read(module, path, bars, options)


def read(path: FilePath, bars: bool | None = None, **options: object) -> Stored:
    """As ``load``, for a temporary file: errors about its content don't name it."""
    return _read(format_module(path, READERS, "read"), path, bars, options)


def _read(module: ModuleType, path: FilePath, bars: bool | None, keywords: Mapping[str, object]) -> Stored:
    options = options_of(keywords)
    if bars is None:  # Programs and placed components that give no option count on trails.
        bars = bool(given_in(keywords)) or Path(path).suffix.lower() not in (".3dm", ".dxf")
    with naming_layers(options.layers):
        if hasattr(module, "content"):
            found = module.content(path, Division(options.divisions, options.bar_length, options.join_crossings))
        else:
            found = module.read(path)
        if isinstance(found, Content):
            return prepared(model_in(found, options, bars and not options.trails), options, is_stored=False)
    unused = [flag_of(name) for name in given_in(keywords) if name not in OF_ANY_MODEL]
    if unused:
        raise CEMError(f"It holds a stored {type(found).__name__}, and no drawing. Leave out {', '.join(unused)}.")
    return prepared(found, options, is_stored=True)
