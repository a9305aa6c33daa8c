#! python 3
# r: compas>=2.12
# r: autograd
"""Sets self-weight and wind, which follow the form. Zero is none."""

from compas_cem.rhino import run_command

run_command("CEMBarLoads")
