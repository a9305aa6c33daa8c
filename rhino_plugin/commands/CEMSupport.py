#! python 3
# r: compas>=2.12
# r: autograd
"""Marks points as supports. An Anchor is a node on no trail whose auxiliary trail is a real support."""

from compas_cem.rhino import run_command

run_command("CEMSupport")
