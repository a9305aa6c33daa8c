"""The copy of this package that a host gets."""

from __future__ import annotations

import sys
from pathlib import Path

from compas_cem.rpc.process import RECORDED_PYTHON
from compas_cem.rpc.service import warm_up

PACKAGE = Path(__file__).parent.parent
ASSETS = PACKAGE / "files/report/assets"
# All the rest is shipped, the solver and the report's assets too: the service may be run from a host's copy.
NOT_SHIPPED = ("install", "cli", "__main__.py")


def package_files() -> dict[str, bytes]:
    """The modules and assets that a host needs, and a file that names this Python as the one to run its service.

    Returns:
        Each file's content, by its path from the folder that holds the package, such as ``compas_cem/notes.py``.
    """
    modules = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] not in NOT_SHIPPED]
    assets = [path for path in ASSETS.rglob("[!.]*") if path.is_file()]
    files = {path: path.read_bytes() for path in (*modules, *assets)}
    files[RECORDED_PYTHON] = sys.executable.encode()
    return {path.relative_to(PACKAGE.parent).as_posix(): content for path, content in files.items()}


def warm_kernel() -> None:
    """Compile the solver now, so that the first solve in a host doesn't have to."""
    warm_up()
