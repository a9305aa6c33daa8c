"""The components. Importing a module declares its components."""

from compas_cem.ghpython.components import (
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
)

__all__ = ["build", "checks", "constraints", "explore", "files", "limits", "parameters", "results", "see", "solve"]
