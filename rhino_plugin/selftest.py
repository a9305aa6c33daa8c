#! python 3
# r: compas>=2.12
# r: autograd

FAULT = None
try:
    from compas_cem.release import compas_fault
except Exception as error:
    from importlib.util import find_spec

    FAULT = "compas_cem is not installed for this Rhino. Run 'compas-cem install rhino', and restart Rhino."
    OTHER = getattr(find_spec("compas_cem"), "origin", None)
    if OTHER:
        FAULT = f"Another compas_cem is loaded in place of this plugin's: {OTHER} ({error}). "
        FAULT += "Remove its folder, run 'compas-cem install rhino', and restart Rhino."

FAULT = FAULT or compas_fault()
if FAULT:
    print("FAILED ", FAULT)
else:
    from compas_cem.ghpython.native.selftest import grasshopper_checks
    from compas_cem.rhino.native.selftest import main

    main(grasshopper_checks())
