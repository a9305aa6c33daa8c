#! python 3
# r: compas>=2.12
# r: autograd
"""Sizes the last form's members, and puts each section on its line as user text. WallRatio 2 is a solid bar."""

from compas_cem.rhino import run_command

run_command("CEMSize")
