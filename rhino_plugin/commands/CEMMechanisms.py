#! python 3
# r: compas>=2.12
# r: autograd
"""Counts the last form's mechanisms and states of self-stress, and shows one mechanism."""

from compas_cem.rhino import run_command

run_command("CEMMechanisms")
