#! python 3
# r: compas>=2.12
# r: autograd
"""Lets the trails that start at some points start at a later sequence."""

import Rhino

FAULT = None
try:
    from compas_cem.rhino import run_command
except Exception as error:
    from importlib.util import find_spec

    FAULT = "compas_cem is not installed for this Rhino. Run 'compas-cem install rhino', and restart Rhino."
    OTHER = getattr(find_spec("compas_cem"), "origin", None)
    if OTHER:
        FAULT = f"Another compas_cem is loaded in place of this plugin's: {OTHER} ({error}). "
        FAULT += "Remove its folder, run 'compas-cem install rhino', and restart Rhino."

if FAULT:
    Rhino.RhinoApp.WriteLine("Error: " + FAULT)
else:
    run_command("CEMShift")
