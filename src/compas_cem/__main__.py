import sys

from compas_cem.cli import main

if __name__ == "__main__":
    sys.exit(main())
