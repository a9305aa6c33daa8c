#! python 3
# r: compas>=2.12
# r: autograd
"""Checks the model, and draws its topology. It selects the objects at fault."""

from compas_cem.rhino import run_command

run_command("CEMCheck")
