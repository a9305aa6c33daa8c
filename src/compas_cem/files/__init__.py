"""Reading and writing files. The extension chooses the format."""

from compas_cem.files.formats import save
from compas_cem.files.loading import load

# For the service, the hosts and the command line. Repeating a name tells type checkers that it is exported.
# isort: off
from compas_cem.files.formats import (
    WRITERS as WRITERS,
    check_output as check_output,
    options_in as options_in,
)
from compas_cem.files.loading import READERS as READERS, read as read

__all__ = ["load", "save"]
