#! python 3
# r: compas>=2.10
# r: autograd
from compas_cem.rhino.native.selftest import main

main()
