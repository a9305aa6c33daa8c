#! python 3
# r: compas>=2.12
# r: autograd
"""Writes the last result, or the model, to a file."""

from compas_cem.rhino import run_command

run_command("CEMExport")
