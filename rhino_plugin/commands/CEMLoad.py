#! python 3
# r: compas>=2.12
# r: autograd
"""Puts a load on points. A load of zero removes it."""

from compas_cem.rhino import run_command

run_command("CEMLoad")
