#! python 3
# r: compas>=2.12
# r: autograd
"""Changes the solver's settings and the unit of force. They are saved with the document."""

from compas_cem.rhino import run_command

run_command("CEMSettings")
