"""Reading and writing files. The extension chooses the format."""

from compas_cem.files.formats import load, save

# For the service, the hosts and the command line. Repeating a name tells type checkers that it is exported.
# isort: off
from compas_cem.files.formats import (
    READERS as READERS,
    WRITERS as WRITERS,
    check_output as check_output,
    options_in as options_in,
    read as read,
)

__all__ = ["load", "save"]
