#! python 3
# r: compas>=2.12
# r: autograd
"""Removes the results; or the constraints, the parameters or all marks of selected objects; or everything."""

from compas_cem.rhino import run_command

run_command("CEMClear")
