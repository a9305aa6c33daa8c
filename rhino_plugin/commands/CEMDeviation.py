#! python 3
# r: compas>=2.12
# r: autograd
"""Marks curves as deviation edges. Force is positive in tension."""

from compas_cem.rhino import run_command

run_command("CEMDeviation")
