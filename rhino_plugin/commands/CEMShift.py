#! python 3
# r: compas>=2.12
# r: autograd
"""Lets the trails that start at some points start at a later sequence."""

from compas_cem.rhino import run_command

run_command("CEMShift")
