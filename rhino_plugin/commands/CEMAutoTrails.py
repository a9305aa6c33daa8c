#! python 3
# r: compas>=2.12
# r: autograd
"""Lets curves get their roles and values from the drawing, and shows the choice. Marked curves stay as they are."""

from compas_cem.rhino import run_command

run_command("CEMAutoTrails")
