#! python 3
# r: compas>=2.12
# r: autograd
"""Finds the form, without regard to constraints."""

from compas_cem.rhino import run_command

run_command("CEMFormFind")
