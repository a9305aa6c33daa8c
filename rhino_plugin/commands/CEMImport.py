#! python 3
# r: compas>=2.12
# r: autograd
"""Adds a file's topology or problem as marked lines and points, or shows its form or result."""

from compas_cem.rhino import run_command

run_command("CEMImport")
