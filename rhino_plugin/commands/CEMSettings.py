#! python 3
# r: compas>=2.12
# r: autograd
"""Sets the unit of force, how curves are divided and joined, and the solver. They are saved with the document."""

from compas_cem.rhino import run_command

run_command("CEMSettings")
