#! python 3
# r: compas>=2.12
# r: autograd
from compas_cem.ghpython.native.selftest import grasshopper_checks
from compas_cem.rhino.native.selftest import main

main(grasshopper_checks())
