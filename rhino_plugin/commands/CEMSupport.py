#! python 3
# r: compas>=2.12
# r: autograd
"""Marks points as supports. An Anchor holds a node that is on no trail. Free makes rollers, along those axes."""

from compas_cem.rhino import run_command

run_command("CEMSupport")
