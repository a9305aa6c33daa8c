"""The components. Importing a module declares its components, so ``COMPONENTS`` is complete as imported from here.

A function's docstring is its component's tooltip, and its arguments are explained by the inputs declared above it.
"""

from compas_cem.ghpython.components import (  # noqa: F401
    build,
    checks,
    constraints,
    explore,
    files,
    limits,
    parameters,
    results,
    see,
    solve,
    stiffness,
    surfaces,
)
from compas_cem.ghpython.declaration import COMPONENTS

__all__ = ["COMPONENTS"]
