#! python 3
# r: compas>=2.12
# r: autograd
"""Puts a pressure on meshes, along their normals. Zero removes it."""

from compas_cem.rhino import run_command

run_command("CEMPressure")
