#! python 3
# r: compas>=2.10
# r: autograd
"""Gives points a target position or reaction, or curves a target length, force, direction or load path."""

from compas_cem.rhino import run_command

run_command("CEMConstraint")
