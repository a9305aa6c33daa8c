"""The ``compas-cem`` command."""

from compas_cem.cli.command import main

__all__ = ["main"]
