#! python 3
# r: compas>=2.12
# r: autograd
"""Shows the last form again, with labels, and prints its report and reactions. ForceScale 0 fits the arrows."""

from compas_cem.rhino import run_command

run_command("CEMResults")
