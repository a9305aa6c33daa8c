#! python 3
# r: compas>=2.12
# r: autograd
"""Marks curves or meshes as bars, which need no trails. Density is force over length; 0 leaves it to be found."""

from compas_cem.rhino import run_command

run_command("CEMBar")
