#! python 3
# r: compas>=2.12
# r: autograd
"""Marks curves as trail edges. Length 0 is as drawn."""

from compas_cem.rhino import run_command

run_command("CEMTrail")
