#! python 3
# r: compas>=2.12
# r: autograd
"""Asks for flat faces or for smoothness in meshes. Leeway is how much their sides may change; 0 is automatic."""

from compas_cem.rhino import run_command

run_command("CEMGridshell")
