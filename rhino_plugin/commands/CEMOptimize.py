#! python 3
# r: compas>=2.12
# r: autograd
"""Finds the form that meets the constraints. Esc cancels, and keeps the best form so far."""

from compas_cem.rhino import run_command

run_command("CEMOptimize")
