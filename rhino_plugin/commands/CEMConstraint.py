#! python 3
# r: compas>=2.12
# r: autograd
"""Gives points or curves a target, a range or an aim, or makes them a group."""

from compas_cem.rhino import run_command

run_command("CEMConstraint")
