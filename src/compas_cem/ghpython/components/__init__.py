"""The components, one module for each panel of the CEM tab."""

from compas_cem.ghpython.components import build, constraints, files, parameters, results, see, solve

__all__ = ["build", "constraints", "files", "parameters", "results", "see", "solve"]
