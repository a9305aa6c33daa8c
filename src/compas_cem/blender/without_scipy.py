"""Imports COMPAS in a Blender that has no SciPy.

COMPAS imports SciPy at the top of some modules, for functions that we never call. Bundling it would take a download of
40 MB for each platform and Python version. So those imports get stand-ins, which say what is missing if they are used.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Callable

_NEEDED = ("geometry", "datastructures", "scene", "linalg", "matrices")


def _is_scipy(module_name: str) -> bool:
    return module_name.partition(".")[0] == "scipy"


class _StandIns(MetaPathFinder, Loader):
    """Provides any module of SciPy, in which any name is a function that raises an error."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self, is_package=True) if _is_scipy(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> Callable[..., None]:
            if name.startswith("__"):
                raise AttributeError(name)

            def missing(*args: object, **kwargs: object) -> None:
                raise ImportError(f"This needs {module.__name__}.{name}. Install SciPy into Blender's Python.")

            return missing

        module.__dict__["__getattr__"] = look_up


def import_compas() -> None:
    """Import the parts of COMPAS that we need, with stand-ins if SciPy is missing."""
    if find_spec("scipy") is not None:
        return
    finder = _StandIns()
    sys.meta_path.append(finder)
    try:
        for name in _NEEDED:
            import_module(f"compas.{name}")
    finally:  # Other add-ons must not be told that SciPy is there.
        sys.meta_path.remove(finder)
        for name in [name for name in sys.modules if _is_scipy(name)]:
            del sys.modules[name]
