#! python 3
# r: compas>=2.12
# r: autograd
"""Makes trail edges end on a plane, through the end that is drawn towards the support, plus Offset."""

from compas_cem.rhino import run_command

run_command("CEMPlane")
