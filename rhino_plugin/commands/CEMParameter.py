#! python 3
# r: compas>=2.12
# r: autograd
"""Frees the length or force of curves, or the position or load of points. Below and Above count if Bounded."""

from compas_cem.rhino import run_command

run_command("CEMParameter")
