"""Installs the host side into Rhino and Blender, removes it, and checks it."""

from __future__ import annotations

import sys
from pathlib import Path

import compas_cem
from compas_cem.rpc.process import RECORDED_PYTHON


def package_files() -> dict[str, bytes]:
    """A copy of this package for a host, which knows that this Python runs its service."""
    root = Path(compas_cem.__file__).parent.parent
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in (root / "compas_cem").rglob("*.py")}
    return {**files, RECORDED_PYTHON.relative_to(root).as_posix(): sys.executable.encode()}


def warm_kernel() -> None:
    """Compile the sweep now, so that the first solve in a host doesn't have to."""
    from compas_cem.rpc.service import warm_up

    warm_up()
