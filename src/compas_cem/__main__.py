"""Lets ``python -m compas_cem`` stand for the ``compas-cem`` command."""

import sys

from compas_cem.cli import main

if __name__ == "__main__":
    sys.exit(main())
