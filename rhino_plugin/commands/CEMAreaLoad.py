#! python 3
# r: compas>=2.12
# r: autograd
"""Puts a force per area on meshes. Projected counts the area as seen along it, as for snow. Zero removes it."""

from compas_cem.rhino import run_command

run_command("CEMAreaLoad")
